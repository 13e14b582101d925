"""The fading channel's choice of profile."""

import numpy as np
import pytest
from gnuradio import stbc

from companion.test_block_files import errors, made_by, placed, platform  # noqa: F401
from support import gaussian, outputs


@pytest.fixture
def channel(platform):  # noqa: F811
    return lambda **settings: placed(platform, "stbc_fading_channel", **settings)


@pytest.mark.parametrize(
    ("settings", "taps"),
    [
        ({"profile": "eva", "sample_rate": "2 * 5e6"}, stbc.delay_profile("eva", 10e6)),
        ({"profile": "tdl-c", "delay_spread": 3e-7}, stbc.delay_profile("tdl-c", 20e6, 3e-7)),
        ({"tap_delays": [0, 2.5], "tap_powers": [2, 1], "csi": "none"}, ([0, 2.5], [2, 1])),
    ],
)
def test_the_script_makes_the_channel_that_was_chosen(channel, settings, taps):
    block, x = channel(coherence=50, **settings), gaussian(np.random.default_rng(0), 3, 300)
    expected = stbc.fading_channel(3, 1, 10, 50, 0, "none", tap_delays=taps[0], tap_powers=taps[1])
    assert errors(block) == []
    assert np.array_equal(outputs(made_by(block), x), outputs(expected, x))


@pytest.mark.parametrize(
    ("settings", "warned"),
    [
        ({}, False),
        ({"profile": "epa"}, False),
        ({"profile": "eva"}, True),
        ({"profile": "eva", "cp_len": 64}, False),
        ({"profile": "eva", "cp_len": 0}, False),
        ({"profile": "tdl-a", "delay_spread": 30e-9}, False),
        ({"profile": "tdl-a"}, True),
        ({"tap_delays": [0, 16.5], "tap_powers": [1, 1], "csi": "none"}, True),
        # A flowgraph saved by an earlier release has not said what its prefix is.
        ({"tap_powers": [1] * 30, "csi": "none"}, False),
    ],
)
def test_taps_that_outlast_the_prefix_show_a_warning_but_no_error(channel, settings, warned):
    block = channel(**settings)
    assert block.params["prefix_warning"].hide == ("none" if warned else "all")
    assert errors(block) == []


@pytest.mark.parametrize(
    ("settings", "text"),
    [
        ({"tap_delays": [0.5]}, "csi == 'none'"),
        ({"tap_delays": [0, 1], "csi": "none"}, "len(tap_powers)"),
        ({"tap_delays": [-1], "csi": "none"}, "0 <= numpy.min(tap_delays)"),
        ({"profile": "etu", "sample_rate": 1e9}, "<= 1023"),
        ({"profile": "tdl-a", "delay_spread": 300}, "delay_spread"),
        ({"profile": "epa", "channels": "numpy.ones((1, 3, 1))"}, "channels is None"),
    ],
)
def test_mistakes_show_in_the_editor(channel, settings, text):
    assert text in "".join(errors(channel(**settings)))
