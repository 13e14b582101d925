"""score takes pipes and offsets as rx does."""

from pathlib import Path

import numpy as np
import pytest

from link.air import faded, noisy
from recordings.recorders import piped, resampled, stored

FLAGS = "--trial trial --format ci16 --sample-rate 2e6"


@pytest.fixture
def heard(gr_stbc):
    """At twice the sent rate, 300 kHz below the centre, and cut off within the ninth round."""
    assert gr_stbc("trial -o trial --code alamouti --code cuw:4:1 --packets 10").status == 0
    sent = np.fromfile("trial.sigmf-data", np.complex64).reshape(-1, 4)
    fast = resampled(0.3 * faded(sent[: len(sent) * 82 // 100], 1, (0, 3)), 2)
    turned = fast * np.exp(-2j * np.pi * 0.15 * np.arange(len(fast)))[:, None]
    Path("heard").write_bytes(stored(noisy(turned, 25), "ci16"))
    return Path("heard").read_bytes()


def test_a_pipe_off_centre_scores_as_the_file_does(gr_stbc, heard):
    assert gr_stbc(f"score heard {FLAGS} --offset -300e3 --csv file.csv").status == 0
    with piped([heard]):
        assert gr_stbc(f"score - {FLAGS} --offset -300e3 --csv pipe.csv").status == 0
    assert Path("pipe.csv").read_text() == Path("file.csv").read_text()
    rows = np.genfromtxt("pipe.csv", delimiter=",", names=True)
    assert list(rows["packets_sent"]) == list(rows["packets_ok"]) == [8, 8]


def test_without_the_offset_the_advice_names_it(gr_stbc, heard):
    assert "--offset" in gr_stbc(f"score heard {FLAGS}").err.splitlines()[-1]
    with piped([heard]):
        outcome = gr_stbc(f"score - {FLAGS}")
    assert outcome.status == 1
    assert "a pipe cannot be read again" in outcome.err
    assert "--offset" in outcome.err
