"""Samples to and from a virtual radio, through gr-soapy or gr-uhd in this process."""

import numpy as np
from gnuradio import blocks, gr, soapy, uhd

from radios.harness import wait_until

RATE, FREQUENCY = 100e3, 915e6


def soapy_block(kind, radio, channels=1, gain=0, frequency=FREQUENCY, rate=RATE):
    block = getattr(soapy, kind)(radio.soapy, "fc32", channels, "", "", [""], [""])
    for channel in range(channels):
        block.set_sample_rate(channel, rate)
        block.set_frequency(channel, frequency)
        block.set_gain(channel, gain)
    return block


def uhd_block(kind, radio, channels=2, gain=0, frequency=FREQUENCY, rate=RATE):
    arguments = uhd.stream_args(cpu_format="fc32", channels=list(range(channels)))
    block = getattr(uhd, f"usrp_{kind}")(radio.uhd, arguments)
    block.set_samp_rate(rate)
    for channel in range(channels):
        block.set_center_freq(frequency, channel)
        block.set_gain(gain, channel)
    return block


def ports(block):
    return max(block.input_signature().max_streams(), block.output_signature().max_streams())


def exchange(sending, source, count):
    """Plays each sink's rows of samples in a loop, and returns the source's vector sinks.

    They hold at least `count` samples, and the last of those came after the sinks had started.
    """
    graph, heard = gr.top_block(), []
    for sink, rows in sending.items():
        for port, row in enumerate(rows):
            graph.connect(blocks.vector_source_c(list(map(complex, row)), True), (sink, port))
    for port in range(ports(source)):
        heard.append(blocks.vector_sink_c())
        graph.connect((source, port), heard[-1])
    graph.start()
    try:
        wait_until(lambda: all(sink.nitems_read(0) > 0.5 * RATE for sink in sending), "sending")
        enough = source.nitems_written(0) + count + (0.5 * RATE if sending else 0)
        wait_until(lambda: source.nitems_written(0) >= enough, "samples")
    finally:
        graph.stop()
        graph.wait()
    return heard


def steady(sending, source, count=8192):
    """(channels, count) samples from while the sinks were sending."""
    rows = [np.array(sink.data()) for sink in exchange(sending, source, 2 * count)]
    end = min(map(len, rows)) - count
    return np.array([row[end - count : end] for row in rows])
