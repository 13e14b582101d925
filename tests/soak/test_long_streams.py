"""Past 2^32 samples, where a 32-bit counter would wrap."""

import resource
import time
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, digital, gr, stbc

from link.air import CODE, QPSK, faded, noisy, transmitted
from support import connect_all, tag, tag_list

LONG = 2**32


def growth_in_megabytes(graph, block):
    """Of resident memory, from a tenth of the way to the end."""

    def resident():
        return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 2**20

    graph.start()
    sizes = []
    for goal in (LONG // 10, LONG):
        while block.nitems_read(0) < goal:
            time.sleep(0.5)
        sizes.append(resident())
    graph.wait()
    print(f"resident MB: {sizes[0]:.1f}, then {sizes[1]:.1f}")
    return sizes[1] - sizes[0]


def test_the_streaming_link():
    code, points, graph = stbc.alamouti_code(), stbc.qam(4), gr.top_block()
    pattern = np.random.default_rng(0).integers(4, size=2**16).tolist()
    source = blocks.vector_source_b(pattern, True, 1, [tag(5, "mark", 1)])
    encoder, decoder = stbc.encoder(code), stbc.decoder(code, points)
    channel, sink = stbc.fading_channel(2, 1, 60, 1000, doppler=1e-5), blocks.vector_sink_b()
    graph.connect(
        source, blocks.head(1, LONG + 2**16), digital.constellation_encoder_bc(points), encoder
    )
    connect_all(graph, encoder, channel, 2)
    graph.connect(channel, decoder, blocks.skiphead(1, LONG), sink)
    assert growth_in_megabytes(graph, decoder) < 5
    assert list(sink.data()) == pattern
    assert tag_list(sink) == [(5, "mark", 1)]


class Offsets(gr.basic_block):
    """A sink that stored whole PDUs would itself grow."""

    def __init__(self):
        super().__init__("offsets", None, None)
        self.offsets = []
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.keep)

    def keep(self, pdu):
        self.offsets.append(pmt.to_python(pmt.car(pdu))["sample_offset"])


def test_the_packet_receiver():
    period, graph = 2**20, gr.top_block()
    burst = faded(transmitted([b"soak"]))[:, 0]
    samples = noisy(np.pad(burst, (100, period - 100 - len(burst))), 20)
    head, receiver = blocks.head(8, LONG + 2 * period), stbc.packet_rx(CODE, QPSK)
    sink = Offsets()
    graph.connect(blocks.vector_source_c(samples, True), head, receiver)
    graph.msg_connect(receiver, "pdus", sink, "pdus")
    assert growth_in_megabytes(graph, head) < 1
    assert (receiver.packets_seen(), receiver.packets_failed()) == (LONG // period + 2, 0)
    assert sink.offsets[LONG // period] == LONG + 100
