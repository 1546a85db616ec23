"""Charts described once, in the reader's language, for the window and for printed figures."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from headloss.units import Floats


@dataclass(frozen=True, eq=False)
class Series:
    label: str  # for the legend; empty for none
    x: Floats
    y: Floats  # a band's lower edge
    style: Literal["points", "line", "dashed", "band", "wide band", "bars"] = "points"
    group: int = 0  # series of one group share a colour and a marker
    upper: Floats | None = None  # a band's upper edge
    x_error: Floats | None = None
    y_error: Floats | None = None


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x_label: str  # with its unit
    y_label: str
    series: tuple[Series, ...]
    log_x: bool = False
    log_y: bool = False
