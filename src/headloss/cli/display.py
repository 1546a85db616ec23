"""Whether a window can be shown."""

from __future__ import annotations

import os
import subprocess
import sys

from headloss.i18n import _

_PROBE = "from PySide6.QtWidgets import QApplication; QApplication([])"


def display_problem() -> str | None:
    """Why no window can be opened, or None if one can."""
    if sys.platform in ("win32", "darwin"):
        return None
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return _("There is no display to open the window on.")
    # Qt aborts the whole process when it cannot start, so it is tried in another.
    if subprocess.run([sys.executable, "-c", _PROBE], capture_output=True, check=False).returncode:
        return _(
            "The window cannot be opened: the display does not answer, or Qt's system libraries "
            "are missing (docs/installing.md lists them)."
        )
    return None
