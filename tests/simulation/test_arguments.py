"""Every public call of the laboratory names an argument that is of the wrong kind."""

import inspect

import pytest
from gnuradio import stbc
from gnuradio.stbc import analysis, codes, simulation

CODE = stbc.alamouti_code()
CURVE = simulation.Curve(CODE, stbc.qam(4))
SOUND = {
    "a": 1,
    "code": CODE,
    "constellation": stbc.qam(4),
    "curve": CURVE,
    "curves": [CURVE],
    "experiment": simulation.Experiment([CURVE], [0]),
    "group_size": 1,
    "name": "alamouti",
    "num_tx": 2,
    "order": 4,
    "path": "unwritten.png",
    "points": [],
    "snr_db": 0,
    "weights": CODE.weights,
}
PACKET_CURVE = simulation.PacketCurve(CODE, stbc.qam(4))
SOUND_FOR = {
    "PacketExperiment": {"curves": [PACKET_CURVE]},
    "PacketPoint": {"curve": PACKET_CURVE},
    "required_snr": {"points": [simulation.PacketPoint(PACKET_CURVE, 0)], "target": 0.1},
}
RESULTS = {"Summary", "TheoryCurve", "Verdict"}
CALLS = [
    getattr(module, name)
    for module in (codes, analysis, simulation)
    for name in module.__all__
    if name not in RESULTS
]


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__name__)
def test_the_bad_argument_is_named(call):
    parameters = inspect.signature(call).parameters
    sound = SOUND | SOUND_FOR.get(call.__name__, {})
    needed = {name: sound[name] for name, p in parameters.items() if p.default is p.empty}
    for name in parameters:
        with pytest.raises(ValueError, match=rf"\b{name}\b"):
            call(**{**needed, name: object()})


def test_plain_points_serve_as_a_constellation():
    plain = simulation.Curve(CODE, stbc.qam(4).points())
    assert simulation.Experiment([plain], 0).fingerprint == SOUND["experiment"].fingerprint
    assert analysis.summarize(CODE, [-1, 1]).diversity == 2
