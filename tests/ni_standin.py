"""A stand-in for NI's C library, so that tests go through the real `nidaqmx` package.

    with NiStandIn(lambda channels, first, count, rate: np.ones((len(channels), count))) as ni:
        ...  # anything that uses the card "Dev1"

`channels` are names such as "ai0", and `first` keeps counting when a task is restarted. The card
resembles a PCI-6221. Codes and attribute numbers are those of NI's header, NIDAQmx.h.
"""

import ctypes
import math
import time
from collections import defaultdict, deque
from ctypes import c_char_p, c_double, c_int, c_uint, c_ulonglong, c_void_p
from dataclasses import dataclass, field
from types import SimpleNamespace
from unittest import mock

import numpy as np
from nidaqmx import _lib

TIMEBASE = 20e6
CONTINUOUS, VOLTS, AMPS, GROUP_BY_CHANNEL = 10123, 10348, 10342, 0
TERMINALS = {-1: "default", 10106: "differential", 10083: "rse", 10078: "nrse"}
TIMEOUT, OVERRUN, UNPLUGGED, RESERVED, BAD_VALUE = -200284, -200279, -201003, -50103, -200077

_CHANNEL = (c_void_p, c_char_p, c_char_p)
_SIGNATURES = {
    "GetSystemInfoAttribute": (c_int, c_void_p, c_uint),
    "GetDeviceAttribute": (c_char_p, c_int, c_void_p, c_uint),
    "CreateTask": (c_char_p, c_void_p),
    "GetTaskAttribute": (c_void_p, c_int, c_void_p, c_uint),
    "CreateAIVoltageChan": (*_CHANNEL, c_int, c_double, c_double, c_int),
    "CreateAICurrentChan": (*_CHANNEL, c_int, c_double, c_double, c_int),
    "CreateAOVoltageChan": (*_CHANNEL, c_double, c_double, c_int),
    "CfgSampClkTiming": (c_void_p, c_char_p, c_double, c_int, c_int, c_ulonglong),
    "GetTimingAttribute": (c_void_p, c_int, c_void_p),
    "SetBufferAttribute": (c_void_p, c_int, c_uint),
    "GetReadAttribute": (c_void_p, c_int, c_void_p),
    "StartTask": (c_void_p,),
    "ReadAnalogF64": (c_void_p, c_int, c_double, c_int, c_void_p, c_uint, c_void_p),
    "WriteAnalogScalarF64": (c_void_p, c_uint, c_double, c_double),
    "ClearTask": (c_void_p,),
    "GetExtendedErrorInfo": (c_void_p, c_uint),
}


class _Function(ctypes._CFuncPtr):
    """A function pointer with no `argtypes`, as a loaded library gives: nidaqmx sets its own."""

    _flags_ = ctypes._FUNCFLAG_CDECL
    _restype_ = c_int


class _Refused(Exception):
    pass


def _require(condition, code):
    if not condition:
        raise _Refused(code)


def _put(address, kind, value):
    kind.from_address(address).value = value


def _put_text(address, size, text):
    data = text.encode() + b"\0"
    if size == 0:
        return len(data)
    _require(size >= len(data), -200228)
    ctypes.memmove(address, data, len(data))
    return 0


@dataclass
class Channel:
    name: str
    measure: str  # "voltage", "current" or "output"
    terminal: str | None
    low: float
    high: float


@dataclass
class Task:
    channels: list = field(default_factory=list)
    rate: float = 0.0
    continuous: bool = False
    buffer: int = 0
    running: bool = False
    taken: int = 0
    dead: int = 0  # the error that it gives from now on


def silence(channels, first, count, rate):
    return np.zeros((len(channels), count))


class NiStandIn:
    """`paced` gives samples in real time; otherwise they come as fast as they are asked for."""

    def __init__(self, signal=silence, *, paced=False, max_rate=250e3, current_inputs=False):
        self.signal, self.paced = signal, paced
        self.max_rate, self.current_inputs = max_rate, current_inputs
        self.tasks = {}  # those not yet cleared, by handle
        self.written = []  # every voltage put on an analog output
        self.position = 0  # the next sample to be read
        self._plugged = True
        self._handles = 0
        self._epoch = None
        self._failures = defaultdict(deque)
        self._short_reads = deque()
        self._bugs = []
        self._callbacks = {
            name: ctypes.CFUNCTYPE(c_int, *arguments)(self._guarded(name))
            for name, arguments in _SIGNATURES.items()
        }

    def __enter__(self):
        functions = {
            f"DAQmx{name}": ctypes.cast(callback, _Function)
            for name, callback in self._callbacks.items()
        }
        library = _lib.DaqFunctionImporter(SimpleNamespace(**functions))
        self._patch = mock.patch.multiple(
            _lib.lib_importer, _windll=library, _cdll=library, _encoding="utf-8"
        )
        self._patch.start()
        return self

    def __exit__(self, *_exception):
        self._patch.stop()
        if self._bugs:
            raise self._bugs[0]

    def fail(self, code, function="ReadAnalogF64", times=1):
        """Make the next calls of a function return an error code."""
        self._failures[function].extend([code] * times)

    def short_read(self, *counts):
        """Make the next reads time out with so many samples."""
        self._short_reads.extend(counts)

    def unplug(self):
        self._plugged = False
        for task in list(self.tasks.values()):
            task.dead, task.running = -88709, False

    def plug(self):
        self._plugged = True

    def _guarded(self, name):
        def call(*arguments):
            try:
                if self._failures[name]:
                    return self._failures[name].popleft()
                return getattr(self, f"_{name}")(*arguments) or 0
            except _Refused as refusal:
                return refusal.args[0]
            except BaseException as bug:  # ctypes would print it and carry on
                self._bugs.append(bug)
                return -1

        return call

    def _task(self, handle):
        _require(handle in self.tasks, -200088)
        task = self.tasks[handle]
        _require(not task.dead, task.dead)
        return task

    def _GetExtendedErrorInfo(self, address, size):
        return _put_text(address, size, "Text from\nthe stand-in.")

    def _GetSystemInfoAttribute(self, attribute, address, size):
        if attribute == 0x193B:
            return _put_text(address, size, "Dev1" if self._plugged else "")
        return _put(address, c_uint, {0x1272: 24, 0x1923: 5, 0x2F22: 0}[attribute])

    def _GetDeviceAttribute(self, device, attribute, address, size):
        _require(device == b"Dev1", -200220)
        inputs = ", ".join(f"Dev1/ai{n}" for n in range(16))
        texts = {0x0631: "PCI-6221", 0x231E: inputs, 0x231F: "Dev1/ao0, Dev1/ao1"}
        return _put_text(address, size, texts[attribute])

    def _CreateTask(self, _name, address):
        self._handles += 1
        self.tasks[self._handles] = Task()
        _put(address, c_void_p, self._handles)

    def _GetTaskAttribute(self, handle, attribute, address, size):
        _require(handle in self.tasks, -200088)
        return _put_text(address, size, {0x1276: f"_unnamedTask<{handle}>"}[attribute])

    def _add(self, handle, physical, measure, terminal, low, high):
        task = self._task(handle)
        device, _, name = physical.decode().partition("/")
        known = ("ao0", "ao1") if measure == "output" else [f"ai{n}" for n in range(16)]
        _require(device.lower() == "dev1", -200220)
        _require(self._plugged, UNPLUGGED)
        _require(name in known, -200170)
        _require(measure != "current" or self.current_inputs, -200431)
        _require(all(name != channel.name for channel in task.channels), -200489)
        _require(low < high, -200082)
        _require(max(-low, high) <= (0.02 if measure == "current" else 10), BAD_VALUE)
        _require(terminal != "differential" or int(name[2:]) < 8, BAD_VALUE)
        task.channels.append(Channel(name, measure, terminal, low, high))

    def _CreateAIVoltageChan(self, handle, physical, _name, terminal, low, high, units):
        _require(units == VOLTS and terminal in TERMINALS, BAD_VALUE)
        self._add(handle, physical, "voltage", TERMINALS[terminal], low, high)

    def _CreateAICurrentChan(self, handle, physical, _name, terminal, low, high, units):
        _require(units == AMPS and terminal in TERMINALS, BAD_VALUE)
        self._add(handle, physical, "current", TERMINALS[terminal], low, high)

    def _CreateAOVoltageChan(self, handle, physical, _name, low, high, units):
        _require(units == VOLTS, BAD_VALUE)
        self._add(handle, physical, "output", None, low, high)

    def _CfgSampClkTiming(self, handle, _source, rate, _edge, mode, samples):
        task = self._task(handle)
        _require(task.channels, -200478)
        _require(0 < rate <= TIMEBASE, BAD_VALUE)
        task.rate = TIMEBASE / math.floor(TIMEBASE / rate)  # a whole divisor, rounding the rate up
        task.continuous, task.buffer = mode == CONTINUOUS, samples

    def _GetTimingAttribute(self, handle, attribute, address):
        task = self._task(handle)
        _require(task.rate * len(task.channels) <= self.max_rate * 1.005, -200081)
        _put(address, c_double, {0x1344: task.rate}[attribute])

    def _SetBufferAttribute(self, handle, attribute, size):
        task = self._task(handle)
        _require(not task.running, -200557)
        task.buffer = {0x186C: size}[attribute]

    def _GetReadAttribute(self, handle, attribute, address):
        _put(address, c_uint, {0x217B: len(self._task(handle).channels)}[attribute])

    def _StartTask(self, handle):
        task = self._task(handle)
        _require(task.channels, -200478)
        _require(not any(other.running for other in list(self.tasks.values())), RESERVED)
        task.running = True
        if self.paced:
            self._epoch = self._epoch or time.monotonic()
            self.position = self._acquired(task)

    def _acquired(self, task):
        return int((time.monotonic() - self._epoch) * task.rate)

    def _wait_for(self, task, wanted, timeout):
        behind = self._acquired(task) - self.position
        if behind > task.buffer:
            task.dead = OVERRUN
            raise _Refused(OVERRUN)
        delay = (wanted - behind) / task.rate
        time.sleep(max(0, min(delay, timeout)))
        return wanted if delay <= timeout else min(wanted, self._acquired(task) - self.position)

    def _ReadAnalogF64(self, handle, wanted, timeout, fill, address, size, count_address):
        task = self._task(handle)
        rows = len(task.channels)
        _require(task.running, -200983)
        _require(task.continuous or task.taken + wanted <= task.buffer, -200278)
        _require(fill == GROUP_BY_CHANNEL and wanted > 0, BAD_VALUE)
        _require(size >= rows * wanted, -200229)
        count = self._wait_for(task, wanted, timeout) if self.paced else wanted
        if self._short_reads:
            count = min(count, self._short_reads.popleft())
        if count:
            names = [channel.name for channel in task.channels]
            limits = np.array([[channel.low, channel.high] for channel in task.channels])
            values = self.signal(names, self.position, count, task.rate)
            packed = np.frombuffer((c_double * size).from_address(address))[: rows * count]
            np.clip(values, limits[:, :1], limits[:, 1:], out=packed.reshape(rows, count))
        self.position += count
        task.taken += count
        _put(count_address, c_int, count)
        return 0 if count == wanted else TIMEOUT

    def _WriteAnalogScalarF64(self, handle, auto_start, _timeout, volts):
        task = self._task(handle)
        (channel,) = task.channels
        _require(auto_start or task.running, -200846)
        _require(channel.low <= volts <= channel.high, -200561)
        self.written.append(volts)

    def _ClearTask(self, handle):
        _require(self.tasks.pop(handle, None), -200088)
        _require(self._plugged, UNPLUGGED)
