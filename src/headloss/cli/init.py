"""`headloss init`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from headloss import workspace
from headloss.cli.output import JsonFlag, print_json
from headloss.i18n import _


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help=_("By default, the present folder."))
    ] = Path(),
    as_json: JsonFlag = False,
) -> None:
    created = workspace.create(folder)
    if as_json:
        print_json(
            {"format": 1, "workspace": str(folder.resolve()), "created": [*map(str, created)]}
        )
        return
    print(
        _(
            "{path} is a workspace: {count} files were added, and none replaced.",
            path=folder.resolve(),
            count=len(created),
        )
    )
    print(_("Try it there with: headloss demo"))
