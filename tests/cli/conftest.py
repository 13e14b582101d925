import shlex
from collections import namedtuple

import pytest
from gnuradio.stbc.cli import main

Outcome = namedtuple("Outcome", "status out err")


@pytest.fixture
def gr_stbc(tmp_path, monkeypatch, capfd):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))

    def run(line):
        capfd.readouterr()
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capfd.readouterr())

    return run
