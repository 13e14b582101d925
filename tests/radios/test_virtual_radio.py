"""The virtual radio against closed forms, so that what it shows can be believed."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, uhd

from radios.harness import wait_until
from radios.streaming import FREQUENCY, RATE, exchange, soapy_block, steady, uhd_block

CABLE = {"paths": 0, "loss": 0, "noise": -200}
PERIOD = 4096
RAMP = (1 + np.arange(PERIOD)) / PERIOD


def tone(cycles, amplitude=0.1):
    return amplitude * np.exp(2j * np.pi * cycles * np.arange(PERIOD) / PERIOD)


def db(samples):
    return 10 * np.log10(np.mean(abs(samples) ** 2, axis=-1))


def hertz(samples, rate=RATE):
    return (
        np.polyfit(np.arange(len(samples)), np.unwrap(np.angle(samples)), 1)[0] * rate / 2 / np.pi
    )


def ramp_places(samples):
    """From 1 to PERIOD, or 0 for silence."""
    return np.round(np.real(samples) * PERIOD).astype(int)


def loop(radio, rows, **options):
    sink = soapy_block("sink", radio, len(rows), **options)
    return steady({sink: rows}, soapy_block("source", radio, len(rows), **options))


def test_a_cable_carries_every_sample_despite_partial_writes(air):
    heard = loop(air.radio("a", partial_writes=300, **CABLE), [RAMP, -1j * RAMP])
    assert set(np.diff(ramp_places(heard[0])) % PERIOD) == {1}
    assert np.allclose(heard[1], -1j * heard[0])


def test_gains_and_loss_scale_the_signal_and_the_noise(air):
    sink = soapy_block("sink", air.radio("a"), gain=17)
    source = soapy_block("source", air.radio("b", paths=0, loss=30, noise=-75), 2, gain=12)
    heard = steady({sink: [tone(100)]}, source)
    assert db(heard) == pytest.approx([-20 + 17 - 30 + 12, -75 + 12], abs=0.2)


@pytest.mark.parametrize(("sent", "gain", "peak"), [(3, 0, 0.1), (0.5, 40, 1)])
def test_both_converters_clip_at_full_scale(air, sent, gain, peak):
    radio = air.radio("a", **CABLE | {"loss": 20})
    sending = {soapy_block("sink", radio): [tone(100, sent)]}
    heard = steady(sending, soapy_block("source", radio, gain=gain))
    assert (heard.real.max(), heard.imag.min()) == pytest.approx((peak, -peak))
    assert (radio.values("tx clipped")[0] > 0) == (sent > 1)


def test_each_link_has_its_own_paths_of_unit_power(air):
    impulse = np.eye(1, 64)[0]
    radio = air.radio("a", paths=4, loss=0, noise=-200)
    heard = loop(radio, [impulse, np.roll(impulse, 32)])[:, :64]
    assert [np.count_nonzero(abs(row) > 1e-6) for row in heard] == [8, 8]
    assert np.sum(abs(heard) ** 2, axis=1) == pytest.approx([2, 2])
    assert len(set(np.round(abs(heard), 5).flat)) == 1 + 16


def test_a_moving_path_shifts_a_tone_by_up_to_the_doppler(air):
    heard = loop(air.radio("a", paths=1, loss=0, noise=-200, doppler=20), [tone(0), tone(0, 0)])
    shifts = [hertz(row) for row in heard]
    assert abs(shifts[0] - shifts[1]) > 0.1 and max(map(abs, shifts)) <= 20


@pytest.mark.parametrize("factor", [1, 4])
def test_a_clock_error_moves_the_carrier_and_the_sample_rate(air, factor):
    sink = soapy_block("sink", air.radio("a", ppm=4))
    source = soapy_block("source", air.radio("b", ppm=-6, **CABLE), rate=factor * RATE)
    (heard,) = steady({sink: [tone(1400)]}, source, 65536)
    true_hz = (FREQUENCY + 1400 / PERIOD * RATE) * (1 + 4e-6) - FREQUENCY * (1 - 6e-6)
    # The sample rates alone move it by 0.4 Hz.
    assert hertz(heard, factor * RATE) == pytest.approx(true_hz / (1 - 6e-6), abs=0.01)
    assert np.ptp(abs(heard)) < 1e-3 and db(heard) == pytest.approx(-20, abs=0.02)


def test_another_frequency_is_not_heard(air):
    radio = air.radio("a", paths=0, loss=0, noise=-80)
    sending = {soapy_block("sink", radio, frequency=FREQUENCY + RATE): [tone(0)]}
    assert db(steady(sending, soapy_block("source", radio))) == pytest.approx([-80], abs=0.2)


def test_an_iq_balance_of_zero_silences_i_on_a_lime_and_others_have_none(air):
    lime = air.radio("a", "lime", **CABLE)
    sink = soapy_block("sink", lime)
    sink.set_iq_balance(0, 0)
    heard = steady({sink: [tone(100)]}, soapy_block("source", lime))
    assert abs(heard.real).max() < 1e-6 < 0.09 < heard.imag.max()
    with pytest.raises(ValueError, match="does not support"):
        soapy_block("sink", air.radio("b")).set_iq_balance(0, 1)


@pytest.mark.parametrize("make", [soapy_block, uhd_block])
def test_an_overflow_drops_samples_and_brings_a_new_time(air, make):
    radio = air.radio("a", "usrp", overflow_every=5000, gap=700)
    heard = exchange({}, make("source", radio, 2), 20_000)[1]
    times = {t.offset: sum(pmt.to_python(t.value)) for t in heard.tags() if str(t.key) == "rx_time"}
    assert list(times)[:4] == [0, 5000, 10_000, 15_000]
    assert np.diff(list(times.values())) == pytest.approx(5700 / RATE, abs=1e-8)


def test_a_host_that_does_not_read_overflows(air):
    radio = air.radio("a", receive_buffer=0.1)
    graph, slow = gr.top_block(), blocks.throttle(gr.sizeof_gr_complex, RATE / 5)
    graph.connect(soapy_block("source", radio), slow, blocks.null_sink(gr.sizeof_gr_complex))
    graph.start()
    dropped = wait_until(lambda: radio.values("overflow"))
    graph.stop()
    graph.wait()
    assert dropped[0] > 0.1 * RATE


def test_a_host_that_does_not_write_underruns(air):
    radio = air.radio("a", slack=0.1)
    graph, slow = gr.top_block(), blocks.throttle(gr.sizeof_gr_complex, RATE / 5)
    graph.connect(blocks.null_source(gr.sizeof_gr_complex), slow, soapy_block("sink", radio))
    graph.start()
    wait_until(lambda: radio.values("underrun"))
    assert radio.is_transmitting()
    graph.stop()
    graph.wait()
    assert not radio.is_transmitting()


def test_an_underrun_delays_an_untimed_stream(air):
    (heard,) = loop(air.radio("a", underrun_every=3000, gap=500, **CABLE), [RAMP])
    places = ramp_places(heard)
    assert np.count_nonzero(places[:7000] == 0) == 1000
    assert set(np.diff(places[places > 0]) % PERIOD) == {1}


def test_an_underrun_drops_the_late_part_of_a_timed_stream(air, capfd):
    radio = air.radio("a", "usrp", underrun_every=3000, gap=500, **CABLE)
    heard = steady({uhd_block("sink", radio): [RAMP, RAMP]}, uhd_block("source", radio))
    places = ramp_places(heard[0])
    assert np.count_nonzero(places[:7000] == 0) == 1000
    assert len(set((places - np.arange(len(places)))[places > 0] % PERIOD)) == 1
    assert "underflows occurred" in "".join(capfd.readouterr())


def test_a_start_time_that_set_up_outlasts_gives_no_samples(air, capfd):
    radio = air.radio("a", "usrp", tuning_time=0.3, slack=0)
    source = uhd_block("source", radio)
    source.set_start_time(uhd.time_spec(0.5))
    graph, sink = gr.top_block(), blocks.null_sink(gr.sizeof_gr_complex)
    for port in range(2):
        graph.connect((source, port), (sink, port))
    graph.start()
    wait_until(lambda: radio.values("rx late"))
    graph.stop()
    graph.wait()
    assert radio.values("rx stop") == [0]
    assert "ERROR_CODE_LATE_COMMAND" in "".join(capfd.readouterr())


@pytest.mark.parametrize("source", ["external", "internal"])
def test_two_radios_start_together_only_on_the_shared_pps(air, source):
    pair = [
        air.radio("a", "usrp"),
        air.radio("b", "usrp", first_port=2, ppm=3 * (source != "internal")),
    ]
    sinks = [uhd_block("sink", radio) for radio in pair]
    for sink in sinks:
        sink.set_clock_source(source, 0)
        sink.set_time_source(source, 0)

    def times_were_set():
        for sink in sinks:
            sink.set_time_next_pps(uhd.time_spec(1000))
        wait_until(lambda: all(sink.get_time_now().get_real_secs() >= 1000 for sink in sinks))
        apart = sinks[0].get_time_last_pps() - sinks[1].get_time_last_pps()
        return source == "internal" or apart.get_real_secs() == 0

    wait_until(times_were_set)  # again, if an edge fell between the two
    start = max(sink.get_time_now().get_real_secs() for sink in sinks) + 0.2
    for sink in sinks:
        sink.set_start_time(uhd.time_spec(start))
    listener = soapy_block("source", air.radio("c", channels=4, **CABLE), 4)
    heard = steady(dict.fromkeys(sinks, (RAMP, RAMP)), listener)
    assert np.allclose(heard[0], heard[1]) and np.allclose(heard[2], heard[3])
    assert heard.real.max(axis=1) == pytest.approx(1)
    assert np.allclose(heard[0], heard[2]) == (source == "external")


def test_uhd_notices_a_missing_reference(air):
    sink = uhd_block("sink", air.radio("a", "usrp", reference=0))
    sink.set_clock_source("external", 0)
    sink.set_time_source("external", 0)
    assert not sink.get_mboard_sensor("ref_locked").to_bool()
    with pytest.raises(RuntimeError, match="may not be getting a PPS signal"):
        sink.set_time_unknown_pps(uhd.time_spec(0))


def test_only_one_process_can_open_a_radio(air, processes):
    radio = air.radio("a")
    program = (
        f"from gnuradio import soapy; soapy.source({radio.soapy!r}, 'fc32', 1, '', '', [''], [''])"
    )
    held = soapy_block("sink", radio)
    refused = processes.python("-c", program)
    assert refused.wait() == 1 and "is open in another process" in refused.output
    del held
    assert processes.python("-c", program).wait() == 0


def test_a_misspelt_option_is_refused(air):
    with pytest.raises(ValueError, match="no option nosie"):
        soapy_block("source", air.radio("a", nosie=-3))
