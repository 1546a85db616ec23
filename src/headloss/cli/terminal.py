"""Keeping a test, and the watch on its pump, safe from whatever happens to its terminal."""

from __future__ import annotations

import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from headloss.bench.dialogue import Event, Listener

_STOPPING = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
_SUSPENDING = ("SIGTSTP", "SIGTTIN")  # Ctrl+Z, and reading the keys from the background
_CTRL_CLOSE_EVENT = 2  # logging off and shutting down have higher numbers
_CLOSING_SECONDS = 5  # what Windows allows a program whose console is closed


@contextmanager
def relayed(listeners: Sequence[Listener]) -> Iterator[Listener]:
    """One listener that never waits, and tells these in order from a thread of its own.

    Printing blocks after Ctrl+S, on a full pipe, and on Windows while text is being selected.
    """
    events: queue.SimpleQueue[Event | None] = queue.SimpleQueue()
    failures: list[Exception] = []

    def serve() -> None:
        while (event := events.get()) is not None:
            for listener in listeners:
                try:
                    listener(event)
                except SystemExit:  # how rich answers a closed pipe
                    failures[:] = [BrokenPipeError()]
                except Exception as error:
                    failures[:] = [error]

    def tell(event: Event) -> None:
        events.put(event)
        if failures:
            raise failures.pop()  # for the runner to note in the session

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield tell
    finally:
        events.put(None)
        thread.join()


@contextmanager
def stopping_on_signals(stop: Callable[[], None]) -> Iterator[None]:
    """Make Ctrl+C and its kin a command, so that a second press cannot cut a pump's stop short."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    with ExitStack() as stack:
        for name in (*_STOPPING, *_SUSPENDING) if on_main_thread else ():
            number = getattr(signal, name, None)
            # A signal that is ignored, as under nohup, stays so.
            if number and (name == "SIGINT" or signal.getsignal(number) != signal.SIG_IGN):
                before = signal.signal(
                    number, signal.SIG_IGN if name in _SUSPENDING else lambda *_frame: stop()
                )
                stack.callback(signal.signal, number, before)
        stack.enter_context(_stopping_on_console_close(stop))
        yield


@contextmanager
def _stopping_on_console_close(stop: Callable[[], None]) -> Iterator[None]:
    """Windows ends the process as soon as this handler returns, so it waits for the test to end."""
    if sys.platform == "win32":
        import ctypes

        ended = threading.Event()

        def closing(event: int) -> bool:
            if event < _CTRL_CLOSE_EVENT:
                return False  # Ctrl+C and Ctrl+Break go on to Python's own handler
            stop()
            ended.wait(_CLOSING_SECONDS)
            return True

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(closing)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
        try:
            yield
        finally:
            ended.set()
            ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)
    else:
        yield
