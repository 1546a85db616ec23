"""What is being exported. Each part is worked out only if a format asks for it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from headloss.analysis import Analysis, FitOptions, Source, analyse
from headloss.analysis.charts import curve_chart, residual_chart
from headloss.analysis.text import all_blocks
from headloss.blocks import Block
from headloss.charts import Chart
from headloss.errors import Notice


class Subject:
    def __init__(self, source: Source, options: FitOptions, *, samples: bool) -> None:
        self.source, self.options, self.samples = source, options, samples
        self._warnings: list[Notice] = []

    def warn(self, warnings: Iterable[Notice]) -> None:
        self._warnings += warnings

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Those of everything asked for so far, each once."""
        return tuple({warning.text.english(): warning for warning in self._warnings}.values())

    @cached_property
    def analysis(self) -> Analysis | None:
        return self.equation

    @cached_property
    def equation(self) -> Analysis:
        analysis = analyse(self.source, self.options)
        self.warn(analysis.warnings)
        return analysis

    @property
    def simulated(self) -> bool:
        return self.source.simulated or bool(self.analysis and self.analysis.simulated)

    @cached_property
    def blocks(self) -> list[Block]:
        return all_blocks(self.equation)

    @cached_property
    def charts(self) -> list[Chart]:
        return [curve_chart(self.equation), residual_chart(self.equation)]

    @property
    def details(self) -> list[Block]:
        return self.blocks[1:]

    @property
    def caption(self) -> list[str]:
        return []

    def find(self) -> None:
        _ = self.blocks
