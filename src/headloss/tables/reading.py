"""Tell a file's format from its content, and hand it to that format's reader."""

from __future__ import annotations

import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from headloss.columns import Table
from headloss.errors import HeadlossError, UsageError
from headloss.files import SQLITE_MAGIC
from headloss.i18n import _, msg
from headloss.tables import delimited, large, lvm, tdms, workbook
from headloss.tables.decoding import decode, split_lines
from headloss.tables.grid import read_grid
from headloss.tables.options import MOST_MEGABYTES, ReadOptions, check_shape, check_size, checked

_DETECT = ReadOptions()
_MARKUP = re.compile(r"[\s\ufeff]*(<(\?xml|!doctype|html|table)|%PDF|\{\\rtf|[\[{]\s*[{\"])", re.I)


def read_table(path: Path, options: ReadOptions = _DETECT) -> Table:
    """The table in a text file, a workbook or a LabVIEW file."""
    options = checked(options)
    with _naming(str(path)):
        data = _contents(Path(path))
        if data.startswith(SQLITE_MAGIC):
            raise HeadlossError(_("It is a session or a database, not a table. Choose a table."))
        if data.startswith(tdms.MAGIC):
            table = tdms.read_tdms(data, options)
        elif data.startswith(workbook.MAGICS):
            table = workbook.read_workbook(data, options)
        else:
            text, encoding = decode(data, options.encoding)
            del data
            table = _read_text(text, options)
            first, *rest = table.description
            table = replace(
                table, description=(first, msg("encoding {name}", name=encoding), *rest)
            )
    return replace(table, source=str(path))


def read_text(text: str, options: ReadOptions = _DETECT, source: str = "") -> Table:
    """The table in a text, such as cells pasted from a spreadsheet."""
    options = checked(options)
    with _naming(source):
        check_size(len(text))
        return replace(_read_text(text, options), source=source)


def describe(table: Table) -> str:
    """How a table was read, in one line for people."""
    text = "; ".join(map(str, table.description))
    return text[:1].upper() + text[1:]


@contextmanager
def _naming(source: str) -> Iterator[None]:
    try:
        yield
    except HeadlossError as error:
        if isinstance(error, UsageError) or not source:
            raise
        raise HeadlossError(f"{source}: {error}") from error


def _contents(path: Path) -> bytes:
    try:
        status = path.stat()
        check_size(status.st_size)
        with path.open("rb") as file:
            # A pipe states no size, and may never end.
            data = file.read(-1 if stat.S_ISREG(status.st_mode) else MOST_MEGABYTES * 10**6 + 1)
    except FileNotFoundError:
        raise HeadlossError(_("There is no such file. Check its name and folder.")) from None
    except OSError as error:
        if path.is_dir():
            raise HeadlossError(_("It is a folder. Name a file inside it.")) from None
        raise HeadlossError(
            _(
                "It cannot be read ({cause}). Close it if another program has it open.",
                cause=error.strerror or error,
            )
        ) from error
    check_size(len(data))
    return data


def _read_text(text: str, options: ReadOptions) -> Table:
    if not text.strip("\ufeff \t\r\n"):
        raise HeadlossError(_("It is empty. Save or copy the table again."))
    if _MARKUP.match(text):
        raise HeadlossError(
            _("It is a web page or a document, not a table. Save its table as CSV or xlsx.")
        )
    if "\n" not in text[:100_000]:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    line_count = text.count("\n") + 1
    check_shape(line_count - 1)
    if lvm.is_lvm(text):
        return lvm.read_lvm(split_lines(text), options)
    if len(text) > large.LARGE and (table := large.read_large(text, line_count, options)):
        return table
    lines = split_lines(text)
    return read_grid(delimited.make_grid(lines, range(1, len(lines) + 1), options), options.decimal)
