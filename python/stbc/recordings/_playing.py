"""Flowgraphs that play a recording into receivers, or packets into a file."""

import contextlib
import itertools
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from .._support.python_ends import ArraySink, ArraySource, PduSink, raise_errors
from ..link import packet_rx, packet_tx
from ._recording import Recording, Track, silence
from ._resampling import Resampling

_PACKETS_QUEUED = 32  # at either end, so that memory stays flat
_PAUSE = 0.002  # seconds
# For each of up to four antennas. With the default buffers, much time goes on waking threads.
_BUFFERED_SAMPLES = 1 << 16


def send(
    transmitter: packet_tx,
    num_tx: int,
    packets: Iterable[bytes],
    take: Callable[[NDArray[np.complex64]], object],
) -> None:
    """Hands the bursts to `take`, in pieces of (samples, num_tx)."""
    graph, sink = gr.top_block(), ArraySink(take, num_tx)
    for port in range(num_tx):
        graph.connect((transmitter, port), (sink, port))
    with _running(graph):
        for queued, packet in enumerate(packets):
            while queued - transmitter.packets_sent() > _PACKETS_QUEUED:
                raise_errors(sink)
                time.sleep(_PAUSE)
            transmitter.send(packet)
        transmitter.finish()
    raise_errors(sink)


def play(
    recording: Recording,
    ratio: float,
    listeners: Sequence[tuple[packet_rx, str, PduSink]],
    progress: Callable[[float], object] = lambda fraction: None,
) -> None:
    """Every receiver hears all antennas, and its named port feeds its sink.

    `ratio` is the recording's rate over the sent one. A pipe has no known end, and so no progress.
    """
    resampling = None if ratio == 1 else Resampling(ratio)
    # Silence pushes the last samples through the filter.
    flush = 4 * resampling.delay + math.ceil(64 * ratio) if resampling else 0
    sinks = [sink for _, _, sink in listeners]

    def paced(track: Track) -> Iterator[NDArray[np.complex64]]:
        done = 0
        pieces = recording.pieces(track, recording.length)
        for piece in itertools.chain(pieces, silence(flush, track.channels)):
            while max(sink.waiting() for sink in sinks) > _PACKETS_QUEUED:
                if stopping.wait(_PAUSE):
                    return
            raise_errors(*sinks)
            yield piece
            done += len(piece)
            if track is recording.tracks[0] and not recording.pipe:
                progress(done / (recording.length + flush))

    def stop() -> None:
        stopping.set()
        recording.stop_pipe()

    graph, stopping = gr.top_block(), threading.Event()
    sources = [ArraySource(paced(track), track.channels) for track in recording.tracks]
    buffered = 4 * _BUFFERED_SAMPLES // max(4, recording.channels)
    outputs = [
        (source, port)
        for source, track in zip(sources, recording.tracks, strict=True)
        for port in range(track.channels)
    ]
    for antenna, (source, port) in enumerate(outputs):
        source.set_min_output_buffer(port, buffered)  # without a port, it prints a line
        last: Any = resampling.block() if resampling else (source, port)
        if resampling:
            last.set_min_output_buffer(0, buffered)
            graph.connect((source, port), last)
        for receiver, _, _ in listeners:
            graph.connect(last, (receiver, antenna))
    for receiver, port_name, sink in listeners:
        graph.msg_connect(receiver, port_name, sink, "pdus")
    with _running(graph, stop):
        pass
    for sink in sinks:
        sink.drain()
    raise_errors(*sinks, *sources)
    for source in sources:
        source.exhaust()


@contextlib.contextmanager
def _running(graph: gr.top_block, on_stop: Callable[[], object] = lambda: None) -> Iterator[None]:
    graph.handle_sigint = False  # or wait() would swallow Ctrl-C, and half a result pass for all
    graph.start()
    try:
        yield
        graph.wait()
    except BaseException:
        on_stop()
        graph.stop()
        graph.wait()
        raise
