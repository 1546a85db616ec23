"""From a device's readings to one summary a second."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from headloss.instruments.device import Signals
from headloss.units import Floats


@dataclass(frozen=True)
class Reading:
    """One input over one second."""

    mean: float
    low: float  # the least and greatest mean of a tenth of the second, which cancels mains hum
    high: float
    levels: int  # how many different numbers came, counted up to 3


def summarise(samples: Floats) -> Reading | None:
    """The summary of one input's samples, or None if none is a number."""
    least, most = (samples.min(), samples.max()) if len(samples) else (np.nan, np.nan)
    if not np.isfinite(least + most):
        finite = samples[np.isfinite(samples)]
        return summarise(finite) if len(finite) < len(samples) else None
    parts = min(10, len(samples))
    edges = np.arange(parts + 1) * len(samples) // parts
    sums = np.add.reduceat(samples, edges[:-1])
    tenths = (sums / (edges[1:] - edges[:-1])).tolist()
    levels = 1 if least == most else 2 + bool(((samples > least) & (samples < most)).any())
    return Reading(float(sums.sum()) / len(samples), min(tenths), max(tenths), levels)


class SecondCutter:
    """Cuts a clocked stream into seconds, which stay exact when the rate is not a whole number."""

    def __init__(self) -> None:
        self._blocks: list[Floats] = []
        self._received = 0
        self._seconds = 0

    def add(self, signals: Signals) -> list[list[Reading | None]]:
        """The seconds that these samples complete, each with a reading per input."""
        assert signals.rate
        self._blocks.append(signals.values.copy())  # a driver may reuse its array
        self._received += signals.values.shape[1]
        seconds = []
        while self._received >= (end := round((self._seconds + 1) * signals.rate)):
            waiting = np.concatenate(self._blocks, axis=1)
            length = end - round(self._seconds * signals.rate)
            seconds.append([summarise(row) for row in waiting[:, :length]])
            self._blocks = [waiting[:, length:]]
            self._seconds += 1
        return seconds
