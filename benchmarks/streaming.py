"""The blocks in flowgraphs, against stock blocks."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pmt
from gnuradio import analog, blocks, channels, gr, stbc

from .decoding import NAMES
from .measuring import Effort, Rate, Row, compare, flowgraph_rate
from .other_commit import accepted, against_commit
from .workload import Workload, working_snr

SAMPLE = gr.sizeof_gr_complex


def repeated(graph: gr.top_block, values: Any, count: int, tags: Any = ()) -> Any:
    head = blocks.head(SAMPLE, count)
    graph.connect(blocks.vector_source_c(values, True, 1, list(tags)), head)
    return head


def drain(graph: gr.top_block, block: Any, outputs: int, size: int = SAMPLE) -> None:
    for port in range(outputs):
        graph.connect((block, port), blocks.null_sink(size))


def _copies(graph: gr.top_block, sources: list[Any]) -> None:
    for source in sources:
        graph.connect(source, blocks.copy(SAMPLE), blocks.null_sink(SAMPLE))


def _encoding(code: stbc.Code, count: int, ours: bool, graph: gr.top_block) -> None:
    symbols = np.random.default_rng(1).choice(stbc.qam(4).points(), 4096)
    source = repeated(graph, symbols, count)
    if not ours:
        return _copies(graph, [source] * code.num_tx)
    encoder = stbc.encoder(code)
    graph.connect(source, encoder)
    return drain(graph, encoder, code.num_tx)


def _decoding(work: Workload, count: int, ours: bool, graph: gr.top_block) -> None:
    span = work.per_channel * work.code.block_length
    tags = [
        gr.python_to_tag(
            (i * span, pmt.intern("csi"), pmt.init_c32vector(h.size, h.ravel()), pmt.PMT_F)
        )
        for i, h in enumerate(work.h)
    ]
    sources = [
        repeated(graph, work.y[..., r].ravel(), count, tags * (r == 0)) for r in range(work.num_rx)
    ]
    if not ours:
        return _copies(graph, sources)
    decoder = stbc.decoder(work.code, work.constellation, work.num_rx)
    for port, source in enumerate(sources):
        graph.connect(source, (decoder, port))
    return drain(graph, decoder, 1, gr.sizeof_char)


def flowgraph(effort: Effort) -> Iterator[Row]:
    """8x2, g=2 in a flowgraph. Msample per CPU-second against blocks.copy on every stream."""
    code, count = stbc.cuw_code(8, 2), effort.size(1 << 23)
    cases = {"encoder": partial(_encoding, code)}
    for order in (4, 16):
        snr_db = working_snr(code, stbc.qam(order), 2, effort.size(16384))
        work = Workload(code, stbc.qam(order), 2, snr_db, 16, 256)
        cases[f"{NAMES[order]} decoder"] = partial(_decoding, work)
    for case, build in cases.items():
        ours, copies = (
            flowgraph_rate(partial(build, count, side), count) for side in (True, False)
        )
        yield compare(case, ours, copies, effort)


def _our_channel(doppler: float, count: int, graph: gr.top_block) -> None:
    source = repeated(graph, np.ones(4096), count)
    channel = stbc.fading_channel(8, 2, 10, 1, csi="none", doppler=doppler)
    for port in range(8):
        graph.connect(source, (channel, port))
    drain(graph, channel, 2)


def _stock_channel(doppler: float, count: int, graph: gr.top_block) -> None:
    source = repeated(graph, np.ones(4096), count)
    for r in range(2):
        total = blocks.add_cc()
        for t in range(8):
            graph.connect(
                source, channels.fading_model(8, doppler, False, 0, 8 * r + t), (total, t)
            )
        graph.connect(analog.noise_source_c(analog.GR_GAUSSIAN, 0.1**0.5, 1 + r), (total, 8))
        drain(graph, total, 1)


def channel(effort: Effort) -> Iterator[Row]:
    """8x2 Doppler fading, new every sample, and noise. Msample per CPU-second against stock."""
    many, few = effort.size(1 << 21), effort.size(1 << 16)
    for doppler in (1e-4, 1e-2):
        ours = flowgraph_rate(partial(_our_channel, doppler, many), many)
        stock = flowgraph_rate(partial(_stock_channel, doppler, few), few)
        yield compare(f"Doppler {doppler:g} of the sample rate", ours, stock, effort)


def _link(vector: bool, count: int, graph: gr.top_block) -> None:
    code, qpsk = stbc.cuw_code(8, 2), stbc.qam(4)
    ports: dict[str, Any] = {"vector": True} if vector else {}
    encoder = stbc.encoder(code, **ports)
    fading = stbc.fading_channel(8, 2, 10, code.block_length, 1, "stream", **ports)
    decoder = stbc.decoder(code, qpsk, 2, "stream", **ports)
    symbols = np.random.default_rng(1).choice(qpsk.points(), 4096)
    graph.connect(repeated(graph, symbols, count), encoder)
    for first, second in ((encoder, fading), (fading, decoder)):
        for port in range(first.output_signature().max_streams()):
            graph.connect((first, port), (second, port))
    drain(graph, decoder, 1, gr.sizeof_char)


def _link_rate(vector: bool, count: int) -> Rate:
    return flowgraph_rate(
        partial(_link, vector and bool(accepted(stbc.encoder, vector=True)), count), count
    )


def whole_link(effort: Effort) -> Iterator[Row]:
    """Encoder, fading channel and decoder: 8x2, g=2, QPSK, 10 dB, a new channel each codeword.

    Msample per CPU-second.
    """
    for case, vector in (("vector ports", True), ("a port for each antenna", False)):
        yield against_commit(case, partial(_link_rate, vector, effort.size(1 << 22)), effort)
