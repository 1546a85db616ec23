"""`headloss export`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from headloss.cli.fit_options import FitRequest, with_fit_options
from headloss.cli.output import ForceFlag, print_warnings, tell
from headloss.export import FORMATS, TABLES, export
from headloss.i18n import _

_OUTPUT = typer.Option(
    "--output",
    "-o",
    metavar="FILE",
    help=_(
        "The file to write. Its extension chooses the format: {names}.", names=" ".join(FORMATS)
    ),
)
_TABLE = typer.Option(
    "--table",
    metavar="|".join(TABLES),
    help=_("The rows of a .csv, .tdms or .xlsx file; steps if not given."),
)


@with_fit_options
def command(
    request: FitRequest,
    output: Annotated[Path, _OUTPUT],
    table: Annotated[str | None, _TABLE] = None,
    force: ForceFlag = False,
) -> None:
    (source, options), study = request.load(), request.study
    print_warnings(export(output, source, options, table=table, force=force, study_options=study))
    tell(_("Written: {path}", path=output))
