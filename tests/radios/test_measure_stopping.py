"""However `gr_stbc measure` ends, the transmitter stops and the recordings are kept."""

import re
import shlex
import signal
import time

import pytest
import sigmf

from radios.measuring import are_whole, error_of, files, measure, named, rows_of

BOTH_FILES = ["sigmf-data", "sigmf-meta"]


def size_of(processes, name):
    path = processes.folder / f"{name}.sigmf-data"
    return path.stat().st_size // 8 if path.exists() else 0


def samples_sent(radio):
    assert not radio.is_transmitting()
    return sum(radio.values("tx stop"))


@pytest.mark.parametrize(
    ("driver", "flags", "cause"),
    [
        ("uhd", "--gain 10,95", "cannot take a gain of 95 dB: its range is 0 to 89.75 dB"),
        ("soapy", "--gain 10,-1", "transmitter .* cannot take a gain of -1 dB"),
        ("soapy", "--gain 10 --rx-gain 77", "receiver .* cannot take a gain of 77 dB"),
        ("uhd", "--gain 10 --frequency 7e9", "cannot tune to 7000000000 Hz"),
        ("soapy", "--gain 10 --sample-rate 20e3", "cannot run at 20000 samples a second"),
        ("uhd", "--gain 10 --code cuw:4:1", "cannot open 4 channels"),
        ("uhd", "--gain 10 --antenna RX2", "it has TX/RX, but no RX2"),
    ],
)
def test_a_setting_that_is_refused_sends_and_writes_nothing(air, processes, driver, flags, cause):
    radio = air.radio("a", "usrp")
    process = measure(processes, f"--device {named(radio, driver)} {flags}")
    assert re.search(cause, error_of(process))
    assert not radio.values("tx start") and not files(processes)


@pytest.mark.parametrize(
    ("setter", "wrong", "cause"),
    [
        ("_set_gain", "value // 3 * 3", "cannot take a gain of 10 dB: it chose 9 dB"),
        ("_set_frequency", "min(value, 9e8)", "tune to 915000000 Hz: it chose 900000000"),
        ("_set_rate", "value * 1.001", "run at 100000 samples a second: it chose 100100"),
    ],
)
def test_a_driver_that_takes_another_value_in_silence_is_caught(
    air, processes, setter, wrong, cause
):
    radio, method = air.radio("a", "usrp"), f"radios.UhdRadio.{setter}"
    coercing = f"{method} = lambda self, channel, value, own={method}: own(self, channel, {wrong})"
    process = measure(processes, f"--device uhd:{radio.uhd} --gain 10 --rx-gain 9", coercing)
    assert cause in error_of(process)
    assert not radio.values("tx start")


@pytest.mark.parametrize(
    ("before", "cause"),
    [
        ("pass", "does not lock to an external 10 MHz"),
        (
            "from gnuradio.stbc._measuring import clocks; clocks.Board.is_locked = lambda _: 1",
            "no external PPS",
        ),
    ],
    ids=["10 MHz", "PPS"],
)
def test_a_usrp_without_the_shared_clock_is_named(air, processes, before, cause):
    pair = air.radio("a", "usrp"), air.radio("b", "usrp", reference=0)
    devices = " ".join(f"--device uhd:{radio.uhd}" for radio in pair)
    error = error_of(measure(processes, f"{devices} --gain 10 --code cuw:4:1", before))
    assert cause in error and "name=b" in error
    assert list(map(samples_sent, pair)) == [0, 0] and not files(processes)


def test_ctrl_c_during_set_up_sends_and_writes_nothing(air, processes):
    radio = air.radio("a", "usrp", tuning_time=1)
    process = measure(processes, f"--device uhd:{radio.uhd} --gain 10")
    process.wait_until(lambda: radio.values("tx rate"))
    assert process.stop() == 130
    assert not radio.values("tx start") and not files(processes)


@pytest.mark.parametrize(
    ("driver", "how"), [("uhd", signal.SIGINT), ("soapy", signal.SIGTERM), ("uhd", signal.SIGHUP)]
)
def test_a_signal_keeps_the_part_that_was_recorded(air, processes, driver, how):
    """It comes again and again, as from someone impatient, until the transmitter has stopped."""
    radio = air.radio("a", "usrp")
    flags = f"--device {named(radio, driver)} --gain 10,20 --seconds 60"
    process = measure(processes, flags, "import signal; signal.signal(1, signal.SIG_DFL)")
    process.wait_until(lambda: size_of(processes, "room-gain10") > 30_000)
    while radio.is_transmitting() and process.is_running():
        process.popen.send_signal(how)
        time.sleep(0.002)
    assert "interrupted" in error_of(process, 130)
    assert samples_sent(radio) and radio.values("tx gain")[-1] == 10
    assert files(processes) == [
        f"room-{n}.{end}" for n in ("gain10", "trial") for end in BOTH_FILES
    ]
    sigmf.fromfile(str(processes.folder / "room-gain10")).validate()
    command = shlex.split(re.search("to score it: (.*)", process.output)[1])
    assert processes.start(*command, "--csv", "s.csv").wait() == 0
    assert are_whole(rows_of(processes))


@pytest.mark.parametrize(
    ("phase", "kept"),
    [("bench.Bench._await_air", 0), ("cli._measure.examine", 2), ("cli._measure.plot_findings", 2)],
)
def test_ctrl_c_in_another_phase_keeps_the_recordings_so_far(air, processes, phase, kept):
    radio = air.radio("a", "usrp")
    interrupting = (
        f"import os; {phase} = lambda *given, own={phase}: (os.kill(os.getpid(), 2), own(*given))"
    )
    flags = f"--device soapy:{radio.soapy} --gain 10,20 --seconds 0.2 --plot s.png"
    process = measure(processes, flags, interrupting)
    assert "interrupted" in error_of(process, 130)
    assert process.output.count("kept 0.2 s") == kept
    assert [size_of(processes, f"room-gain{gain}") for gain in (10, 20)] == [10_000 * kept] * 2
    assert not radio.is_transmitting()


def test_a_recording_can_be_scored_after_the_program_is_killed(air, processes):
    process = measure(processes, f"--device soapy:{air.radio('a').soapy} --gain 10 --seconds 60")
    process.wait_until(lambda: size_of(processes, "room-gain10") > 30_000)
    process.stop(signal.SIGKILL)
    score = "score room-gain10 --trial room-trial --csv s.csv"
    assert processes.start("gr_stbc", *score.split()).wait() == 0
    assert are_whole(rows_of(processes))


def test_a_receiver_that_falls_silent_stops_the_transmitter(air, processes):
    radio = air.radio("a", "usrp", stall_after=40_000)
    process = measure(processes, f"--device uhd:{radio.uhd} --gain 10,20")
    assert re.search("receiver .* has given no samples for 5 s", error_of(process))
    assert size_of(processes, "room-gain10") == 30_000 and "kept 0.3 s" in process.output
    assert not radio.is_transmitting() and radio.values("tx gain")[-1] == 10


def test_a_transmitter_that_fails_is_not_taken_for_a_bad_channel(air, processes):
    """Its samples end after a second, which gr-uhd's sink would do if the radio were unplugged."""
    radio = air.radio("a", "usrp")
    ending = (
        "make = bench.blocks.file_source; bench._STALL_SECONDS = 4\n"
        "bench.blocks.file_source = lambda size, name, repeat: make(size, name, False)"
    )
    process = measure(
        processes, f"--device uhd:{radio.uhd} --gain 10 --packets 25 --seconds 3", ending
    )
    assert re.search("transmitter .* has taken no samples", error_of(process))
    assert "s.csv" not in files(processes) and not radio.is_transmitting()


def test_a_receiver_that_fails_to_start_does_not_hang(air, processes):
    radio = air.radio("a", "usrp")
    failing = "bench._DRIVER_SECONDS = 4; bench.Recorder.start = lambda self: 1 / 0"
    process = measure(processes, f"--device soapy:{radio.soapy} --gain 10", failing)
    assert re.search("receiver .* does not start", error_of(process))
    assert not radio.is_transmitting()


def test_a_file_that_cannot_grow_stops_the_transmitter(air, processes):
    radio = air.radio("a")
    limiting = (
        "import resource; load = bench.Bench.load\n"
        "bench.Bench.load = lambda *given: (load(*given), limit())\n"
        "def limit(): resource.setrlimit(resource.RLIMIT_FSIZE, (2**20 + 3,) * 2)"
    )
    process = measure(processes, f"--device soapy:{radio.soapy} --gain 10 --seconds 60", limiting)
    assert "cannot write room-gain10.sigmf-data: File too large" in error_of(process)
    assert not radio.is_transmitting()
    assert processes.start("gr_stbc", "score", "room-gain10", "--trial", "room-trial").wait() == 0


def test_more_gains_join_a_measurement_and_only_overwrite_repeats_one(air, processes):
    radio = air.radio("a")
    flags = f"--device soapy:{radio.soapy} --seconds 0.2"
    assert measure(processes, f"{flags} --gain 10").wait() == 0
    first = (processes.folder / "room-gain10.sigmf-data").read_bytes()
    assert "exists" in error_of(measure(processes, f"{flags} --gain 20,10 --csv t.csv"))
    assert len(radio.values("open")) == 1
    assert measure(processes, f"{flags} --gain 20 --csv t.csv").wait() == 0
    assert (processes.folder / "room-gain10.sigmf-data").read_bytes() == first
    assert measure(processes, f"{flags} --gain 10 --seconds 0.3 --overwrite").wait() == 0
    assert size_of(processes, "room-gain10") == 30_000
