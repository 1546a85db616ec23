"""The bar along the top: the five screens, a test in progress, and the preferences."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFrame, QPushButton

from headloss.gui import icons, theme
from headloss.gui.widgets import Callback, button, label, picture, row
from headloss.i18n import _, current_language, msg
from headloss.sessions.records import PHASE_NAMES

if TYPE_CHECKING:
    from headloss.gui.window import Window

PAGES = {
    "start": msg("Start"),
    "setup": msg("Set up"),
    "run": msg("Run"),
    "replay": msg("Replay"),
    "analyse": msg("Analyse"),
}
_OTHER_LANGUAGE = {"en": ("pt-BR", "Português"), "pt-BR": ("en", "English")}


def _switch(icon: str, name: str, action: Callback) -> QPushButton:
    made = button("", action)
    made.setIcon(icons.icon(icon, theme.colours().on_bar))
    made.setAccessibleName(name)
    made.setToolTip(name)
    return made


class TopBar(QFrame):
    def __init__(self, window: Window) -> None:
        super().__init__()
        self.setObjectName("bar")
        self._window = window
        self._tabs = {
            key: button(str(name), partial(window.go_to, key)) for key, name in PAGES.items()
        }
        for index, tab in enumerate(self._tabs.values(), 1):
            tab.setCheckable(True)
            tab.setToolTip(f"Ctrl+{index}")
        self._recording = button("", partial(window.go_to, "run"))
        self._recording.setIcon(icons.icon("record", theme.THEMES["dark"].bad))
        language, its_name = _OTHER_LANGUAGE[current_language()]
        other = "light" if window.theme_name == "dark" else "dark"
        themes = {"light": _("Light theme"), "dark": _("Dark theme")}
        silent = window.preferences.get("sound") == "off"
        sound = ("mute", _("Turn sounds on")) if silent else ("sound", _("Turn sounds off"))
        name = label("Headloss", "title")
        name.setContentsMargins(8, 0, 26, 0)
        layout = row(
            *(picture("logo", theme.THEMES["dark"].accent, 24), name, *self._tabs.values(), None),
            self._recording,
            button(its_name, partial(window.prefer, "language", language)),
            _switch(*sound, partial(window.prefer, "sound", "on" if silent else "off")),
            _switch(other, themes[other], partial(window.prefer, "theme", other)),
            gap=0,
        )
        layout.setContentsMargins(16, 0, 4, 0)
        self.setLayout(layout)

    def show_page(self, page: str) -> None:
        for key, tab in self._tabs.items():
            tab.setChecked(key == page)
        self.show_test()

    def show_test(self) -> None:
        test = self._window.test
        self._recording.setVisible(self._window.recording)
        if test and test.timeline.length and not self._tabs["run"].isChecked():
            phase = PHASE_NAMES[test.timeline.sample(test.timeline.length - 1).phase]
            self._recording.setText(" " + _("Recording") + f": {phase}")
        else:
            self._recording.setText(" " + _("Recording"))
