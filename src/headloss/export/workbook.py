"""An Excel workbook: a live formula and a native chart, then the statistics and the data."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from headloss.analysis import Analysis
from headloss.analysis.text import heading
from headloss.blocks import Block, Cell, one_line
from headloss.columns import Table
from headloss.errors import HeadlossError
from headloss.export import provenance
from headloss.export.clipboard import stored_formula
from headloss.export.data import column_heading, data_table
from headloss.export.statement import equations, made_by, simulated_notice, specimens, statement
from headloss.export.subject import Results, Subject
from headloss.export.text import warnings_blocks
from headloss.export.workbook_charts import add_charts
from headloss.i18n import _
from headloss.sessions import summary

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_575, 16_384, 32_767  # Excel's limits
_LINE = 100
_BOX = {"border": 1, "border_color": "#9aa5ad"}
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "left": {"align": "left"},
    "title": {"bold": True, "font_size": 13, "font_color": "#0b3c5d"},
    "header": {"bold": True, "bg_color": "#eef2f5", "bottom": 1, "text_wrap": True},
    "number header": {"bold": True, "bg_color": "#eef2f5", "bottom": 1, "text_wrap": True}
    | {"align": "right"},
    "note": {"font_color": "#555555"},
    "alert": {"bold": True, "font_color": "#b3261e"},
    "input": {"bg_color": "#fff2cc"} | _BOX,
    "output": {"bold": True} | _BOX,
}


class _Sheet:
    """A worksheet filled from the top down. Text is always written as text."""

    def __init__(self, book: Any, name: str, styles: dict[str, Any]) -> None:
        self.cells, self.styles, self.row = book.add_worksheet(name), styles, 0
        self.cells.set_landscape()
        self.cells.set_paper(9)  # A4
        self.cells.fit_to_pages(1, 0)

    def put(self, column: int, cell: Cell, style: str = "plain") -> None:
        if isinstance(cell, str):
            self.cells.write_string(self.row, column, _plain(cell), self.styles[style])
        elif cell is not None and math.isfinite(cell):
            self.cells.write_number(self.row, column, cell, self.styles[style])

    def line(self, cells: Iterable[Cell] = (), style: str = "plain") -> None:
        for column, cell in enumerate(cells):
            self.put(column, cell, style)
        self.row += 1

    def sentence(self, text: str, style: str = "plain") -> None:
        """Over as many rows as keep it clear of the charts."""
        for row in textwrap.wrap(one_line(text), _LINE):
            self.line([row], style)

    def block(self, block: Block) -> None:
        if block.title:
            self.line([block.title], "title")
        for column, title in enumerate(block.header):
            self.put(column, title, "number header" if block.is_numeric(column) else "header")
        self.row += bool(block.header)
        for row in block.rows:
            self.line(row, "plain" if block.header else "left")
        for note in block.notes:
            self.sentence(note, "note")
        self.line()


def _plain(text: str) -> str:
    """XlsxWriter takes text within <r> and </r> for markup of its own; a space prevents it."""
    return text[: _LONGEST_TEXT - 1] + " " * (text.startswith("<r>") and text.endswith("</r>"))


def write_workbook(path: Path, subject: Subject) -> None:
    results = subject.results(even_if_unfinished=True)
    tables = {_("Data"): data_table(subject, samples=False)}
    if subject.samples and subject.source.sessions:
        tables[_("Samples")] = data_table(subject, samples=True)
    output = io.BytesIO()
    book = xlsxwriter.Workbook(output, {"in_memory": True})
    book.set_properties({"comments": made_by()})
    styles = {name: book.add_format(style) for name, style in _STYLES.items()}

    def sheet(name: str, first_width: int) -> _Sheet:
        new = _Sheet(book, name, styles)
        new.cells.hide_gridlines(2)
        new.cells.set_column(0, 0, first_width)
        new.cells.set_column(1, 30, 16)
        if results.simulated:
            new.line([simulated_notice()], "alert")
        return new

    front = sheet(_("Result"), 42)
    _fill_front(front, subject, results)
    if results.analysis:
        _fill(sheet(_("Analysis"), 38), [*results.statistics, *results.study.blocks])
    for name, table in tables.items():
        _fill_table(_Sheet(book, name, styles), table)
    _fill(sheet(_("Test"), 28), _test_blocks(subject))
    add_charts(book, front.cells, results.charts, column=5)
    book.close()
    path.write_bytes(output.getvalue())


def _fill(sheet: _Sheet, blocks: Iterable[Block]) -> None:
    for block in blocks:
        if block.rows or block.notes:
            sheet.block(block)


def _fill_front(sheet: _Sheet, subject: Subject, results: Results) -> None:
    if specimen := specimens(subject.source):
        sheet.line([_("Specimen"), specimen])
        sheet.line()
    for name, analysis in equations(results.analysis):
        sheet.line([name or _("Equation")], "title")
        for text in (analysis.fit.formula, *statement(analysis)):
            sheet.sentence(text)
        sheet.line()
        _add_calculator(sheet, analysis)
    _fill(sheet, [*(() if results.analysis else results.study.blocks), *warnings_blocks(subject)])


def _add_calculator(sheet: _Sheet, analysis: Analysis) -> None:
    """Cells to type each x in, and y as a formula of them and of the coefficients below."""
    fit, cells, inside = analysis.fit, {}, []
    start = fit.points.x[fit.points.y.argsort()[fit.n // 2]].tolist()  # a point that has a value
    sheet.put(0, _("Type in the yellow cells"), "header")
    for column, title in enumerate((_("Value"), _("Valid from"), _("to")), 1):
        sheet.put(column, title, "number header")
    sheet.line()
    for i, (variable, limits) in enumerate(zip(fit.x, fit.ranges, strict=True)):
        value, low, high = (xl_rowcol_to_cell(sheet.row, column) for column in (1, 2, 3))
        cells[f"x{i + 1}"] = value
        inside += [f"{value}>={low}", f"{value}<={high}"]
        sheet.put(1, start[i], "input")
        sheet.line([heading(variable), None, *limits])
    for row, parameter in enumerate(fit.parameters, sheet.row + 3):
        cells[parameter.name] = xl_rowcol_to_cell(row, 1, row_abs=True, col_abs=True)
    formula, shown = stored_formula(fit.form.curve, cells), float(fit.curve([start])[0])
    sheet.cells.write_formula(sheet.row, 1, formula, sheet.styles["output"], shown)
    outside = _("Outside the range tested")
    check = f'IF(AND({",".join(inside)}),"","{outside}")'
    sheet.cells.write_formula(sheet.row, 2, check, sheet.styles["alert"], "")
    sheet.line([heading(fit.y)])
    sheet.line()
    rows = tuple((p.name, p.value, p.se) for p in fit.parameters)
    sheet.block(Block("", (_("Coefficients"), _("Estimate"), _("Standard error")), rows))


def _fill_table(sheet: _Sheet, table: Table) -> None:
    if len(table) > _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
        raise HeadlossError(_("The table is larger than an Excel sheet. Export it as .csv."))
    titles = [column_heading(column) for column in table.columns]
    for i, (title, column) in enumerate(zip(titles, table.columns, strict=True)):
        sheet.put(i, title, "number header" if column.is_numeric else "header")
        sheet.cells.set_column(i, i, min(max(len(title) + 3, 12), 40))
    sheet.line()
    sheet.cells.freeze_panes(1, 0)
    columns: list[Sequence[Cell]] = [
        column.numbers.tolist() if column.is_numeric else [text or None for text in column.values]
        for column in table.columns
    ]
    for row in zip(*columns, strict=True):
        sheet.line(row)


def _test_blocks(subject: Subject) -> list[Block]:
    blocks, source = [], subject.source
    for part in source.parts:
        found = [provenance.item_block(part)]
        if session := part.session:
            found += [provenance.method_block(session), summary.instruments_block(session.header)]
            found.append(summary.log_block(session))
        blocks += [provenance.labelled(block, part, source) for block in found]
    trace = provenance.trace_block(source, subject.options)
    return [*blocks, replace(trace, title=_("Traceability"))]
