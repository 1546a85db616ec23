"""A workspace: the folder that holds `hardware/`, `calibrations/` and `sessions/`."""

from __future__ import annotations

import re
import shutil
from datetime import datetime
from pathlib import Path

from headloss.files import cannot_write

FOLDERS = ("hardware", "calibrations", "sessions")
EXAMPLE_SESSION = Path("sessions", "example-simulated.headloss")


def examples() -> Path:
    """The workspace that ships with Headloss: inside the wheel, or the checkout itself."""
    package = Path(__file__).parent
    return package / "examples" if (package / "examples").is_dir() else package.parents[1]


def current() -> Path:
    """The nearest workspace at or above the working folder, else that folder itself."""
    here = Path.cwd()
    for folder in (here, *here.parents):
        if all((folder / name).is_dir() for name in FOLDERS):
            return folder
    return here


def create(folder: Path) -> list[Path]:
    """Make a workspace with the example files, leaving existing ones alone. Returns the new."""
    source = examples()
    wanted = [*source.glob("hardware/*.*"), *source.glob("calibrations/*.toml")]
    created = []
    try:
        for name in FOLDERS:
            (folder / name).mkdir(parents=True, exist_ok=True)
        for file in sorted([*wanted, source / EXAMPLE_SESSION]):
            target = folder / file.relative_to(source)
            if not target.exists():
                created.append(shutil.copyfile(file, target))
    except OSError as error:
        raise cannot_write(folder, error) from error
    return created


def safe_name(text: str) -> str:
    """Users' text reduced to what any file system takes in a name."""
    return re.sub(r"[^\w.-]+", "-", text).strip("-.")[:40] or "test"


def unused_path(folder: Path, stem: str, suffix: str) -> Path:
    """`stem.suffix` in a folder, created if need be, or `stem-2.suffix` if that is taken."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from error
    path, count = folder / f"{stem}{suffix}", 1
    while path.exists():
        count += 1
        path = folder / f"{stem}-{count}{suffix}"
    return path


def new_session_path(specimen: str, *, simulated: bool, workspace: Path | None = None) -> Path:
    stem = f"{datetime.now():%Y-%m-%d-%H%M}-{safe_name(specimen)}"
    stem += "-simulated" if simulated else ""
    return unused_path((workspace or current()) / "sessions", stem, ".headloss")
