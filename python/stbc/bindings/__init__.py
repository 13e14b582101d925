"""The Python face of the C++ blocks and array functions."""

from . import _arrays
from ._arrays import *
from ._channel_blocks import channel_estimator, fading_channel, pilot_inserter
from ._coding_blocks import combiner, decoder, encoder, soft_decoder
from ._differential import (
    differential_decode,
    differential_decoder,
    differential_encode,
    differential_encoder,
)
from ._error_counter import error_counter
from ._ldpc import ldpc_decode, ldpc_decoder, ldpc_encode, ldpc_encoder

__all__ = [
    "channel_estimator",
    "combiner",
    "decoder",
    "differential_decode",
    "differential_decoder",
    "differential_encode",
    "differential_encoder",
    "encoder",
    "error_counter",
    "fading_channel",
    "ldpc_decode",
    "ldpc_decoder",
    "ldpc_encode",
    "ldpc_encoder",
    "pilot_inserter",
    "soft_decoder",
]
__all__ += _arrays.__all__
