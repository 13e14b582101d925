"""The array decoders against IT++."""

from collections.abc import Iterator
from functools import partial

from gnuradio import digital, stbc

from .itpp import Peer
from .measuring import Effort, Row, compare
from .workload import Workload, working_snr

NAMES = {4: "QPSK", 16: "16-QAM", 64: "64-QAM"}
TARGETS = {4: (400, 100, 150), 16: (200, 60, 300), 64: (100, 30, 500)}


def _against_itpp(
    case: str, work: Workload, soft: bool, peer_codewords: int, effort: Effort, target: int | None
) -> Row:
    peer = Peer(work, soft, effort.size(peer_codewords))
    note = f"{work.snr_db:g} dB, BER {work.ber():.1e}"
    return compare(case, partial(work.rate, soft), peer.rate, effort, target, note)


def headline(effort: Effort) -> Iterator[Row]:
    """8x2, g=2, BER near 1e-3. Msample/s against IT++."""
    code = stbc.cuw_code(8, 2)
    for order, (held_target, varying_target, soft_target) in TARGETS.items():
        name, points = NAMES[order], stbc.qam(order)
        snr_db = working_snr(code, points, 2, effort.size(16384))
        held = Workload(code, points, 2, snr_db, effort.size(128), 2048)
        varying = Workload(code, points, 2, snr_db, effort.size(131072), 1)
        yield _against_itpp(f"{name} hard, held", held, False, 4096, effort, held_target)
        yield _against_itpp(f"{name} hard, varying", varying, False, 4096, effort, varying_target)
        soft_codewords = {4: 8192, 16: 2048, 64: 512}[order]
        peer, ours = Peer(held, True, effort.size(soft_codewords)), partial(held.rate, True)
        for form, reuse in (("one call a group", False), ("set up once a channel", True)):
            theirs = partial(peer.rate, reuse)
            yield compare(f"{name} soft, held; IT++ {form}", ours, theirs, effort, soft_target)


def fade(effort: Effort) -> Iterator[Row]:
    """8x2, g=2 at -5 dB, channel held. Msample/s against IT++."""
    for order, name in NAMES.items():
        work = Workload(stbc.cuw_code(8, 2), stbc.qam(order), 2, -5, effort.size(64), 1024)
        row = _against_itpp(f"{name} hard", work, False, 2048, effort, None)
        yield Row(
            row.case, row.ours, row.peer, row.ratio, note=f"{8e3 / row.ours:.0f} ns a codeword"
        )


def large_groups(effort: Effort) -> Iterator[Row]:
    """Two receive antennas, BER near 1e-3, hard output. Msample/s against IT++."""
    for name, code, points in (
        ("8 tx, g=4, 16-QAM", stbc.cuw_code(8, 4), stbc.qam(16)),
        ("8 tx, g=4, 64-QAM", stbc.cuw_code(8, 4), stbc.qam(64)),
        ("16 tx, g=8, QPSK", stbc.cuw_code(16, 8), stbc.qam(4)),
        ("Golden, 16-QAM", stbc.golden_code(), stbc.qam(16)),
        ("Golden, 64-QAM", stbc.golden_code(), stbc.qam(64)),
        ("8 tx, g=2, 256-QAM", stbc.cuw_code(8, 2), stbc.qam(256)),
        ("8 tx, g=2, stock 16qam", stbc.cuw_code(8, 2), digital.constellation_16qam()),
    ):
        snr_db = working_snr(code, points, 2, effort.size(4096))
        held = Workload(code, points, 2, snr_db, effort.size(256), 128)
        varying = Workload(code, points, 2, snr_db, effort.size(16384), 1)
        yield _against_itpp(f"{name}, held", held, False, 2048, effort, 5)
        yield _against_itpp(f"{name}, varying", varying, False, 2048, effort, 5)


def soft_search(effort: Effort) -> Iterator[Row]:
    """Soft output by tree search, two receive antennas, channel held. Msample/s against IT++."""
    for name, code, points, peer_codewords in (
        ("8 tx, g=4, 16-QAM", stbc.cuw_code(8, 4), stbc.qam(16), 16),
        ("16 tx, g=8, QPSK", stbc.cuw_code(16, 8), stbc.qam(4), 16),
        ("Golden, 16-QAM", stbc.golden_code(), stbc.qam(16), 32),
        ("8 tx, g=2, 256-QAM", stbc.cuw_code(8, 2), stbc.qam(256), 8),
    ):
        snr_db = working_snr(code, points, 2, effort.size(4096))
        work = Workload(code, points, 2, snr_db, effort.size(32), 128)
        yield _against_itpp(name, work, True, peer_codewords, effort, None)
