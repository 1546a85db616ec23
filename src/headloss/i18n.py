"""The language and decimal mark of text for people.

Write `_("Step {number} of {total}", number=3, total=15)` for text shown at once, and `msg(...)`
for text kept in a result, which is put into words only when shown. The translations are the
gettext catalogues in `locale/`; `python tools/catalogues.py` lists what they lack.
"""

from __future__ import annotations

import locale
import os
import string
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

LANGUAGES = ("en", "pt-BR")

_chosen = "en"
_asked_for = False
_override: ContextVar[str | None] = ContextVar("language", default=None)


def system_language() -> str:
    """The operating system's language, if Headloss speaks it, else English."""
    names = (os.environ.get(key) for key in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    name = next(filter(None, names), "")
    if not name and sys.platform == "win32":
        import ctypes

        name = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return "pt-BR" if locale.normalize(name).lower().startswith("pt") else "en"


def set_language(language: str, *, asked_for: bool = False) -> None:
    """Choose the language for every thread. `asked_for` outranks the one the window remembers."""
    global _chosen, _asked_for
    _chosen, _asked_for = language, asked_for


def language_was_asked_for() -> bool:
    return _asked_for


def current_language() -> str:
    return _override.get() or _chosen


@contextmanager
def using_language(language: str) -> Iterator[None]:
    """Speak another language on this thread for a while: JSON is always built in English."""
    token = _override.set(language)
    try:
        yield
    finally:
        _override.reset(token)


def decimal_mark() -> str:
    return "," if current_language() == "pt-BR" else "."


def number(value: float, spec: str = ".6g") -> str:
    """A number with the reader's decimal mark.

    >>> with using_language("pt-BR"):
    ...     number(1.8408, ".2f")
    '1,84'
    """
    return format(value, spec).replace(".", decimal_mark())


@cache
def _catalogue(language: str) -> dict[str, str]:
    translations: dict[str, str] = {}
    for path in sorted(
        (Path(__file__).parent / "locale" / language.replace("-", "_")).glob("*.po")
    ):
        from babel.messages.pofile import read_po

        with path.open("rb") as file:
            translations |= {str(m.id): str(m.string) for m in read_po(file) if m.id and m.string}
    return translations


class _Formatter(string.Formatter):
    def get_field(self, field_name: str, args: Any, kwargs: Mapping[str, Any]) -> tuple[Any, str]:
        # Names only, no attributes: a session file stores templates, and must not reach objects.
        return kwargs[field_name], field_name

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, float):
            return number(value, format_spec or ".6g")
        return format(value, format_spec) if format_spec else str(value)


def _(template: str, /, **values: object) -> str:
    """Translate a template and fill it in. Floats take the reader's decimal mark."""
    translated = _catalogue(current_language()).get(template, template)
    return _Formatter().vformat(translated, (), values) if values else translated


@dataclass(frozen=True)
class Message:
    """Text that `str()` gives in whatever language is current then."""

    template: str
    values: Mapping[str, object] = field(default_factory=dict, hash=False)

    def __str__(self) -> str:
        return _(self.template, **self.values)

    def english(self) -> str:
        with using_language("en"):
            return str(self)


def msg(template: str, /, **values: object) -> Message:
    return Message(template, values)
