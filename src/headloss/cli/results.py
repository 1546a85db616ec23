"""What the terminal shows when a test or a replay ends."""

from __future__ import annotations

from headloss.analysis import analyse, source_of
from headloss.analysis.text import all_blocks
from headloss.blocks import as_text
from headloss.cli.output import print_warnings, tell
from headloss.errors import HeadlossError
from headloss.i18n import _
from headloss.sessions import Session, summary


def print_results(session: Session) -> None:
    """The steps and the protocol's equation. A fit that fails does not fail the test."""
    steps = summary.steps_block(session.header, session.steps, every_quantity=False)
    print(as_text([summary.about(session), steps]), flush=True)
    if session.header.analysis.model is None:
        return
    try:
        analysis = analyse(source_of(session))
    except HeadlossError as error:
        tell(_("No equation was fitted. {cause}", cause=error))
        return
    print("\n" + as_text(all_blocks(analysis)), flush=True)
    print_warnings(w for w in analysis.warnings if w not in session.warnings)
