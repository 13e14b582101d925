"""The packet link, and the stages it is made of."""

import typing as _typing

from ._receiver import packet_rx
from ._stages import ofdm_demodulator, ofdm_modulator, packet_deframer, packet_format, packet_framer
from ._transmitter import packet_tx

if _typing.TYPE_CHECKING:
    from ..recordings import Recovery, receive_file, transmit_file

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

# Released programs find these here. `recordings` imports this package, so they load on first use.
_IN_RECORDINGS = ("Recovery", "receive_file", "transmit_file")


def __dir__() -> list[str]:
    return [*globals(), *_IN_RECORDINGS]


if not _typing.TYPE_CHECKING:  # a type checker would accept any name

    def __getattr__(name: str) -> object:
        if name not in _IN_RECORDINGS:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from .. import recordings

        return getattr(recordings, name)
