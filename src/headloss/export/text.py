"""The result as plain text for people, and as JSON for scripts."""

from __future__ import annotations

import json
from pathlib import Path

from headloss.blocks import Block, as_text
from headloss.export.statement import made_by, simulated_notice
from headloss.export.subject import Subject
from headloss.i18n import _
from headloss.sessions import summary


def warnings_blocks(subject: Subject) -> list[Block]:
    notes = tuple(warning.message for warning in subject.warnings)
    return [Block(_("Warnings"), (), (), notes)] if notes else []


def write_text(path: Path, subject: Subject) -> None:
    tests = [summary.about(session) for session in subject.source.sessions]
    parts = [as_text([*tests, *subject.blocks, *warnings_blocks(subject)]), made_by()]
    if subject.simulated:
        parts.insert(0, simulated_notice())
    path.write_text("\n\n".join(parts) + "\n", encoding="utf-8", errors="replace")


def write_json(path: Path, subject: Subject) -> None:
    document = subject.equation.to_json()
    path.write_text(json.dumps(document, allow_nan=False, indent=1) + "\n", encoding="utf-8")
