"""The receiver's window, on an X server."""

import pytest

from radios.examples import Listener, ask, ends_cleanly, free_port, send

SPAN_DB = 50


def test_the_plots_fit_and_show_the_very_last_packet(air, flowgraphs):
    """Through cables, links 0 and 3 are flat, and the crossed links 1 and 2 have only noise."""
    near, far, port = air.radio("near"), air.radio("far", paths=0, noise=-100), free_port()
    with Listener() as listener:
        receiver = flowgraphs.start("soapy_rx", far, f"--udp {listener.port}", window=True)
        flags = f"--udp {port} --test-rate 0"
        transmitter = flowgraphs.running("soapy_tx", near, flags, window=True)
        receiver.wait_for("running")
        assert not ask(receiver, "has_scroll_bars(graph)")
        sizes = ask(receiver, "[canvas(graph, plot).shape[:2] for plot in range(3)]")
        assert min(map(min, sizes)) > 250

        def height_after_one_packet(before=None):
            send(port, [bytes(300)])
            listener.take(1)

            def new_height():
                direct, _, _, other = ask(receiver, "link_heights(graph, 4)")
                is_new = direct and other and direct > 0.55 and abs(direct - (before or 0)) > 0.01
                return is_new and direct == pytest.approx(other, abs=0.01) and direct

            return receiver.wait_until(new_height, "the channel of one packet")

        first = height_after_one_packet()
        assert ask(receiver, "blue_pixels(graph, 0)") > 20 < ask(receiver, "blue_pixels(graph, 2)")
        ask(transmitter, "move_slider(graph, 'Gain (dB)', 7)")
        second = height_after_one_packet(first)
    assert (first - second) * SPAN_DB == pytest.approx(3, abs=0.5)
    receiver.wait_until(lambda: ask(receiver, "labels(graph)")["Packets seen"] == "2")

    ask(receiver, "Qt.QTimer.singleShot(100, graph.close)")
    assert receiver.wait() == 0 and "Traceback" not in receiver.output
    assert far.values("rx stop")
    ends_cleanly(transmitter)


def test_a_window_that_was_left_too_small_opens_large_enough(air, flowgraphs):
    first = flowgraphs.running("soapy_rx", air.radio("a"), window=True)
    ask(first, "graph.resize(300, 200)")
    first.wait_until(lambda: ask(first, "has_scroll_bars(graph)"))
    ask(first, "Qt.QTimer.singleShot(100, graph.close)")
    assert first.wait() == 0
    second = flowgraphs.running("soapy_rx", air.radio("a"), window=True)
    assert not ask(second, "has_scroll_bars(graph)")
