"""Space-time block codes for GNU Radio, with exact maximum-likelihood decoding."""

from . import analysis, link, reference, simulation
from ._arrays import decode, encode, instruction_set, soft_decode
from ._constellations import named_constellation, psk, qam
from ._native import (
    Code,
    __version__,
    channel_estimator,
    decoder,
    encoder,
    fading_channel,
    pilot_inserter,
    soft_decoder,
)
from .codes import *
from .link import packet_rx, packet_tx
