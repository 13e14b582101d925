"""Space-time block codes for GNU Radio, with exact maximum-likelihood decoding."""

from . import reference
from ._arrays import decode, encode, instruction_set, soft_decode
from ._constellations import psk, qam
from ._native import Code, __version__, decoder, encoder, fading_channel, soft_decoder
from .codes import *
from .link import *
