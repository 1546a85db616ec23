"""One writer to a session, and telling a live recording from a dead one.

The writer holds an exclusive lock on an empty database beside the session. The operating system
drops it when the process dies, and SQLite makes that work alike on Windows and Linux.
"""

from __future__ import annotations

import sqlite3
import sys
from contextlib import closing, suppress
from pathlib import Path

from headloss.errors import HeadlossError
from headloss.i18n import _


def _lock_path(session: Path) -> Path:
    real = session.resolve()
    return real.with_name(real.name + "-lock")


def is_recording(session: Path) -> bool:
    try:
        address = f"{_lock_path(session).as_uri()}?mode=ro"
        with closing(sqlite3.connect(address, uri=True, timeout=0)) as probe:
            probe.execute("SELECT count(*) FROM sqlite_master")
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False


def already_recording(session: Path) -> HeadlossError:
    return HeadlossError(
        _(
            "{path} is being recorded by another Headloss. Wait for that test to end, or stop it "
            "there.",
            path=session,
        )
    )


class WriterLock:
    """Raises HeadlossError if another writer has the session, sqlite3.Error if none can."""

    def __init__(self, session: Path, patience: float = 1.0) -> None:
        self._path = _lock_path(session)
        self._holder = sqlite3.connect(
            self._path, timeout=patience, isolation_level=None, check_same_thread=False
        )
        try:
            self._holder.execute("PRAGMA journal_mode = OFF")
            self._holder.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            self._holder.close()
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise already_recording(session) from None

    def release(self) -> None:
        # Windows cannot delete an open file. Elsewhere it must go while still locked, or a second
        # writer could lock a file that is about to vanish.
        if sys.platform == "win32":
            self._holder.close()
        with suppress(OSError):
            self._path.unlink()
        self._holder.close()
