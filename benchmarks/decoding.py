"""The array decoders against IT++."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from gnuradio import digital, stbc

from .itpp import Peer
from .measuring import Effort, Rate, Row, compare, mega_rate
from .other_commit import against_commit
from .workload import Workload, gaussian, working_snr

NAMES = {4: "QPSK", 16: "16-QAM", 64: "64-QAM"}


def _against_itpp(
    case: str, work: Workload, soft: bool, peer_codewords: int, effort: Effort
) -> Row:
    peer = Peer(work, soft, effort.size(peer_codewords))
    note = f"{work.snr_db:g} dB, BER {work.ber():.1e}"
    return compare(case, partial(work.rate, soft), peer.rate, effort, note=note)


def headline(effort: Effort) -> Iterator[Row]:
    """8x2, g=2, BER near 1e-3. Msample/s against IT++."""
    code = stbc.cuw_code(8, 2)
    for order, name in NAMES.items():
        points = stbc.qam(order)
        snr_db = working_snr(code, points, 2, effort.size(16384))
        held = Workload(code, points, 2, snr_db, effort.size(128), 2048)
        varying = Workload(code, points, 2, snr_db, effort.size(131072), 1)
        yield _against_itpp(f"{name} hard, held", held, False, 4096, effort)
        yield _against_itpp(f"{name} hard, varying", varying, False, 4096, effort)
        soft_codewords = {4: 8192, 16: 2048, 64: 512}[order]
        peer, ours = Peer(held, True, effort.size(soft_codewords)), partial(held.rate, True)
        for form, reuse in (("one call a group", False), ("set up once a channel", True)):
            theirs = partial(peer.rate, reuse)
            yield compare(f"{name} soft, held; IT++ {form}", ours, theirs, effort)


def fade(effort: Effort) -> Iterator[Row]:
    """8x2, g=2 at -5 dB, channel held. Msample/s against IT++."""
    for order, name in NAMES.items():
        work = Workload(stbc.cuw_code(8, 2), stbc.qam(order), 2, -5, effort.size(64), 1024)
        row = _against_itpp(f"{name} hard", work, False, 2048, effort)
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
        yield _against_itpp(f"{name}, held", held, False, 2048, effort)
        yield _against_itpp(f"{name}, varying", varying, False, 2048, effort)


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
        yield _against_itpp(name, work, True, peer_codewords, effort)


def _repeated_call(job: str, name: str, order: int, num_rx: int, samples: int, calls: int) -> Rate:
    """The same arrays each time, as fresh in the cache as a flowgraph's buffers are."""
    code, points = stbc.named_code(name), stbc.qam(order)
    count, snr_db = samples // code.block_length, {4: 12, 16: 20, 64: 26}[order]
    work = Workload(code, points, num_rx, snr_db, count, 1)
    y, symbols = work.y[:, 0], gaussian(np.random.default_rng(1), count, code.num_symbols)
    call = {
        "hard": lambda: stbc.decode(code, points, y, work.h),
        "soft": lambda: stbc.soft_decode(code, points, y, work.h, work.variance),
        "encode": lambda: stbc.encode(code, symbols),
    }[job]
    call()  # plans

    def run() -> None:
        for _ in range(calls):
            call()

    return lambda: mega_rate(run, calls * samples)


def arrays(effort: Effort) -> Iterator[Row]:
    """Array calls, a channel each codeword. Msample per CPU-second."""
    for job, name, order, num_rx, samples in (
        ("hard", "alamouti", 4, 2, 65536),
        ("soft", "alamouti", 16, 2, 65536),
        ("soft", "cuw:4:1", 4, 1, 65536),
        ("hard", "cuw:8:2", 4, 2, 16384),
        ("encode", "alamouti", 4, 1, 16384),
        ("encode", "cuw:8:2", 4, 1, 16384),
    ):
        link = name if job == "encode" else f"{name}, {num_rx} rx, {NAMES[order]}"
        calls = effort.size(2**22 // samples)
        prepare = partial(_repeated_call, job, name, order, num_rx, samples, calls)
        yield against_commit(f"{link}, {job}", prepare, effort, f"{samples} samples a call")


def priors_and_combining(effort: Effort) -> Iterator[Row]:
    """2 rx, 16-QAM, 20 dB, a channel each codeword. Msample/s against plain LLRs."""
    for name in ("alamouti", "cuw:8:2"):
        code, points = stbc.named_code(name), stbc.qam(16)
        work = Workload(code, points, 2, 20, effort.size(65536 // code.block_length), 1)
        y, samples = work.y[:, 0], work.y.size // 2
        soft = partial(stbc.soft_decode, code, points, y, work.h, work.variance)
        priors = np.random.default_rng(1).standard_normal(soft().shape, np.float32)
        for case, call in (
            ("LLRs with priors", partial(soft, priors=priors)),
            ("combine", partial(stbc.combine, code, y, work.h, work.variance)),
        ):
            ours, plain = partial(mega_rate, call, samples), partial(mega_rate, soft, samples)
            yield compare(f"{name}, {case}", ours, plain, effort)
