"""Stopping and starting the receiver, and the stages that users wire themselves."""

import gc
import mmap
import threading
import time

import numpy as np
import pytest
from gnuradio import blocks, gr, stbc

from link.air import CODE, QPSK, Reception, cutter, faded, noisy, payloads, transmitted
from support import connect_all


def test_stop_does_not_wait_for_a_long_search():
    # Minutes of work: 24 bits a group, on a channel that cannot tell them apart.
    code, points = stbc.golden_code(), stbc.qam(64)
    samples = noisy(faded(transmitted(payloads(*[4095] * 20), code, points))[:, 0], 8)
    graph, receiver = gr.top_block(), stbc.packet_rx(code, points)
    graph.connect(blocks.vector_source_c(samples, True), receiver)
    graph.start()
    while not receiver.packets_seen():
        time.sleep(0.01)
    time.sleep(0.2)
    stopping = threading.Thread(target=lambda: (graph.stop(), graph.wait()), daemon=True)
    stopping.start()
    stopping.join(20)
    assert not stopping.is_alive()
    assert receiver.packets_failed() == 0


def test_a_second_run_counts_positions_afresh():
    packets = payloads(100, 100)
    samples = noisy(np.r_[np.zeros(500), faded(transmitted(packets))[:, 0]], 20)
    graph, receiver = gr.top_block(), stbc.packet_rx(CODE, QPSK)
    source = blocks.vector_source_c(samples)
    graph.connect(source, receiver)
    first = Reception(graph, receiver)
    offsets = first.values("sample_offset")
    source.rewind()
    second = Reception(graph, receiver)
    assert second.payloads == packets
    assert np.array_equal(second.values("sample_offset"), offsets)


class RoomGauge(gr.basic_block):
    """Plays samples, and notes the most room that it was offered. It ignores its input, without
    which GNU Radio would not pass a hierarchical block's limit on to it.
    """

    def __init__(self, samples):
        super().__init__("room_gauge", [np.complex64], [np.complex64])
        self.samples, self.position, self.room = samples, 0, 0

    def forecast(self, _, inputs):
        return [0] * inputs

    def general_work(self, _, outputs):
        self.room = max(self.room, len(outputs[0]))
        piece = self.samples[self.position :][: len(outputs[0])]
        outputs[0][: len(piece)] = piece
        self.position += len(piece)
        return len(piece) or -1


@pytest.mark.parametrize("holder", [False, True], ids=["block", "hierarchical"])
@pytest.mark.parametrize("limit", [512, 4096, 8192, 20_000, None])
def test_a_buffer_limit_before_the_receiver_holds_and_without_one_the_buffer_grows(limit, holder):
    gc.collect()  # another test's limit would count too
    packets = payloads(100, 4095)
    graph, receiver = gr.top_block(), stbc.packet_rx(CODE, QPSK)
    source = limited = RoomGauge(noisy(faded(transmitted(packets))[:, 0], 20))
    if holder:
        limited = gr.hier_block2("holder", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, 8))
        limited.connect(blocks.null_source(8), source, limited)
    else:
        graph.connect(blocks.null_source(8), source)
    if limit:
        limited.set_max_output_buffer(limit)
    graph.connect(limited, receiver)
    receptions = []  # their sinks stay connected, so they must stay alive
    for _ in range(2):
        source.position = source.room = 0
        receptions.append(Reception(graph, receiver))
        assert receptions[-1].payloads == packets
        # The scheduler offers half of a buffer, which is a whole number of pages.
        size = 2 * source.room
        assert size <= limit + mmap.PAGESIZE // 8 if limit else size > 100_000


@pytest.mark.parametrize("chunk", [None, 333])
def test_the_stages_decode_through_a_tone_and_count_what_was_cut_short(chunk):
    packets = payloads(100, 2000, 300, 1)
    bursts = [faded(transmitted([packet]), 2) for packet in packets]
    samples = noisy(np.vstack([bursts[0], bursts[1][:5000], *bursts[2:]]), 20)
    samples += 3 * np.exp(0.7j * np.arange(len(samples)))[:, None]
    graph, settings = gr.top_block(), stbc.link.packet_format(CODE, QPSK)
    demodulator = stbc.link.ofdm_demodulator(settings, 2)
    decoder = stbc.soft_decoder(CODE, QPSK, 2, "stream")
    deframer = stbc.link.packet_deframer(settings)
    for port in range(2):
        graph.connect(
            blocks.vector_source_c(samples[:, port].tolist()), cutter(chunk), (demodulator, port)
        )
    connect_all(graph, demodulator, decoder, 3)
    graph.connect(decoder, deframer)
    deframer.packets_seen, deframer._warnings = demodulator.packets_seen, list
    reception = Reception(graph, deframer)
    assert reception.payloads == [packets[0], *packets[2:]]
    assert (*reception.counters, demodulator.headers_failed()) == (4, 1, 0)
