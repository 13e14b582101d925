"""Recognising packets, against a comparison of every sighting with every packet."""

import numpy as np
import pytest
from gnuradio import stbc
from gnuradio.stbc.recordings._settings import Settings
from gnuradio.stbc.recordings.trials import _recognising, _signatures
from gnuradio.stbc.recordings.trials._listening import Sighting
from gnuradio.stbc.recordings.trials._plan import Entry, Trial
from gnuradio.stbc.recordings.trials._recognising import recognise

BITS, PACKET_BYTES = 1024, 200
# Seven standard deviations below half of the bits: 36% of them.
MOST_WRONG = BITS * (0.5 - 3.5 * (1 / BITS + 1 / (8 * PACKET_BYTES)) ** 0.5)


class Air:
    """A trial of two entries with random signatures, and what its receivers report."""

    def __init__(self, packets):
        entry = Entry(Settings(stbc.alamouti_code(), stbc.qam(4)), 4096)
        self.trial = Trial((entry, entry), packets, PACKET_BYTES, 0, None)
        self.rng = np.random.default_rng(packets)
        self.sent = self.rng.integers(256, size=(2, packets, BITS // 8), dtype=np.uint8)
        self.sightings, self.expected, self.now = [], [], 0

    def play(self, turns, ber, intact=False, alike=False):
        """A `ber` of 0.5 is noise, or another trial. A jump in time follows."""
        for turn in turns:
            packet, entry = divmod(turn % self.trial.turns, 2)
            sample = self.now + round((turn - turns[0]) * 4096 * 1.0001)
            for listener in (0, 1) if alike else (entry,):
                wrong = self.rng.random(BITS) < (ber if listener == entry else 0.5)
                heard = (self.sent[entry, packet] ^ np.packbits(wrong)).tobytes()
                self.sightings.append(Sighting(sample, listener, intact, 0, 1, BITS, 0, heard))
                self.expected.append(packet if wrong.sum() < MOST_WRONG else None)
        self.now = sample + 4096 + int(self.rng.integers(500, 3500))

    def recognised(self):
        known = [_signatures.Signatures(map(bytes, own), PACKET_BYTES) for own in self.sent]
        return [sighting.packet for sighting in recognise(self.trial, known, self.sightings)]


@pytest.mark.parametrize("alike", [False, True])
@pytest.mark.parametrize("ber", [0, 0.1, 0.25, 0.35, 0.39])
def test_a_packet_is_recognised_as_far_as_chance_allows(ber, alike):
    air = Air(1500)
    air.play(range(2500, 4000), ber, alike=alike)
    assert any(air.expected)
    assert air.recognised() == air.expected


@pytest.mark.parametrize("ber", [0.05, 0.35])
def test_its_place_is_found_after_jumps_of_any_length(ber):
    air = Air(3000)
    for first in air.rng.integers(6000, size=300):
        air.play(range(first, first + air.rng.integers(1, 6)), ber)
    assert air.recognised() == air.expected


def test_its_place_is_kept_through_more_short_jumps_than_there_are_searches():
    air = Air(8000)
    for first in range(0, 16_000, 7):
        air.play(range(first, first + 1), 0.32)
    assert air.recognised() == air.expected


@pytest.mark.parametrize(
    ("intact", "packets", "ber"), [(True, 1, 0.33), (False, 1, 0.33), (False, 20, 0.37)]
)
def test_a_few_packets_are_found_among_thousands_of_others(intact, packets, ber):
    air = Air(1500)
    air.play(range(2000), 0.5, intact)
    air.play(range(776, 776 + packets), ber)
    air.play(range(2000), 0.5, intact)
    assert any(air.expected)
    assert air.recognised() == air.expected


@pytest.mark.parametrize(("ber", "alike"), [(0, False), (0.35, True), (0.5, False)])
def test_the_comparisons_grow_as_the_trial_does(monkeypatch, ber, alike):
    monkeypatch.setattr(_recognising, "_SEARCHES", 100)

    def comparisons(packets):
        counts, air = [], Air(packets)
        air.play(range(2 * packets), ber, alike=alike)
        with monkeypatch.context() as patch:
            distances = _signatures._distances
            patch.setattr(
                _signatures, "_distances", lambda a, b: counts.append(len(a)) or distances(a, b)
            )
            assert air.recognised() == air.expected
        return sum(counts)

    assert comparisons(1000) < 2.5 * comparisons(500)
