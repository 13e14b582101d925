"""The former path of `_support.python_ends`."""

from .._support.python_ends import ArraySink, ArraySource, PduSink, raise_errors

__all__ = ["ArraySink", "ArraySource", "PduSink", "raise_errors"]
