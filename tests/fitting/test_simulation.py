"""Seeded simulations: coverage, and how often warnings fire. Run with -rP to see the figures."""

import numpy as np
import pytest

from fit_helpers import codes, fit

X = np.tile([2.0, 4, 6, 8, 10], 3)
NEW = 7.0
# The recipe, the true parameters and curve, and the sd of an error that is added to y, if it is.
CASES = {
    "power on ln y": ({"model": "power"}, (0.5, 1.8), lambda x: 0.5 * x**1.8, None),
    "exponential on ln y": (
        {"model": "exponential"},
        (2, 0.2),
        lambda x: 2 * np.exp(0.2 * x),
        None,
    ),
    "power on y": ({"method": "nonlinear"}, (0.5, 1.8), lambda x: 0.5 * x**1.8, lambda x: 0.4),
    "quadratic": (
        {"model": "polynomial"},
        (1, 2, 0.3),
        lambda x: 1 + 2 * x + 0.3 * x**2,
        lambda x: 0.4,
    ),
    "weighted line": (
        {"model": "linear", "sigma": X},
        (1, 2),
        lambda x: 1 + 2 * x,
        lambda x: 0.05 * x,
    ),
}


def draw(rng, x, curve, sd):
    errors = rng.normal(size=np.shape(x))
    return curve(x) * np.exp(0.04 * errors) if sd is None else curve(x) + sd(x) * errors


@pytest.mark.parametrize("case", CASES)
def test_intervals_cover_and_warnings_are_rare(case):
    recipe, truth, curve, sd = CASES[case]
    rng, hits, warned = np.random.default_rng(20), [], []
    for _ in range(1500):
        result = fit(X, draw(rng, X, curve, sd), **recipe)
        bands = result.predict([NEW])
        intervals = [*(p.ci for p in result.parameters), bands.confidence, bands.prediction]
        targets = [*truth, curve(NEW), draw(rng, NEW, curve, sd)]
        hits.append([bool(lo <= t <= hi) for (lo, hi), t in zip(intervals, targets, strict=True)])
        warned.append(bool(result.warnings))
    coverage = 100 * np.mean(hits, axis=0)
    print(f"{case}: coverage {coverage.round(1)}, warned {100 * np.mean(warned):.1f} %")
    assert ((coverage >= 93) & (coverage <= 97)).all()
    assert np.mean(warned) < 0.05


def noisy_line(n, seed=3):
    x = np.linspace(1, 10, n)
    return x, 5 + 2 * x, np.random.default_rng(seed).normal(0, 0.1, n)


def test_an_outlier_is_named_and_kept():
    x, line, errors = noisy_line(20)
    errors[7] = 2
    result = fit(x, line + errors, "linear")
    assert (codes(result), result.n) == (["outlier"], 20)
    assert "row 8" in result.warnings[0].message


def test_a_far_point_that_steers_the_line():
    x, line, errors = noisy_line(20)
    assert "influential-point" in codes(fit([*x, 60], [*(line + errors), 126], "linear"))


def test_uneven_skewed_and_curved_residuals():
    x, line, errors = noisy_line(80)
    assert "uneven-residuals" in codes(fit(x, line + errors * x**1.5, "linear"))
    two_humps = 0.3 * np.sign(errors) + errors / 3
    assert codes(fit(x, line + two_humps, "linear")) == ["non-normal-residuals"]
    assert codes(fit(x, line + errors + 0.05 * x**2, "linear")) == ["curved-residuals"]
