"""Wired sensors: from a signal to a value and back, and the signals that mean a fault.

To add one, subclass `WiredSensor` and list it in `WIRED_SENSORS`. Its fields are its keys in a
bench file.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from headloss.errors import HeadlossError
from headloss.i18n import _
from headloss.settings import AnyQuantity, Fraction, Ohms, Settings, Unit
from headloss.units import Quantity, Values, parse_positive, parse_quantity

# Limits that add up, such as ["1 %", "0.05 m3/h"]: a percentage is of the reading.
Limits = Annotated[
    tuple[AnyQuantity, ...], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)
]


def split_limits(limits: tuple[Quantity, ...], unit: str) -> tuple[float, float]:
    """Limits as a fraction of the reading and an amount in `unit`."""
    relative = math.fsum(abs(limit.si) for limit in limits if limit.kind == "ratio")
    amounts = [limit for limit in limits if limit.kind != "ratio"]
    # A limit is a difference, so a temperature scale's own zero must not enter it.
    return relative, math.fsum(abs(a.to(unit) - Quantity(0.0, a.unit).to(unit)) for a in amounts)


class Sensor(Settings):
    """What wired sensors and instruments read by hand have in common."""

    sensor: str
    accuracy: Limits = ()  # from the data sheet; a calibration record takes its place
    stability: Limits = ()  # drift and hysteresis, which neither calibration nor zeroing removes
    position: AnyQuantity | None = None  # along the pipe, for the taps that give a gradient

    @property
    @abstractmethod
    def value_unit(self) -> str:
        """The unit of the values that the sensor gives."""

    @property
    def supply_channel(self) -> str | None:
        """The channel that measures this sensor's supply, if one does."""
        return None


class WiredSensor(Sensor):
    """A sensor whose value is linear in its signal. `supply` is the measured supply, if any."""

    @property
    def range(self) -> tuple[float, float]:
        return -math.inf, math.inf

    @property
    def signal_units(self) -> tuple[str | None, ...]:
        """The signals that it can be read from: volts, amperes, or a number as received."""
        return ("V", "A", None)

    @abstractmethod
    def line(self, supply: float | None) -> tuple[float, float]:
        """The intercept and slope of value against signal."""

    def value(self, signal: Values, supply: float | None = None) -> Values:
        intercept, slope = self.line(supply)
        return intercept + slope * signal

    def to_signal(self, value: Values, supply: float | None = None) -> Values:
        intercept, slope = self.line(supply)
        return (value - intercept) / slope

    def fault(self, low: float, high: float, supply: float | None) -> str | None:
        """What is wrong with a second whose signal went from `low` to `high`, if anything."""
        return None

    def gain_limits(self, channel: str) -> list[tuple[str, str, float]]:
        """Parts of the circuit that scale the signal: each one's kind, owner and tolerance."""
        return []


class _Spanned(WiredSensor):
    span: tuple[AnyQuantity, AnyQuantity]

    @model_validator(mode="after")
    def _has_width(self) -> Self:
        if self.span[0].kind != self.span[1].kind or self.range[0] >= self.range[1]:
            raise ValueError(_("span must rise from its first value to its second, in one unit."))
        return self

    @property
    def value_unit(self) -> str:
        return self.span[1].unit

    @property
    def range(self) -> tuple[float, float]:
        return self.span[0].to(self.value_unit), self.span[1].value

    def _through(self, first: float, last: float) -> tuple[float, float]:
        low, high = self.range
        slope = (high - low) / (last - first)
        return low - slope * first, slope


class CurrentLoop(_Spanned):
    """A 4–20 mA transmitter, read across a shunt or by a current input."""

    shunt: Ohms | None = None
    shunt_tolerance: Fraction = 0.001

    @property
    def signal_units(self) -> tuple[str | None, ...]:
        return ("V",) if self.shunt else ("A",)

    def line(self, supply: float | None) -> tuple[float, float]:
        return self._through(0.004 * (self.shunt or 1), 0.020 * (self.shunt or 1))

    def fault(self, low: float, high: float, supply: float | None) -> str | None:
        # NAMUR NE43: 3.8 to 20.5 mA is a measurement, and under 3.6 mA the loop is broken.
        least, most = (1000 * signal / (self.shunt or 1) for signal in (low, high))
        if least < 3.6:
            return "open-loop"
        return "saturation" if least < 3.8 or most > 20.5 else None

    def gain_limits(self, channel: str) -> list[tuple[str, str, float]]:
        return [("shunt", channel, self.shunt_tolerance)] if self.shunt else []


def _volts_or_channel(text: object) -> float | str:
    if isinstance(text, str) and text.isidentifier():
        return text
    try:
        return parse_positive(str(text), "voltage")
    except HeadlossError as error:
        raise ValueError(str(error)) from None


class Mpx5700dp(WiredSensor):
    """Vout = Vs·(0.0012858·P + 0.04), with P from 0 to 700 kPa (NXP data sheet MPX5700)."""

    supply: Annotated[float | str, BeforeValidator(_volts_or_channel)] = 5.0
    supply_tolerance: Fraction = 0.01
    accuracy: Limits = (Quantity(17.5, "kPa"),)  # 2.5 % of span

    @property
    def value_unit(self) -> str:
        return "kPa"

    @property
    def range(self) -> tuple[float, float]:
        return 0.0, 700.0

    @property
    def signal_units(self) -> tuple[str | None, ...]:
        return ("V", None)

    @property
    def supply_channel(self) -> str | None:
        return self.supply if isinstance(self.supply, str) else None

    def _volts(self, measured: float | None) -> float:
        return (measured or 5.0) if isinstance(self.supply, str) else self.supply

    def line(self, supply: float | None) -> tuple[float, float]:
        return -0.04 / 0.0012858, 1 / (0.0012858 * self._volts(supply))

    def fault(self, low: float, high: float, supply: float | None) -> str | None:
        if supply is not None and not 4.5 <= supply <= 5.5:
            return "supply"
        # A working transducer stays within its rated 17.5 kPa of the ends of its range.
        if self.value(low, supply) < -20:
            return "open-loop"
        return "saturation" if self.value(high, supply) > 717.5 else None

    def gain_limits(self, channel: str) -> list[tuple[str, str, float]]:
        # No owner: transducers on a fixed supply share it, so its error is common to them.
        return [] if self.supply_channel else [("supply", "", self.supply_tolerance)]


def _signal_level(text: object) -> object:
    try:
        return parse_quantity(text, "voltage", "current").si if isinstance(text, str) else text
    except HeadlossError as error:
        raise ValueError(str(error)) from None


_Level = Annotated[float, BeforeValidator(_signal_level)]


class Linear(_Spanned):
    """Any sensor whose `signal` runs between two levels as its value runs over its `span`."""

    signal: tuple[_Level, _Level]

    @model_validator(mode="after")
    def _has_two_levels(self) -> Self:
        if self.signal[0] == self.signal[1]:
            raise ValueError(_("signal must hold two different levels."))
        return self

    def line(self, supply: float | None) -> tuple[float, float]:
        return self._through(*self.signal)

    def fault(self, low: float, high: float, supply: float | None) -> str | None:
        least, most = sorted(self.signal)
        margin = 0.05 * (most - least)
        if least > 0 and low < min(least / 2, least - margin):
            return "open-loop"
        return "saturation" if low < least - margin or high > most + margin else None


class Direct(WiredSensor):
    """A number that arrives in its unit already: from a meter, a balance, a supply or a log."""

    unit: Unit

    @property
    def value_unit(self) -> str:
        return self.unit

    def line(self, supply: float | None) -> tuple[float, float]:
        return 0.0, 1.0


WIRED_SENSORS: dict[str, type[WiredSensor]] = {
    "current-loop": CurrentLoop,
    "mpx5700dp": Mpx5700dp,
    "linear": Linear,
    "direct": Direct,
}
