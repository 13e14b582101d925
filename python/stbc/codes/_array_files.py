"""The named arrays in a NumPy or MATLAB file. Sizes are checked before anything is unpacked."""

import io
import math
import struct
import warnings
import zipfile
import zlib
from typing import IO, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._native import MAX_WEIGHT_ENTRIES

MAX_FILE_BYTES = 64 * MAX_WEIGHT_ENTRIES

# A list is a MATLAB cell array of matrices, whose order of axes is plain.
Variables: TypeAlias = dict[str, NDArray[Any] | list[NDArray[Any]]]


def is_numpy(content: bytes) -> bool:
    return content.startswith((b"\x93NUMPY", b"PK"))


def is_matlab(content: bytes) -> bool:
    return content.startswith((b"MATLAB", b"# Created by Octave", b"\x89HDF"))


def read_variables(content: bytes) -> Variables:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _read_numpy(content) if is_numpy(content) else _read_matlab(content)
    except ValueError:
        raise
    except Exception as error:  # these libraries raise a dozen kinds of error for a damaged file
        raise ValueError(f"it is damaged ({type(error).__name__}: {error})") from error


def _read_numpy(content: bytes) -> Variables:
    if not content.startswith(b"PK"):
        return {"weights": _read_npy(io.BytesIO(content))}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_unpacked(sum(member.file_size for member in archive.infolist()))
        return {
            name.removesuffix(".npy"): _read_npy(io.BytesIO(archive.read(name)))
            for name in archive.namelist()
            if name.endswith(".npy")
        }


def _read_npy(stream: IO[bytes]) -> NDArray[Any]:
    npy: Any = np.lib.format
    major, _ = npy.read_magic(stream)
    shape, _, dtype = (npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded; save a plain array")
    _check_unpacked(math.prod(shape) * max(dtype.itemsize, 1))
    stream.seek(0)
    return np.asarray(np.load(stream, allow_pickle=False))


def _read_matlab(content: bytes) -> Variables:
    try:
        from scipy.io import loadmat, whosmat
    except ImportError:
        raise ValueError("MATLAB files need SciPy: install python3-scipy") from None

    if not content.startswith(b"MATLAB 5"):
        raise ValueError("this kind of MATLAB file cannot be read; save it again with the option -v7")
    _check_compressed(content)
    listed = [entry for entry in whosmat(io.BytesIO(content)) if entry[2] not in ("char", "struct")]
    _check_unpacked(sum(16 * math.prod(shape) for _, shape, _ in listed))
    names = [name for name, _, _ in listed]
    loaded = loadmat(io.BytesIO(content), variable_names=names)
    return {
        name: [np.asarray(cell) for cell in value.ravel()] if value.dtype == object else value
        for name, value in loaded.items()
        if isinstance(value, np.ndarray)
    }


def _check_compressed(content: bytes) -> None:
    """A cell array's header says nothing of what is inside, so this inflates it, up to the limit."""
    compressed, order = 15, "<" if content[126:128] == b"IM" else ">"
    position, total = 128, 0
    while position + 8 <= len(content):
        kind, size = struct.unpack_from(order + "II", content, position)
        position += 8 + size
        if kind == compressed:
            body = content[position - size : position]
            total += len(zlib.decompressobj().decompress(body, MAX_FILE_BYTES + 1))
            _check_unpacked(total)


def _check_unpacked(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(
            f"its arrays take more than {MAX_FILE_BYTES >> 20} MiB; "
            f"the limit for weights is {MAX_WEIGHT_ENTRIES} entries"
        )
