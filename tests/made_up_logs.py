"""Logs whose truth is known, made without the simulator."""

import numpy as np
from scipy.signal import lfilter


def lagged(values, seconds):
    kept = np.exp(-1 / seconds)
    return values[0] + lfilter([1 - kept], [1, -kept], values - values[0])


def staircase(levels, hold=120, settling=3, wander=0.003, noise=0.01, seed=0):
    """A flow that is set to each level for `hold` samples."""
    rng = np.random.default_rng(seed)
    flow = lagged(np.repeat(np.array(levels, dtype=float), hold), settling)
    drift = lfilter([np.sqrt(1 - 0.8**2)], [1, -0.8], rng.normal(size=len(flow)))
    return flow * (1 + wander * drift) + rng.normal(0, noise, len(flow))
