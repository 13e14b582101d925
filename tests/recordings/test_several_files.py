"""Recordings that hold the packets of more than one file."""

import io
from pathlib import Path

import numpy as np
import pytest
from gnuradio import stbc
from gnuradio.stbc.recordings._file_packets import packets_of

from link.air import payloads, transmitted

CODE = stbc.alamouti_code()
A, B, C = payloads(400, 300, 400)
PACKETS = {
    f"{name}{number}": packet
    for name, content in (("a", A), ("b", B), ("c", C))
    for number, packet in enumerate(packets_of(io.BytesIO(content), 123))
}
PACKETS["changed"] = PACKETS["a0"][:-1] + bytes([PACKETS["a0"][-1] ^ 1])
PACKETS["other"] = b"not a part of any file"


def received(names):
    samples = transmitted([PACKETS[name] for name in names.split()], CODE)
    (samples @ np.complex64([0.8, 0.5j])).tofile("heard.cf32")
    return stbc.recordings.receive_file("heard.cf32", "got", code=CODE)


@pytest.mark.parametrize(
    ("names", "content", "used"),
    [
        ("a2 a3 b0 b1 b2", B, 3),
        ("a0 a1 a2 c3 other b0 b1 b2 c0", B, 3),
        ("b0 b1 b2 a0 a1 a2 a3 b0", B, 4),
        ("a2 a3 b0 b1 b2 a0 a1", A, 4),
        ("c0 a0 c1 a1 a2 a3 c2", A, 4),
        ("changed a1 a2 a3 b0 b1 b2", B, 3),
    ],
    ids=["fragment", "fragments", "two whole", "looped", "in turns", "wrong checksum"],
)
def test_the_first_whole_file_is_written(gr_stbc, names, content, used):
    ignored = len(names.split()) - used
    assert received(names) == stbc.recordings.Recovery(len(content), [], used, ignored)
    assert Path("got").read_bytes() == content
    assert {path.name for path in Path().iterdir()} == {"heard.cf32", "got"}


def test_of_fragments_the_largest_is_kept(gr_stbc):
    assert received("a3 a3 a3 a3 c0 c1 c3 b0").missing == [(200, 300)]
    assert Path("got.partial").read_bytes() == C[:200] + bytes(100) + C[300:]


def test_a_file_that_changed_while_it_was_sent_is_refused(gr_stbc):
    with pytest.raises(ValueError, match="checksum is wrong"):
        received("b2 changed a1 a2 a3")
    assert [path.name for path in Path().iterdir()] == ["heard.cf32"]
