"""GNU Radio constellation objects with unit power and Gray labels."""

import functools
import re
from typing import Annotated, Any, TypeAlias

import numpy as np
from gnuradio import digital
from numpy.typing import ArrayLike, NDArray

from .._native import MAX_POINTS
from .._support.arguments import numeric_array
from .._support.checked import checked, wrong_kind
from .._support.warn import warn

_IGNORED_MAP = (
    "the constellation's symbol map (pre_diff_code) is ignored: a point's bits are its index in "
    "points(), so labels that the map made Gray are not. Use stbc.psk(), stbc.qam() or the STBC "
    "Constellation block, or give the points in the order of their labels, with no map"
)


def as_constellation(name: str, value: Any) -> Any:
    """A GNU Radio constellation as it is, or one made of a plain array of points."""
    if isinstance(value, digital.constellation):
        return without_map(value) if value.apply_pre_diff_code() else value
    try:
        points = numeric_array(name, value)
    except ValueError:
        points = None
    if points is None or points.ndim != 1:
        raise wrong_kind(name, "given as a constellation object or a list of points", value)
    if not 2 <= len(points) <= MAX_POINTS:
        raise ValueError(f"{name} must have from 2 to {MAX_POINTS} points, not {len(points)}")
    return constellation_of(points, symmetry=1)


def without_map(constellation: Any) -> Any:
    """Warns of a map that moves a label. The calls that the result is passed on to then do not."""
    mapped = list(constellation.pre_diff_code())
    if mapped == list(range(len(mapped))) or constellation.dimensionality() != 1:
        return constellation
    warn(_IGNORED_MAP)
    return constellation_of(constellation.points(), constellation.rotational_symmetry())


# A gnuradio.digital.constellation, which has no type information, or an array of points.
Constellation: TypeAlias = Annotated[Any, as_constellation]


def points_of(constellation: Constellation) -> list[complex]:
    if (dimensions := constellation.dimensionality()) != 1:
        raise ValueError(f"the constellation must have dimensionality 1, not {dimensions}")
    return list(constellation.points())


@checked
def qam(order: int) -> Constellation:
    """QAM with 4, 8, 16, 32, 64, 128 or 256 points.

    The high bits of an index choose the I level and the low bits the Q level, each Gray-coded from
    the most negative. Orders 8, 32 and 128 are rectangles, wider in I: a cross has no Gray labels.

    Args:
        order: The number of points.

    Returns:
        A GNU Radio constellation of unit mean energy. It can be copied and pickled.

    Example:
        >>> len(qam(16).points())
        16
    """
    bits = _bits("qam", order, range(2, 9))
    in_phase, quadrature = _gray_levels(bits - bits // 2), _gray_levels(bits // 2)
    points = (in_phase[:, None] + 1j * quadrature).ravel()
    return constellation_of(
        points / np.sqrt(np.mean(abs(points) ** 2)), symmetry=2 if bits % 2 else 4
    )


@checked
def psk(order: int) -> Constellation:
    """PSK with 2, 4, 8 or 16 points. psk(2) is -1, 1 and psk(4) is qam(4); the rest start at 1.

    Args:
        order: The number of points.

    Returns:
        A GNU Radio constellation of unit energy, with Gray labels. It can be copied and pickled.

    Example:
        >>> psk(2).points()
        [(-1+0j), (1+0j)]
    """
    bits = _bits("psk", order, range(1, 5))
    if bits == 1:
        return constellation_of(_gray_levels(1), symmetry=2)
    if bits == 2:
        return qam(4)
    return constellation_of(np.exp(2j * np.pi * _gray_positions(bits) / 2**bits), symmetry=2**bits)


@checked
def named_constellation(name: str) -> Constellation:
    """The constellation of `psk` or `qam` that a name stands for.

    Args:
        name: bpsk, qpsk, 8psk, 16psk, or 4qam to 256qam. "16-QAM" and "qam16" are read too.

    Example:
        >>> named_constellation("16qam").arity()
        16
    """
    plain = name.lower().replace("-", "")
    plain = {"bpsk": "2psk", "qpsk": "4psk"}.get(plain, plain)
    if match := re.fullmatch(r"([0-9]{1,4})(qam|psk)|(qam|psk)([0-9]{1,4})", plain):
        return (qam if "qam" in plain else psk)(int(match[1] or match[4]))
    raise ValueError(
        f"no constellation is named {name!r}; use bpsk, qpsk, 8psk, 16psk or 4qam to 256qam"
    )


def constellation_name(constellation: Constellation) -> str | None:
    """The name that named_constellation() turns into the same points, if there is one."""
    names = ["bpsk", "qpsk", "8psk", "16psk", *(f"{2**bits}qam" for bits in range(3, 9))]
    points = constellation.points()
    return next((name for name in names if _named_points(name) == points), None)


@functools.cache
def _named_points(name: str) -> list[complex]:
    return list(named_constellation(name).points())


def _bits(family: str, order: int, choices: range) -> int:
    for bits in choices:
        if order == 2**bits:
            return bits
    orders = ", ".join(str(2**bits) for bits in choices)
    raise ValueError(f"the order of {family} must be one of {orders} points, not {order!r}")


def _gray_positions(bits: int) -> NDArray[np.intp]:
    """Where each label stands in the Gray sequence."""
    positions = np.arange(2**bits)
    return np.argsort(positions ^ (positions >> 1))


def _gray_levels(bits: int) -> NDArray[np.float64]:
    return np.asarray(2.0 * _gray_positions(bits) - (2**bits - 1))


def constellation_of(points: ArrayLike, symmetry: int) -> Constellation:
    return _PicklableConstellation(
        [complex(point) for point in np.ravel(points)],
        [],
        symmetry,
        1,
        digital.constellation.NO_NORMALIZATION,
    )


class _PicklableConstellation(digital.constellation_calcdist):  # type: ignore[misc]
    """A copy has no table of soft decisions, which GNU Radio cannot restore in every version."""

    # Stored pickles name constellation_of(), so it must keep its name and its arguments.
    def __reduce__(self) -> tuple[Any, ...]:
        return constellation_of, (self.points(), self.rotational_symmetry())
