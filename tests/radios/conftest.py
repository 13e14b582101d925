import pytest

from radios.harness import Air, Processes, reason_not_to_start

if reason := reason_not_to_start():
    raise pytest.UsageError(f"the radio tests refuse to start: {reason}. Use ./run test-radios")


@pytest.fixture
def air(tmp_path):
    made = Air(tmp_path / "air")
    yield made
    made.remove_samples()


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as made:
        yield made
