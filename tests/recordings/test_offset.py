"""Recordings that were tuned beside the signal."""

from pathlib import Path

import numpy as np
import pytest

from link.air import faded, noisy
from recordings.recorders import assert_holds, read, record, resampled, stored
from support import gaussian

CONTENT = np.random.default_rng(1).bytes(2500)
SETTINGS = "--constellation 64qam --no-fec"


@pytest.fixture
def air(gr_stbc):
    Path("sent").write_bytes(CONTENT)
    assert gr_stbc(f"tx sent -o air {SETTINGS}").status == 0
    return 0.1 * faded(np.fromfile("air.sigmf-data", np.complex64).reshape(-1, 2), 2, (0, 3))


def moved(samples, cycles):
    return samples * np.exp(2j * np.pi * cycles * np.arange(len(samples)))[:, None]


def test_antennas_in_different_files_are_shifted_by_one_oscillator(gr_stbc):
    samples = 0.2 * gaussian(np.random.default_rng(0), 300_000, 2)
    heard = moved(samples, 123_456.7 / 2.4e6)
    record("a", stored(heard[:, 0], "cf32"), "cf32_le", 1)
    record("b", stored(heard[777:, 1], "cf32"), "cf32_le", 1, **{"core:offset": 777})
    samples[:777, 1] = 0
    assert_holds(read("a", "b", sample_rate=2.4e6, offset=123_456.7), samples)


@pytest.mark.parametrize(
    ("ratio", "offset"),
    [(1, "60e3"), (2, "250e3"), (2, "-250e3"), (2.4, "-.7e6"), (2.4, "700000"), (20, "-9e6")],
)
def test_the_signal_is_found_at_its_offset_beside_a_dc_spike(gr_stbc, air, ratio, offset):
    heard = moved(resampled(air, ratio), float(offset) / (ratio * 1e6))
    spike = 0.02 * (abs(float(offset)) > 0.5e6)  # where it lies beside the signal
    data = stored(noisy(heard, 55) + spike, "cf32")
    record("made", data, "cf32_le", 2, **{"core:sample_rate": 1e6 * ratio})
    line = f"rx made --sent-rate 1e6 --code alamouti {SETTINGS} -o got"
    assert gr_stbc(f"{line} --offset {offset}").status == 0
    assert Path("got").read_bytes() == CONTENT
    if ratio > 1:
        assert "--offset if the signal is not at the recording's centre" in gr_stbc(line).err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("air.sigmf-data --format cf32 --offset 1e3", "do not say it; give --sample-rate"),
        ("air slow --offset 1e3", "rates differ"),
        ("air --offset 915e6", "offset must be from -500000 to 500000 Hz"),
        ("air --offset nan", "offset must be from"),
    ],
)
def test_an_offset_that_cannot_be_applied_is_explained(gr_stbc, air, line, cause):
    record("slow", b"", "cf32_le", 1, **{"core:sample_rate": 48000})
    outcome = gr_stbc(f"rx {line} -o got --code alamouti")
    assert outcome.status == 1
    assert cause in outcome.err
