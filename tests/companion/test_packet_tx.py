"""The transmitter, in flowgraphs that Companion's own machinery checks and writes."""

import runpy

import numpy as np
from gnuradio import stbc

from companion.test_block_files import placed, platform  # noqa: F401
from link.air import transmitted


def add(block, **values):
    for name, value in values.items():
        block.params[name].set_value(str(value))
    return block


def generated(platform, graph, folder):  # noqa: F811
    add(graph.options_block, id="sender", generate_options="no_gui")
    graph.rewrite()
    graph.validate()
    assert [text for _, text in graph.iter_error_messages()] == []
    graph.grc_file_path = str(folder / "sender.grc")
    platform.Generator(graph, str(folder)).write()
    return runpy.run_path(str(folder / "sender.py"))["sender"]()


def test_a_file_source_feeds_the_transmitter(platform, tmp_path):  # noqa: F811
    (tmp_path / "file").write_bytes(bytes(2500))
    subject = placed(platform, "stbc_packet_tx", packet_bytes=1000, vector=True)
    graph = subject.parent

    source = graph.new_block("blocks_file_source")
    add(source, id="source", file=tmp_path / "file", type="byte", repeat=False)
    sink = add(graph.new_block("blocks_null_sink"), id="sink", vlen=3)
    graph.rewrite()
    graph.connect(source.sources[0], subject.sinks[1])
    graph.connect(subject.sources[0], sink.sinks[0])
    sender = generated(platform, graph, tmp_path)
    sender.run()
    assert sender.subject.packets_sent() == 3


def test_without_a_packet_length_only_the_message_port_shows(platform):  # noqa: F811
    subject = placed(platform, "stbc_packet_tx")
    assert [port.key for port in subject.active_sinks] == ["pdus"]


def test_variables_that_widgets_would_set_change_what_is_sent(platform, tmp_path):  # noqa: F811
    settings = {"constellation": "points", "ldpc": "rate", "amplitude": "level"}
    subject = placed(platform, "stbc_packet_tx", packet_bytes=300, vector=True, **settings)
    graph = subject.parent
    for name, value in [("order", 4), ("rate", "'1/2'"), ("level", 0.2)]:
        add(graph.new_block("variable"), id=name, value=value)
    add(graph.new_block("stbc_constellation"), id="points", order="order")
    sink = add(graph.new_block("blocks_vector_sink_x"), id="sink", vlen=3)
    source = add(graph.new_block("blocks_vector_source_x"), id="source", type="byte")
    add(source, vector="[0] * 300", repeat=False)
    graph.rewrite()
    graph.connect(source.sources[0], subject.sinks[1])
    graph.connect(subject.sources[0], sink.sinks[0])
    sender = generated(platform, graph, tmp_path)
    sender.set_order(64)
    sender.set_rate("5/6")
    sender.set_level(0.1)
    sender.run()
    expected = transmitted([bytes(300)], sender.code, stbc.qam(64), ldpc="5/6", amplitude=0.1)
    assert np.array_equal(sender.sink.data(), expected.ravel())
