"""Read a clean comma-separated table with one header row."""

from __future__ import annotations

import csv
from pathlib import Path

import numpy as np

from headloss.columns import Column, Table
from headloss.errors import HeadlossError
from headloss.tables.names import split_heading
from headloss.tables.options import ReadOptions

_DETECT = ReadOptions()


def read_table(path: Path, options: ReadOptions = _DETECT) -> Table:
    try:
        return read_text(path.read_text(options.encoding or "utf-8-sig"), options, str(path))
    except (OSError, UnicodeError) as error:
        raise HeadlossError(f"{path}: {error}") from error


def read_text(text: str, options: ReadOptions = _DETECT, source: str = "") -> Table:
    rows = [row for row in csv.reader(text.splitlines(), delimiter=options.delimiter or ",") if row]
    columns = []
    for heading, *cells in zip(*rows, strict=True):
        try:
            numbers = np.array([float(cell or "nan") for cell in cells])
            columns.append(Column(*split_heading(heading), numbers))
        except ValueError:
            columns.append(Column(*split_heading(heading), tuple(cells)))
    return Table(tuple(columns), source)
