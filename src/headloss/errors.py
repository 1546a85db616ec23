"""What Headloss says when a job cannot be done, or is done with a caveat."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

from headloss.i18n import Message, _


class HeadlossError(Exception):
    """A failure the user can act on. Its text names the place, the cause and the remedy."""


class UsageError(HeadlossError):
    """Options that are malformed or contradict each other: the command exits with 2."""


@dataclass(frozen=True)
class Notice:
    """A warning. Scripts rely on `code`; people read `message`."""

    code: str
    text: Message

    @property
    def message(self) -> str:
        return str(self.text)

    def to_json(self) -> dict[str, str]:
        return {"code": self.code, "message": self.text.english()}


def suggest(typed: str, choices: Iterable[str]) -> str:
    """A sentence that points from a mistyped name to the right one.

    >>> suggest("shnut", ["shunt", "span"])
    'Did you mean "shunt"?'
    """
    names = list(choices)
    if close := difflib.get_close_matches(typed, names, n=1):
        return _('Did you mean "{name}"?', name=close[0])
    return _("Choose from: {names}.", names=", ".join(names))
