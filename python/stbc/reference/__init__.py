"""Plain NumPy blocks with the C++ blocks' signatures: to read, to change, and to test against."""

from ._blocks import decoder, encoder, soft_decoder

__all__ = ["decoder", "encoder", "soft_decoder"]
