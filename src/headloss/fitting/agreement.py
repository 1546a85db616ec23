"""How closely predictions follow observations, on y itself."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from headloss.units import Floats


@dataclass(frozen=True)
class Agreement:
    """Relative errors are in percent of the observation, leaving out observations of zero."""

    rmse: float | None = None
    median_error: float | None = None
    p95_error: float | None = None
    max_error: float | None = None
    r: float | None = None
    d: float | None = None  # Willmott's index
    c: float | None = None  # r·d


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def agreement(observed: Floats, predicted: Floats) -> Agreement:
    defined = np.isfinite(predicted)
    observed, predicted = observed[defined], predicted[defined]
    if not observed.any():
        return Agreement()
    errors, mean = predicted - observed, observed.mean()
    a, b = observed - mean, predicted - predicted.mean()
    with np.errstate(all="ignore"):
        relative = 100 * np.abs(errors[observed != 0] / observed[observed != 0])
        quantiles = np.percentile(relative, [50, 95, 100])
        r = np.clip(a @ b / (np.linalg.norm(a) * np.linalg.norm(b)), -1, 1)
        d = 1 - errors @ errors / np.sum((np.abs(predicted - mean) + np.abs(a)) ** 2)
    rmse = np.sqrt(np.mean(errors**2))
    return Agreement(*map(finite, (rmse, *quantiles, r, d, r * d)))
