"""Run Headloss from a checkout, installing what it needs into .venv first.

    python run.py demo      any headloss command line
    python run.py test      the tests; further arguments go to pytest
    python run.py setup     only install, the development tools included

This file uses the standard library alone, so that it runs before anything is installed.
"""

import ctypes.util
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# What Qt loads on Linux, and the Debian package that holds each.
QT_LIBRARIES = {
    "EGL": "libegl1",
    "GL": "libgl1",
    "glib-2.0": "libglib2.0-0",
    "dbus-1": "libdbus-1-3",
    "fontconfig": "libfontconfig1",
    "xkbcommon": "libxkbcommon0",
    "xkbcommon-x11": "libxkbcommon-x11-0",
    "X11-xcb": "libx11-xcb1",
    "xcb-cursor": "libxcb-cursor0",
    "xcb-icccm": "libxcb-icccm4",
    "xcb-keysyms": "libxcb-keysyms1",
    "xcb-image": "libxcb-image0",
    "xcb-randr": "libxcb-randr0",
    "xcb-render-util": "libxcb-render-util0",
    "xcb-shape": "libxcb-shape0",
    "xcb-sync": "libxcb-sync1",
    "xcb-xfixes": "libxcb-xfixes0",
    "xcb-xkb": "libxcb-xkb1",
}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: object) -> bool:
    # Standard output is kept for the command's own result, which may be JSON.
    words = [str(word) for word in command]
    return subprocess.run(words, stdin=subprocess.DEVNULL, stdout=sys.stderr).returncode == 0


def install_qt_libraries() -> None:
    missing = [
        name for library, name in QT_LIBRARIES.items() if not ctypes.util.find_library(library)
    ]
    if not any(Path("/usr/share/fonts").rglob("*.ttf")):
        missing.append("fonts-dejavu-core")
    if not missing:
        return
    command = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", *missing]
    if os.geteuid() == 0 and shutil.which("apt-get"):
        os.environ["DEBIAN_FRONTEND"] = "noninteractive"
        succeeds("apt-get", "update", "-qq")
        if succeeds(*command):
            return
    say("The window needs some system libraries. On Debian or Ubuntu, install them with:")
    say("  sudo " + " ".join(command))


def install(*, tools: bool) -> None:
    """Install once for each version of pyproject.toml and each place of the checkout."""
    stamp = ENVIRONMENT / "installed.txt"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    done = stamp.read_text().split() if stamp.exists() and PYTHON.exists() else []
    if wanted in done and (not tools or "tools" in done):
        return
    if sys.platform == "linux":
        install_qt_libraries()
    say("Installing Headloss into .venv. The first time takes a few minutes.")
    try:
        if not done and Path(sys.prefix).resolve() != ENVIRONMENT:  # not while running from it
            venv.create(ENVIRONMENT, with_pip=True)
    except (OSError, SystemExit, subprocess.CalledProcessError) as error:
        sys.exit(f"{ENVIRONMENT} could not be made ({error}). On Debian, install python3-venv.")
    target = f"{ROOT}[dev]" if tools else ROOT
    if not succeeds(
        PYTHON, "-m", "pip", "install", "-q", "--disable-pip-version-check", "-e", target
    ):
        sys.exit("The installation failed: see pip's message above. Check the network, and retry.")
    stamp.write_text(f"{wanted} {'tools' if tools else ''}")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this is the check that tells the user)
        sys.exit("Headloss needs Python 3.11 or later. Install it from python.org.")
    job = arguments[0] if arguments else ""
    install(tools=job in ("test", "setup"))
    if job == "setup":
        return 0
    if job == "test":
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", "pytest", "-n", "auto", *arguments[1:]]
    else:
        command = [str(PYTHON), "-m", "headloss", *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    # Ctrl+C reaches the child too, which needs its time to stop the pump and close the session.
    signal.signal(signal.SIGINT, lambda *_frame: None)
    return subprocess.run(command).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
