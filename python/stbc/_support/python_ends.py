"""Small Python blocks at the two ends of a flowgraph.

An exception inside a block would hang the flowgraph, so each keeps it for the caller instead.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray


class ArraySource(gr.sync_block):  # type: ignore[misc]
    """Plays (samples, channels) arrays, one output a channel."""

    def __init__(self, pieces: Iterator[NDArray[np.complex64]], channels: int) -> None:
        super().__init__("stbc_array_source", None, [np.complex64] * channels)
        self._pieces, self._rest = pieces, np.zeros((0, channels), np.complex64)
        self.error: Exception | None = None

    def work(self, input_items: Any, output_items: list[NDArray[Any]]) -> int:
        try:
            while not len(self._rest):
                self._rest = next(self._pieces)
        except Exception as error:
            self.error = None if isinstance(error, StopIteration) else error
            return int(gr.WORK_DONE)
        count = min(len(self._rest), len(output_items[0]))
        for items, column in zip(output_items, self._rest.T, strict=True):
            items[:count] = column[:count]
        self._rest = self._rest[count:]
        return count

    def exhaust(self) -> None:
        """After the run, which may end before the iterator has made its last checks."""
        for _ in self._pieces:
            pass


class ArraySink(gr.sync_block):  # type: ignore[misc]
    """Hands on (samples, channels) arrays."""

    def __init__(self, take: Callable[[NDArray[np.complex64]], object], channels: int) -> None:
        super().__init__("stbc_array_sink", [np.complex64] * channels, None)
        self._take = take
        self.error: Exception | None = None

    def work(self, input_items: list[NDArray[Any]], output_items: Any) -> int:
        try:
            self._take(np.column_stack(input_items))
        except Exception as error:
            self.error = error
            return int(gr.WORK_DONE)
        return len(input_items[0])


class PduSink(gr.basic_block):  # type: ignore[misc]
    """Hands on the payload and metadata of each PDU: bytes, or an array if it holds floats."""

    def __init__(self, take: Callable[[Any, Any], object]) -> None:
        super().__init__("stbc_pdu_sink", None, None)
        self._take, self._port = take, pmt.intern("pdus")
        self.error: Exception | None = None
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self._handle)

    def waiting(self) -> int:
        return int(self.to_basic_block().nmsgs(self._port))

    def drain(self) -> None:
        """After the run: the scheduler may end a block that still has messages waiting."""
        while (message := self.to_basic_block().delete_head_nowait(self._port)) is not None:
            self._handle(message)

    def _handle(self, message: Any) -> None:
        try:
            vector = pmt.cdr(message)
            payload = (
                np.array(pmt.f32vector_elements(vector), np.float32)
                if pmt.is_f32vector(vector)
                else bytes(pmt.u8vector_elements(vector))
            )
            self._take(payload, pmt.car(message))
        except Exception as error:
            self.error = self.error or error


def raise_errors(*blocks: ArraySource | ArraySink | PduSink) -> None:
    for block in blocks:
        if block.error:
            raise block.error
