import fcntl
import os
import subprocess

import pytest

from radios.examples import Flowgraphs, compile_examples
from radios.harness import Air, Processes, reason_not_to_start

if reason := reason_not_to_start():
    raise pytest.UsageError(f"the radio tests refuse to start: {reason}. Use ./run test-radios")


def pytest_xdist_auto_num_workers():
    """The tests mostly wait for the radios' clocks, so even two cores can run four at once."""
    return 4


@pytest.fixture
def air(tmp_path):
    made = Air(tmp_path / "air")
    yield made
    made.remove_samples()


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as made:
        yield made


@pytest.fixture(scope="session")
def scripts(tmp_path_factory):
    """Compiled by whichever of pytest's processes needs them first."""
    shared = tmp_path_factory.getbasetemp()
    folder = (shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared) / "scripts"
    folder.mkdir(exist_ok=True)
    with (folder / "compiled").open("a") as mark:
        fcntl.flock(mark, fcntl.LOCK_EX)
        if not (folder / "compiled").read_text():
            compile_examples(folder)
            mark.write("yes")
    return folder


@pytest.fixture(scope="session")
def display():
    """A small laptop's screen. Its only socket is an abstract one, within the namespace."""
    options = "-displayfd 1 -screen 0 1280x720x24 -noreset -nolisten tcp -nolisten unix"
    with subprocess.Popen(["Xvfb", *options.split()], stdout=subprocess.PIPE, text=True) as server:
        yield f":{int(server.stdout.readline())}"
        server.terminate()


@pytest.fixture
def flowgraphs(processes, scripts, display):
    return Flowgraphs(processes, scripts, display)
