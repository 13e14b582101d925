"""The packet transmitter, and the packets' error correction."""

from collections.abc import Iterator
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np
from gnuradio import blocks, fec, gr, stbc
from gnuradio.stbc import _native

from .measuring import Effort, Rate, Row, compare, mega_rate
from .other_commit import against_commit


def _sending(code_name: str, order: int, size: int, packets: int, **options: str) -> Rate:
    code, rng = stbc.named_code(code_name), np.random.default_rng(1)

    def run(count: int, samples: int) -> tuple[float, int]:
        graph, block = gr.top_block(), stbc.packet_tx(code, stbc.qam(order), **options)
        for _ in range(count):
            block.send(rng.bytes(size))
        block.finish()
        sink = blocks.null_sink(gr.sizeof_gr_complex)
        for port in range(code.num_tx):
            graph.connect((block, port), (sink, port))
        rate = mega_rate(graph.run, samples)
        if block.packets_sent() != count:
            raise RuntimeError("packet_tx lost packets")
        return rate, sink.nitems_read(0)

    _, burst = run(1, 1)
    return lambda: run(packets, packets * burst)[0]


_CASES = [
    ("Alamouti, 16-QAM, 1500 bytes", "alamouti", 16, 1500, 500),
    ("cuw:4:1, QPSK, 500 bytes", "cuw:4:1", 4, 500, 400),
    ("cuw:8:1, 64-QAM, 1500 bytes", "cuw:8:1", 64, 1500, 150),
]


def transmitter(effort: Effort) -> Iterator[Row]:
    """packet_tx into a null sink, with the convolutional code. Msample per CPU-second."""
    for case, *settings, packets in _CASES:
        yield against_commit(case, partial(_sending, *settings, effort.size(packets)), effort)


def transmitter_ldpc(effort: Effort) -> Iterator[Row]:
    """The same with LDPC of rate 1/2, against the convolutional code."""
    for case, *settings, packets in _CASES:
        sending = partial(_sending, *settings, effort.size(packets))
        yield compare(case, sending(ldpc="1/2"), sending(), effort)


def _our_decoding(size: int, raw_ber: float, packets: int) -> Rate:
    coder = _native.PayloadCoder(stbc.link.packet_format(stbc.alamouti_code(), stbc.qam(16)))
    rng = np.random.default_rng(1)
    payload = rng.bytes(size)
    slots = coder.encode(payload)
    deviation = -1 / NormalDist().inv_cdf(raw_ber)
    llrs = (2.0 * slots - 1 + rng.normal(0, deviation, len(slots))).astype(np.float32)
    if coder.decode(llrs, size) != payload:
        raise RuntimeError("the packet was not decoded")
    return lambda: mega_rate(
        lambda: [coder.decode(llrs, size) for _ in range(packets)], 8 * size * packets
    )


def _stock_decoding(size: int, packets: int) -> Rate:
    def run() -> float:
        decoder: Any = fec.cc_decoder.make(8 * size, 7, 2, [109, 79], 0, 0, fec.CC_TERMINATED)
        graph, head = gr.top_block(), blocks.head(1, packets * 2 * (8 * size + 6))
        graph.connect(blocks.null_source(1), head, fec.decoder(decoder, 1, 1), blocks.null_sink(1))
        return mega_rate(graph.run, 8 * size * packets)

    return run


def error_correction(effort: Effort) -> Iterator[Row]:
    """Payload Mbit per CPU-second, from LLRs to checked bytes, against gr-fec's Viterbi alone."""
    for size, raw_ber in [(1500, 1e-4), (1500, 1e-3), (1500, 0.02), (100, 1e-3)]:
        packets = effort.size(3_000_000 // size)
        ours, stock = _our_decoding(size, raw_ber, packets), _stock_decoding(size, packets // 2)
        yield compare(f"{size} bytes, {raw_ber:.2%} of the coded bits wrong", ours, stock, effort)
