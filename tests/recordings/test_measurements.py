"""What `gr_stbc measure` makes of samples. These come from arrays, and no radio is opened."""

import json
import re
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
import sigmf
from gnuradio.stbc._measuring.capture import Capture
from gnuradio.stbc._measuring.findings import check_heard, examine, warn_if_unranked
from gnuradio.stbc._measuring.plan import Plan
from gnuradio.stbc._measuring.plot import plot_findings
from gnuradio.stbc.recordings.trials._plan import read_trial

from recordings.test_trials import counts, make_trial, rows_of, still_air

RATE, SETTLING = 100e3, 10_000


def captured(samples, gain=10, starts=(), seconds=None):
    """As the recorder would keep them, after those that it drops while the receiver settles."""
    samples = np.asarray(samples, np.complex64).reshape(len(samples), -1)
    plan = Plan(
        *("room", (), None, 915e6, RATE, (gain,), 20, seconds or len(samples) / RATE),
        *(samples.shape[1], "", ""),
    )
    capture, stream = Capture(plan, gain), np.pad(samples, ((SETTLING, 0), (0, 0)), "edge")
    marks = [0, *(SETTLING + start for start in starts)]
    for first in range(0, len(stream), 3001):
        own = [mark for mark in marks if first <= mark < first + 3001]
        capture.take(first, list(stream[first : first + 3001].T), own)
    capture.close()
    return capture


def said(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return call(), [str(warning.message) for warning in caught]


def examined(capture):
    return said(lambda: examine(read_trial("trial"), capture, lambda fraction: None))


@pytest.fixture
def loop(gr_stbc):
    """Five playings of a trial of three rounds, and the length of a burst."""
    sent, starts = make_trial(gr_stbc, "--code cuw:4:1 --code ciod:4 --ldpc 1/2 --packets 3")
    return np.tile(sent, (5, 1)), starts[1]


def test_a_recording_has_exactly_its_samples_and_marks_each_overflow(gr_stbc):
    samples = (np.arange(40_000) / 1e5)[:, None] * [1, 1j]
    capture = captured(samples, -7.5, starts=[-500, 0, 3000, 19_999, 20_000], seconds=0.2)
    recording = sigmf.fromfile("room-gain-7.5.sigmf-meta")
    recording.validate()
    assert np.array_equal(recording[:], samples[:20_000].astype(np.complex64))
    assert [mark["core:sample_start"] for mark in recording.get_annotations()] == [3000, 19_999]
    assert recording.get_global_field("stbc:tx_gain") == -7.5
    assert recording.get_captures()[0]["core:frequency"] == 915e6
    assert capture.is_whole


def test_a_sample_clips_once_whether_in_i_or_q(gr_stbc):
    samples = np.full(1000, 0.9 + 0.9j)
    samples[:3] = 1, -1j, 1 + 1j
    assert captured(samples).clipped_share == 3 / 1000


def test_playings_that_were_not_heard_count_as_lost_in_score_too(gr_stbc, loop):
    sent, burst = loop
    sent[: 12 * burst] = sent[18 * burst :] = 0
    finding, _ = examined(captured(still_air(sent[1000:-1000])))
    assert [(result.sent, result.whole) for result in finding.results] == [(14, 3), (14, 3)]
    assert gr_stbc("score room-gain10 --trial trial --csv s.csv").status == 0
    assert counts(rows_of("s.csv")) == [(14, 3, 3)] * 2


@pytest.mark.parametrize("cut", range(-90, 91, 20))
def test_no_packet_is_lost_to_the_ends_of_a_recording(loop, cut):
    sent, burst = loop
    finding, notes = examined(captured(still_air(sent[burst + cut : 7 * burst - 256 + cut])))
    assert all(result.sent == result.whole >= 2 for result in finding.results)
    assert not notes


def test_pauses_are_underruns_and_dropped_samples_are_not(loop):
    sent, burst = loop
    paused = np.insert(sent, [3 * burst - 50] * 700 + [20 * burst + 3000] * 9000, 0, axis=0)
    heard = still_air(np.delete(paused, np.s_[50_000:52_500], axis=0))
    finding, notes = examined(captured(heard, starts=[50_000]))
    assert finding.faults == ["overflows", "underruns"]
    assert [re.search(r"had (.*?)\.", note)[1] for note in notes] == ["1 overflow", "2 underruns"]


def test_clipping_below_full_scale_is_noticed_too(loop):
    clipped = (5 * still_air(loop[0])).astype(np.complex64).view(np.float32).clip(-0.5, 0.5)
    _, notes = examined(captured(clipped.view(np.complex64)))
    assert notes == ["at a gain of 10 dB, the received signal clips; lower --rx-gain or --gain"]


@pytest.mark.parametrize(("level", "advice"), [(0.01, "raise --gain"), (3, "lower --rx-gain")])
def test_the_advice_on_hearing_nothing_depends_on_the_level(loop, level, advice):
    noise = (level * np.random.default_rng(1).normal(size=60_000)).clip(-1, 1).view(complex)
    finding, _ = examined(captured(noise))
    with pytest.raises(ValueError, match=f"nothing was heard at any gain; .*{advice}"):
        check_heard([finding])


@pytest.mark.parametrize(
    ("entries", "snrs", "advice"),
    [
        ("--code alamouti --code alamouti", [30, 40], "no gain made enough .* below 30 dB"),
        ("--code alamouti --code alamouti", [-30, 30], "no gain .* between -30 and 30 dB"),
        ("--code alamouti --code alamouti", [5, 30], "the intervals overlap at every gain"),
        ("--code alamouti --constellation qpsk --constellation 16qam", [12, 30], None),
        ("--code alamouti --ldpc 1/3,5/6", [3], None),
        ("--code alamouti", [5], None),
        ("--code alamouti", [-30], None),
    ],
)
def test_gains_that_rank_nothing_bring_advice(gr_stbc, entries, snrs, advice):
    sent, _ = make_trial(gr_stbc, f"{entries} --packets 20")
    findings = [examined(captured(still_air(sent, snr), snr))[0] for snr in snrs]
    _, notes = said(lambda: warn_if_unranked(findings))
    assert [bool(re.match(advice or "", note)) for note in notes] == [True] * bool(advice)
    _, notes = said(lambda: plot_findings(read_trial("trial"), findings, Path("p.svg"), ".svg"))
    assert ("nothing heard" in Path("p.svg").read_text(), notes) == (-30 in snrs, [])


def test_errors_that_an_overflow_made_do_not_rank_the_codes(loop):
    sent, burst = loop
    gap = np.s_[2 * burst + 2000 : 4 * burst + 700]
    broken = captured(still_air(np.delete(sent, gap, 0)), 20, [10])
    findings = [examined(capture)[0] for capture in (captured(still_air(sent)), broken)]
    assert findings[1].most_errors > 100
    assert "no gain made enough errors" in said(lambda: warn_if_unranked(findings))[1][0]
    assert len(json.loads(broken.path.read_text())["annotations"]) == 1


SIGNAL_TO_A_DRIVERS_THREAD = """
import ctypes
from gnuradio.stbc._measuring.waiting import Waiter, on_stop_signals
libc, thread, waiter = ctypes.PyDLL(None), ctypes.c_void_p(), Waiter()
with on_stop_signals(waiter.note_signal):
    libc.pthread_create(ctypes.byref(thread), None, libc.pause, None)
    libc.usleep(100_000)
    libc.pthread_kill(thread, 2)
    libc.usleep(500_000)
    waiter.check()
"""


def test_ctrl_c_is_noticed_when_a_drivers_thread_gets_it():
    """PyDLL keeps the GIL during a call, as the drivers' bindings do."""
    done = subprocess.run([sys.executable, "-c", SIGNAL_TO_A_DRIVERS_THREAD], capture_output=True)
    assert done.stderr.endswith(b"KeyboardInterrupt\n")
