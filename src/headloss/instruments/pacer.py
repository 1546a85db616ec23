"""Hands out the seconds of a simulation or a replay at a chosen speed."""

from __future__ import annotations

import math
import time

_LONGEST_WAIT = 0.05  # so that the caller stays quick to obey commands


class Pacer:
    def __init__(self, speed: float) -> None:
        self.speed = speed  # times real time; may be infinite, and may be changed from any thread
        self.hurry = True  # False while a person is being waited for, who lives in real time
        self._last = time.monotonic()

    def due(self) -> bool:
        """Wait briefly, and say whether it is time for the next second."""
        speed = self.speed if self.hurry else min(self.speed, 1.0)
        now = time.monotonic()
        if math.isinf(speed):
            self._last = now
            return True
        wait = self._last + 1 / speed - now
        if wait > _LONGEST_WAIT:
            time.sleep(_LONGEST_WAIT)
            return False
        time.sleep(max(wait, 0.0))
        # After a stall, go on from now and do not race to catch up.
        self._last = max(self._last + 1 / speed, now - 0.25)
        return True
