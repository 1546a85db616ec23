"""The options that settle how a table is read, for every command that reads one."""

from __future__ import annotations

from typing import Annotated

import typer

from headloss.i18n import _

SheetOption = Annotated[
    str | None,
    typer.Option(
        "--sheet",
        metavar="NAME",
        help=_("The sheet of a workbook or the group of a TDMS file, by name or position."),
    ),
]
DelimiterOption = Annotated[
    str | None,
    typer.Option(
        "--delimiter",
        metavar="MARK",
        help=_("What separates the columns: comma, semicolon, tab, space or one character."),
    ),
]
DecimalOption = Annotated[
    str | None,
    typer.Option("--decimal", metavar="MARK", help=_("The decimal mark: point or comma.")),
]
EncodingOption = Annotated[
    str | None,
    typer.Option(
        "--encoding", metavar="NAME", help=_("The text's encoding, such as utf-8 or cp1252.")
    ),
]
