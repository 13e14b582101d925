"""The named arrays in a NumPy or MATLAB file. Sizes are checked before anything is unpacked."""

import io
import math
import warnings
import zipfile
from typing import IO, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._native import MAX_WEIGHT_ENTRIES
from ._matlab_files import read_matlab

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
            return (
                _read_numpy(content) if is_numpy(content) else read_matlab(content, MAX_FILE_BYTES)
            )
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
    shape, _, dtype = (npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0)(
        stream
    )
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded; save a plain array")
    _check_unpacked(math.prod(shape) * max(dtype.itemsize, 1))
    stream.seek(0)
    return np.asarray(np.load(stream, allow_pickle=False))


def _check_unpacked(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(
            f"its arrays take more than {MAX_FILE_BYTES >> 20} MiB; "
            f"the limit for weights is {MAX_WEIGHT_ENTRIES} entries"
        )
