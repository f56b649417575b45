"""Settings and fixtures for the whole suite."""

import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from districting.cli import main
from districting.naming import as_flag, options_named

# The same examples on every run, and no limit on time: a first call may compile.
settings.register_profile(
    "suite",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("suite")


class Ended(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def flags():
    """Have messages name options as they do on the command line."""
    with options_named(as_flag):
        yield


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run a command line in this process: `cli("score", path, "--plan", "CD")`."""

    def run(*words):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["districting", *map(str, words)])
        with pytest.raises(SystemExit) as end:
            main()
        return Ended(end.value.code or 0, *capsys.readouterr())

    return run
