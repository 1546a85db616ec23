"""Read a long text table quickly: its two ends with full care, and the middle with pandas.

Whenever the middle is not plainly more of the same, the answer is None and the whole text goes the
careful way. So a table reads the same whatever its length.
"""

from __future__ import annotations

import io
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from headloss.columns import Column, Table
from headloss.errors import HeadlossError
from headloss.tables import cells, delimited, grid, layout
from headloss.tables.cells import Cell
from headloss.tables.decoding import split_lines
from headloss.tables.options import ReadOptions, check_shape
from headloss.tables.values import Converted, RawColumn, convert

LARGE = 400_000  # characters; below this, importing pandas takes longer than it saves
_BY_ROW = ("shifted-row", "short-row", "unlabelled-last-row")
_HEAD, _TAIL = 30_000, 5_000


class _Slice(io.TextIOBase):
    """Part of a text as a file, without the copy that StringIO makes."""

    def __init__(self, text: str, start: int, end: int) -> None:
        self._text, self._position, self._end = text, start, end

    def read(self, size: int | None = -1, /) -> str:
        start = self._position
        self._position = self._end if size is None or size < 0 else min(start + size, self._end)
        return self._text[start : self._position]


def read_large(text: str, line_count: int, options: ReadOptions) -> Table | None:
    start, end = text.find("\n", _HEAD) + 1, text.rfind("\n", 0, -_TAIL) + 1
    if not 0 < start < end:
        return None
    head, tail = split_lines(text[:start])[:-1], split_lines(text[end:])
    numbers = [*range(1, len(head) + 1), *range(line_count - len(tail) + 1, line_count + 1)]
    try:
        ends = delimited.make_grid(head + tail, numbers, options)
        found = grid.extract(ends)
        sample = convert(found.columns, options.decimal, ends.delimiter)
    except HeadlossError:
        return None  # the middle may settle what the ends leave open
    if len(head) not in found.lines or numbers[len(head)] not in found.lines:
        return None
    if any(warning.code in _BY_ROW for warning in found.warnings):
        return None  # their row numbers would not count the middle
    width = len(ends.rows[ends.lines.index(len(head))])
    check_shape(line_count, width)
    textual = [i for i, c in zip(found.positions, sample.columns, strict=True) if not c.is_numeric]
    middle = _parse(_Slice(text, start, end), ends.delimiter, sample.decimal or ".", textual)
    if middle is None or len(middle) != width or found.positions[-1] >= width:
        return None
    if not _is_regular(middle, found, text, (start, end), ends.delimiter):
        return None
    if sample.decimal is None and ends.delimiter != "," and _has_fractions(middle):
        return None  # no cell of the ends vouches for the decimal point
    at = found.lines.index(len(head)) + 1
    parts = [middle[position] for position in found.positions]
    return found.table(_spliced(found, sample, parts, at, options.decimal, ends.delimiter))


def _parse(
    file: _Slice, delimiter: str | None, decimal: str, textual: list[int]
) -> list[Any] | None:
    import pandas

    if delimiter == decimal or not (delimiter or "").isascii():
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pandas.errors.DtypeWarning)
            frame = pandas.read_csv(
                file,
                sep={" ": r"\s+", None: "\x1f"}.get(delimiter, delimiter),
                decimal=decimal,
                header=None,
                dtype=dict.fromkeys(textual, object),
                keep_default_na=False,
                na_values=[""],
                skipinitialspace=True,
            )
    except (ValueError, OverflowError):
        return None
    return [frame[name].to_numpy() for name in frame.columns]


def _is_empty(part: Any) -> Any:
    return part != part  # only NaN differs from itself


def _has_fractions(middle: list[Any]) -> bool:
    return any(part.dtype.kind in "fO" and not _is_empty(part).all() for part in middle)


def _is_regular(
    middle: list[Any], found: grid.Extract, text: str, span: tuple[int, int], delimiter: str | None
) -> bool:
    """Whether every row of the middle is one whole line of data."""
    rows = len(middle[0])
    numeric = [part for part in middle if part.dtype.kind in "fiu"]
    if not numeric or np.logical_and.reduce([_is_empty(part) for part in numeric]).any():
        return False  # a note, a header or a blank row
    if any(part.dtype.kind == "b" for part in middle) or text.find("\x00", *span) >= 0:
        return False
    if not all(_is_empty(part).all() for i, part in enumerate(middle) if i not in found.positions):
        return False
    if text.find('"', *span) >= 0 and text.count("\n", *span) != rows:
        return False
    if _is_empty(middle[-1]).any() and (
        delimiter in (" ", None) or text.count(delimiter or "", *span) != rows * (len(middle) - 1)
    ):
        return False  # pandas pads a short row without a word
    first = middle[found.positions[0]]
    texts = first.tolist() if first.dtype.kind == "O" else []
    labels = {text for text in texts if isinstance(text, str) and text >= "A"}  # not clock times
    return not any(map(layout.is_summary, labels))


def _as_cells(part: Any) -> list[Cell]:
    return [
        cell.strip() if isinstance(cell, str) else "" if cell != cell else float(cell)
        for cell in part.tolist()
    ]


def _spliced(
    found: grid.Extract,
    sample: Converted,
    parts: list[Any],
    at: int,
    decimal: str | None,
    delimiter: str | None,
) -> Converted:
    """Each column of the ends, with its part of the middle put in at row `at`."""
    doubted = {warning.text.values.get("name") for warning in sample.warnings}
    if all(warning.code == "decimal-mark" for warning in sample.warnings):
        doubted = set()
    ready: dict[int, Column] = {}
    raw = list(found.columns)
    for i, (column, part) in enumerate(zip(sample.columns, parts, strict=True)):
        if isinstance(column.values, tuple):
            texts = [cells.unguarded(c.strip()) if c == c else "" for c in part.tolist()]
            ready[i] = replace(column, values=(*column.values[:at], *texts, *column.values[at:]))
        elif part.dtype.kind != "O" and column.name not in doubted and not np.isinf(part).any():
            numbers = np.concatenate([column.values[:at], part, column.values[at:]], dtype=float)
            ready[i] = replace(column, values=numbers)
        else:
            ends = raw[i].cells
            raw[i] = RawColumn(raw[i].heading, [*ends[:at], *_as_cells(part), *ends[at:]])
    converted = sample if len(ready) == len(raw) else convert(raw, decimal, delimiter)
    columns = [ready.get(i, column) for i, column in enumerate(converted.columns)]
    return replace(converted, columns=columns)
