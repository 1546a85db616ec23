"""The analysis of variance, with lack of fit and a polynomial's sequential table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from headloss.fitting.points import Integers
from headloss.fitting.solution import Solution


@dataclass(frozen=True)
class Variation:
    """One line of the table. What is undefined is None."""

    df: int
    ss: float
    f: float | None = None
    p: float | None = None
    f_critical: float | None = None

    @property
    def ms(self) -> float | None:
        return self.ss / self.df if self.df else None

    def to_json(self, *keys: str) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("df", "ss", *keys)}


@dataclass(frozen=True)
class Anova:
    scale: str  # "ln y" or "y"; "1/sqrt(y)" for Sampaio's model
    regression: Variation
    residual: Variation
    lack_of_fit: Variation | None
    pure_error: Variation | None
    total: Variation
    approximate: bool  # F is exact only for a model that is linear in its parameters
    corrected: bool  # whether the total is taken about the mean

    def to_json(self) -> dict[str, Any]:
        return {
            "scale": self.scale,
            "approximate": self.approximate,
            "regression": self.regression.to_json("ms", "f", "p", "f_critical"),
            "residual": self.residual.to_json("ms"),
            "lack_of_fit": self.lack_of_fit and self.lack_of_fit.to_json("ms", "f", "p"),
            "pure_error": self.pure_error and self.pure_error.to_json("ms"),
            "total": self.total.to_json(),
        }


def tested(df: int, ss: float, error: Variation, alpha: float, noise: float) -> Variation:
    """A line with its F against `error`, unless that holds nothing but rounding `noise`."""
    if df < 1 or error.df < 1:
        return Variation(df, ss)
    critical = float(special.fdtri(df, error.df, 1 - alpha))
    if error.ss <= noise or ss < 0:
        return Variation(df, ss, f_critical=critical)
    f = (ss / df) / (error.ss / error.df)
    return Variation(df, ss, f, float(special.fdtrc(df, error.df, f)), critical)


def analyse_variance(
    solution: Solution,
    levels: Integers,
    *,
    scale: str,
    origin: float | None,
    approximate: bool,
    alpha: float,
) -> Anova:
    """`origin` is the intercept of a linear model that does not estimate one."""
    n, p = len(solution.response), len(solution.free)
    weights, corrected = solution.weights, origin is None
    squares = weights * weights
    centre = squares @ solution.response / squares.sum() if origin is None else origin
    spread = (solution.response - centre) * weights
    total = Variation(n - corrected, float(spread @ spread))
    residual = Variation(n - p, float(solution.residuals @ solution.residuals) if n > p else 0.0)
    explained = total.ss - residual.ss
    if not approximate:
        explained = max(explained, 0.0)
    regression = tested(p - corrected, explained, residual, alpha, solution.noise)

    lack_of_fit = pure_error = None
    count = int(levels.max()) + 1
    if p <= count < n:
        means = np.bincount(levels, solution.residuals * weights) / np.bincount(levels, squares)
        between = means[levels] * weights
        within = solution.residuals - between
        pure_error = Variation(n - count, float(within @ within))
        if count > p:
            lack_of_fit = tested(
                count - p, float(between @ between), pure_error, alpha, solution.noise
            )
    return Anova(
        scale, regression, residual, lack_of_fit, pure_error, total, approximate, corrected
    )


def sequential(solution: Solution, anova: Anova, alpha: float) -> tuple[Variation, ...]:
    """What each power of x adds to those before it, tested against pure error if there is any."""
    gains = ((solution.response * solution.weights) @ solution.factors.basis) ** 2
    error = anova.pure_error or anova.residual
    return tuple(
        tested(1, gain, error, alpha, solution.noise) for gain in gains[anova.corrected :].tolist()
    )
