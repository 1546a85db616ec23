from functools import cache

import pytest

from headloss.cli import main


@pytest.fixture(scope="session")
def recorded(tmp_path_factory):
    """A simulated session of a built-in protocol, with overrides; each is recorded once."""

    @cache
    def record(protocol, *settings):
        path = tmp_path_factory.mktemp("sessions") / f"{protocol}.headloss"
        words = ["run", protocol, "--bench", "simulated", "--yes", "--speed", "max", "--seed", "1"]
        for setting in settings:
            words += ["--set", setting]
        assert main([*words, "-o", str(path), "--lang", "en"]) == 0
        return path

    return record


@pytest.fixture
def session(recorded, capsys):
    path = recorded("sand-filter", "averaging.samples=10")
    capsys.readouterr()
    return path
