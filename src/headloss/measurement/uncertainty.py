"""Uncertainty by the GUM (JCGM 100): type A for correlated samples, budgets and coverage."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from headloss.i18n import msg
from headloss.units import Floats

SOURCE_NAMES = {
    "scatter": msg("scatter of the samples"),
    "calibration": msg("calibration"),
    "reference": msg("calibration's reference"),
    "accuracy": msg("sensor's accuracy"),
    "stability": msg("sensor's stability"),
    "zero": msg("zero reading"),
    "shunt": msg("shunt"),
    "supply": msg("supply voltage"),
    "card": msg("card"),
    "resolution": msg("reading by hand"),
}


@dataclass(frozen=True)
class Term:
    """One line of a budget: how far a value moves when `source` is off by one standard deviation.

    The sign matters: terms with the same `source` are one error, wherever they appear, so that an
    error common to two transducers cancels in their difference.
    """

    source: str
    kind: str  # a key of SOURCE_NAMES
    owner: str  # the channel, device or reference that it belongs to
    u: float
    rectangular: bool = False
    dof: float | None = None  # None for infinitely many

    @property
    def label(self) -> str:
        name = str(SOURCE_NAMES.get(self.kind, self.kind))
        return f"{name} ({self.owner})" if self.owner else name


def within(source: str, kind: str, owner: str, limit: float) -> Term:
    """The term for an error known only to lie within ±limit."""
    return Term(source, kind, owner, limit / math.sqrt(3), rectangular=True)


def scaled(terms: Iterable[Term], factor: float) -> list[Term]:
    return [replace(term, u=term.u * factor) for term in terms]


def merged(terms: Iterable[Term]) -> tuple[Term, ...]:
    """Add up terms of one source, and drop those that cancel. The largest comes first."""
    groups: dict[str, list[Term]] = {}
    for term in terms:
        groups.setdefault(term.source, []).append(term)
    kept = [
        replace(group[0], u=total)
        for group in groups.values()
        if abs(total := math.fsum(t.u for t in group)) > 1e-12 * max(abs(t.u) for t in group)
    ]
    return tuple(sorted(kept, key=lambda term: -abs(term.u)))


@dataclass(frozen=True)
class Average:
    mean: float
    sd: float | None = None  # a single reading has no scatter to measure
    u: float | None = None
    dof: float | None = None


def average(samples: Floats, *, correlated: bool = True) -> Average:
    """The mean, with a type A uncertainty that allows for correlation between neighbours.

    The lag-one correlation r, corrected for its bias as r + (1 + 4r)/n, gives the number of
    independent samples n(1 − r)/(1 + r), kept between 2 and n.

    >>> round(average(np.array([1.0, 2.0, 3.0]), correlated=False).u, 4)
    0.5774
    """
    n = len(samples)
    mean = math.fsum(samples.tolist()) / n
    if n < 2:
        return Average(mean)
    deviations = samples - mean
    squares = math.fsum((deviations * deviations).tolist())
    independent = float(n)
    if correlated and squares > 0:
        r = math.fsum((deviations[1:] * deviations[:-1]).tolist()) / squares
        r = max(r + (1 + 4 * r) / n, 0.0)
        independent = min(max(n * (1 - r) / (1 + r), 2.0), n)
    u = math.sqrt(squares / (n * (independent - 1)))
    return Average(mean, math.sqrt(squares / (n - 1)), u, independent - 1)


def standard(terms: Iterable[Term]) -> float:
    return math.hypot(*(term.u for term in terms))


def degrees_of_freedom(terms: Iterable[Term]) -> float:
    """The Welch-Satterthwaite formula."""
    terms = list(terms)
    total = standard(terms)
    weight = sum((term.u / total) ** 4 / term.dof for term in terms if term.dof and term.u)
    return 1 / weight if weight else math.inf


def expanded(terms: Iterable[Term]) -> float:
    """The half-width of the 95 % interval.

    Student's t serves unless one rectangular term holds most of the variance. Then t × u would be
    wider than any possible error, so the interval comes from that rectangle convolved with a
    t distribution for the rest.

    >>> round(expanded([within("meter", "accuracy", "Q", 1.0)]), 3)
    0.95
    """
    from scipy.special import stdtr, stdtrit

    terms = sorted(terms, key=lambda term: -abs(term.u))
    if not terms or not terms[0].rectangular or abs(terms[0].u) <= standard(terms[1:]):
        return float(stdtrit(degrees_of_freedom(terms), 0.975)) * standard(terms)
    limit, rest = abs(terms[0].u) * math.sqrt(3), standard(terms[1:])
    if rest < 1e-3 * limit:
        return 0.95 * limit
    dof = degrees_of_freedom(terms[1:])
    errors = limit * np.linspace(-1, 1, 161)[1::2]
    low, high = 0.9 * limit, limit + rest * float(stdtrit(dof, 0.975))
    for _halving in range(16):
        middle = (low + high) / 2
        covered = stdtr(dof, (middle - errors) / rest).mean() > 0.975
        low, high = (low, middle) if covered else (middle, high)
    return (low + high) / 2


@dataclass(frozen=True)
class Value:
    """A step's value of one quantity, with its uncertainty."""

    unit: str
    mean: float
    sd: float | None
    u_a: float | None  # type A standard uncertainty
    dof_a: float | None
    u95: float  # expanded uncertainty
    budget: tuple[Term, ...]  # the type B terms
    truth: float | None = None  # in simulated sessions; no computation reads it

    @classmethod
    def of(cls, unit: str, reading: Average, terms: Iterable[Term]) -> Value:
        value = cls(unit, reading.mean, reading.sd, reading.u, reading.dof, 0.0, merged(terms))
        return replace(value, u95=expanded(value.terms))

    @property
    def terms(self) -> tuple[Term, ...]:
        """The whole budget, type A included, the largest first."""
        scatter = [Term("scatter", "scatter", "", self.u_a, dof=self.dof_a)] if self.u_a else []
        return tuple(sorted([*scatter, *self.budget], key=lambda term: -abs(term.u)))

    @property
    def u(self) -> float:
        """The combined standard uncertainty."""
        return standard(self.terms)

    def u95_if_longer(self, factor: float) -> float:
        """The expanded uncertainty to expect from `factor` times as many samples."""
        if not self.u_a or not self.dof_a:
            return self.u95
        dof = (self.dof_a + 1) * factor - 1
        u_a = self.u_a / math.sqrt(factor)
        return expanded(replace(self, u_a=u_a, dof_a=dof).terms)
