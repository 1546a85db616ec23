"""`headloss show`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from headloss import files
from headloss.blocks import Block, as_text
from headloss.cli.output import JsonFlag, print_json, print_warnings
from headloss.cli.read_options import DecimalOption, DelimiterOption, EncodingOption, SheetOption
from headloss.columns import Table
from headloss.errors import HeadlossError, UsageError
from headloss.i18n import _
from headloss.sessions import Session, open_session, summary
from headloss.tables import ReadOptions, read_table

_ROWS_SHOWN = 200


def command(
    source: Annotated[Path, typer.Argument(help=_("A session or a table."))],
    samples: Annotated[
        bool, typer.Option("--samples", help=_("Show a session's one-second samples."))
    ] = False,
    budget: Annotated[
        int | None,
        typer.Option("--budget", metavar="STEP", help=_("Show a step's uncertainty budgets.")),
    ] = None,
    sheet: SheetOption = None,
    delimiter: DelimiterOption = None,
    decimal: DecimalOption = None,
    encoding: EncodingOption = None,
    as_json: JsonFlag = False,
) -> None:
    if not files.is_session(source):
        if budget is not None:
            raise UsageError(_("--budget needs a session, and {path} is a table.", path=source))
        table = read_table(source, ReadOptions(sheet, delimiter, decimal, encoding))
        print_json(table.to_json()) if as_json else print(as_text([_table_block(table)]))
        print_warnings(table.warnings)
        return
    session = open_session(source)
    if samples and as_json:
        table = replace(session.sample_table(), warnings=session.warnings)
        print_json(table.to_json() | {"simulated": session.simulated})
    elif samples:
        print(as_text([summary.about(session), _table_block(session.sample_table())]))
    elif as_json:
        print_json(session.to_json())
    else:
        print(as_text(_session_blocks(session, budget)))
    print_warnings(session.warnings)


def _session_blocks(session: Session, budget: int | None) -> list[Block]:
    header = session.header
    if budget is None:
        details = [summary.steps_block(header, session.steps), summary.log_block(session)]
        details.insert(0, summary.instruments_block(header))
    elif step := next((step for step in session.steps if step.number == budget), None):
        details = [summary.budget_block(step, name) for name in step.values]
    else:
        raise HeadlossError(
            _("{path} has no finished step {number}.", path=session.path, number=budget)
        )
    return [summary.about(session), *(block for block in details if block.rows)]


def _table_block(table: Table) -> Block:
    cells = [
        c.numbers[:_ROWS_SHOWN].tolist() if c.is_numeric else c.values[:_ROWS_SHOWN]
        for c in table.columns
    ]
    rows = tuple((row, *values) for row, values in enumerate(zip(*cells, strict=True), 1))
    notes = [str(line) for line in table.description]
    if len(table) > _ROWS_SHOWN:
        notes.append(
            _(
                "These are the first {shown} of {rows} rows; --json gives them all.",
                shown=_ROWS_SHOWN,
                rows=len(table),
            )
        )
    header = (_("Row"), *(summary.heading(column.name, column.unit) for column in table.columns))
    return Block(table.source, header, rows, tuple(notes), ("", *[".8g"] * len(cells)))
