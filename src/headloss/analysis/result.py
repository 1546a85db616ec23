"""Everything that one request for a fit finds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from headloss.analysis.instrument_effect import InstrumentEffect
from headloss.analysis.options import FitOptions
from headloss.analysis.predictions import Prediction
from headloss.analysis.selection import uncertainties
from headloss.analysis.source import Source
from headloss.analysis.summary import Level, summarise
from headloss.columns import Table
from headloss.errors import Notice
from headloss.fitting import Bands, Exclusion, Fit, Parameter, Points, Variable
from headloss.fitting.anova import Anova
from headloss.fitting.comparison import Identity, Ranking
from headloss.units import Floats


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """With --model auto `fit` is the recommended one; with --by it is that of all groups pooled."""

    fit: Fit
    source: Source
    options: FitOptions  # with the model and a session's columns filled in
    table: Table  # the source's, with derived columns; a point's row r is at index r - 1
    all_points: Points  # every row with an x and a y, so that a chart can show the excluded too
    predictions: tuple[Prediction, ...]
    excluded: tuple[Exclusion, ...]
    warnings: tuple[Notice, ...]
    instruments: InstrumentEffect | None
    simulated: bool
    piping: Fit | None = None  # the loss that --subtract removed
    ranking: Ranking | None = None
    groups: Mapping[str, Analysis] = field(default_factory=dict)
    identity: Identity | None = None

    def __repr__(self) -> str:
        return f"<Analysis {'(simulated) ' if self.simulated else ''}{self.equation}>"

    @property
    def model(self) -> str:
        return self.fit.model

    @property
    def method(self) -> str:
        return self.fit.method

    @property
    def n(self) -> int:
        return self.fit.n

    @property
    def equation(self) -> str:
        return self.fit.equation

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.fit.parameters

    @property
    def coefficients(self) -> Mapping[str, float]:
        return self.fit.coefficients

    @property
    def r2(self) -> float:
        return self.fit.r2

    @property
    def anova(self) -> Anova:
        return self.fit.anova

    def predict(self, x: ArrayLike) -> Bands:
        return self.fit.predict(x)

    @property
    def summary(self) -> tuple[Level, ...]:
        return summarise(self.fit, self.table)

    def error_bars(self, variable: Variable) -> Floats | None:
        """The expanded uncertainty of `fit.y` or one of `fit.x` at each point used, if known."""
        column = self.table.get(f"U95_{variable.name}")
        if column is None or not column.is_numeric:
            return None
        return uncertainties(column, variable, self.table)[self.fit.points.rows - 1]

    @property
    def within_uncertainty(self) -> bool:
        """Whether the curve passes within 2 % of every point, and within its error bar."""
        bars = self.error_bars(self.fit.y)
        if bars is None:
            return False
        limits = np.minimum(bars, 0.02 * np.abs(self.fit.points.y))
        return bool((np.abs(self.fit.residuals) <= limits).all())

    def to_json(self) -> dict[str, Any]:
        document = self.fit.to_json() | {
            "simulated": self.simulated,
            "predictions": [prediction.to_json() for prediction in self.predictions],
            "excluded": [exclusion.to_json() for exclusion in self.excluded],
            "warnings": [warning.to_json() for warning in self.warnings],
            "summary": [asdict(level) for level in self.summary],
            "instruments": self.instruments and self.instruments.to_json(),
        }
        if self.piping:
            document["subtracted"] = self.piping.to_json()
        if self.ranking:
            document["ranking"] = [candidate.to_json() for candidate in self.ranking.candidates]
            document["recommendation"] = self.ranking.reason.english()
        if self.identity:
            document["groups"] = {name: group.to_json() for name, group in self.groups.items()}
            document["identity"] = self.identity.to_json()
        return document
