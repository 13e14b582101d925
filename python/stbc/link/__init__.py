"""The packet link, the stages it is made of, and recordings of it."""

from .._native import (
    ofdm_demodulator,
    ofdm_modulator,
    packet_deframer,
    packet_format,
    packet_framer,
)
from ._blocks import packet_rx, packet_tx
from ._recordings import receive_file, transmit_file
from ._transfer import Recovery

__all__ = [
    "Recovery",
    "ofdm_demodulator",
    "ofdm_modulator",
    "packet_deframer",
    "packet_format",
    "packet_framer",
    "packet_rx",
    "packet_tx",
    "receive_file",
    "transmit_file",
]
