"""The numeric arrays, and cell arrays of them, in a MATLAB file of version 5 to 7.

SciPy's reader trusts what a file says of itself, and can crash on a damaged one. So it is given
only the variables whose structure has been checked here.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_CELL_CLASS, _NUMERIC_CLASSES, _COMPLEX_FLAG = 1, range(6, 16), 0x800


def read_matlab(content: bytes, most_bytes: int) -> dict[str, Any]:
    try:
        from scipy.io import loadmat
    except ImportError:
        raise ValueError("MATLAB files need SciPy: install python3-scipy") from None
    if not content.startswith(b"MATLAB 5"):
        raise ValueError(
            "this kind of MATLAB file cannot be read; save it again with the option -v7"
        )
    order = "<" if content[126:128] == b"IM" else ">"
    checked, unpacked = [content[:_HEADER_BYTES]], 0
    for kind, body in _elements(content[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            body = zlib.decompressobj().decompress(body, most_bytes + 1)
            unpacked += len(body)
            if unpacked > most_bytes:
                raise ValueError(f"it unpacks to more than the limit of {most_bytes >> 20} MiB")
            ((kind, body),) = _elements(body, order)
        if kind == _MATRIX and _is_numeric(body, order, cell_allowed=True):
            checked.append(struct.pack(order + "II", _MATRIX, len(body)) + body)
    return {
        name: [np.asarray(cell) for cell in value.ravel()] if value.dtype == object else value
        for name, value in loadmat(io.BytesIO(b"".join(checked))).items()
        if isinstance(value, np.ndarray) and not name.startswith("__")
    }


def _elements(content: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(content):
        kind, size = struct.unpack_from(order + "II", content, position)
        start, step = position + 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # up to four bytes are stored in the tag itself
            kind, size, start, step = kind & 0xFFFF, min(4, kind >> 16), position + 4, 8
        if start + size > len(content):
            raise ValueError("it is damaged or cut short")
        yield kind, content[start : start + size]
        position += step


def _is_numeric(matrix: bytes, order: str, cell_allowed: bool) -> bool:
    elements = list(_elements(matrix, order))
    if len(elements) < 4 or len(elements[0][1]) != 8:
        return False
    (_, flags), (_, shape), _, *parts = elements
    (flag_bits,) = struct.unpack_from(order + "I", flags)
    if flag_bits & 0xFF == _CELL_CLASS and cell_allowed:
        count = math.prod(np.frombuffer(shape, order + "u4").tolist())
        return count == len(parts) and all(
            kind == _MATRIX and _is_numeric(body, order, False) for kind, body in parts
        )
    counted = len(parts) == (2 if flag_bits & _COMPLEX_FLAG else 1)
    return (
        flag_bits & 0xFF in _NUMERIC_CLASSES
        and counted
        and all(kind in _NUMBER_TYPES for kind, _ in parts)
    )
