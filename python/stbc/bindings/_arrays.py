"""Encoding and decoding without a flowgraph. The same kernels run, and the GIL is released."""

from typing import Any

import numpy as np
from gnuradio import digital
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._native import Code
from .._support.arguments import numeric_array
from .._support.checked import checked, wrong_kind
from .._support.warn import warn
from ..codes._constellations import Constellation, as_constellation, points_of, without_map

__all__ = [
    "combine",
    "decode",
    "encode",
    "instruction_set",
    "joint_bits",
    "soft_decode",
]

_SAMPLE = np.dtype(np.complex64)


@checked
def encode(code: Code, symbols: ArrayLike) -> NDArray[np.complex64]:
    """Makes codewords of complex symbols.

    Args:
        code: The space-time code.
        symbols: Shape `(n, num_symbols)`.

    Returns:
        Shape `(n, block_length, num_tx)`: rows are time, and columns are antennas.

    Example:
        >>> from gnuradio import stbc
        >>> code = stbc.alamouti_code(total_power=2)
        >>> stbc.encode(code, [[1, 2j]])[0].tolist() == [[1, 2j], [2j, 1]]
        True
    """
    return _native.encode(code, numeric_array("symbols", symbols))


# The three receivers check their own arguments, since @checked would add a tenth to a short call.
def decode(
    code: Code, constellation: Constellation, y: ArrayLike, h: ArrayLike
) -> NDArray[np.uint8]:
    """Maximum-likelihood decisions: the symbols that minimise `|Y - SH|^2`.

    A codeword whose channel or samples are unusable comes out as zeros, with a `RuntimeWarning`.

    Args:
        code: The space-time code.
        constellation: A GNU Radio constellation, or an array of points.
        y: The received samples, of shape `(n, block_length, num_rx)`.
        h: The channel: `(num_tx, num_rx)` for all codewords, or `(n, num_tx, num_rx)`.

    Returns:
        Indices into the constellation's points, of shape `(n, num_symbols)`.

    Raises:
        ValueError: If a shape is wrong, or `joint_bits` is over the limit.

    Example:
        >>> from gnuradio import stbc
        >>> code, qpsk, h = stbc.alamouti_code(), stbc.qam(4), [[1], [0.5j]]
        >>> stbc.decode(code, qpsk, stbc.encode(code, [[1 + 1j, -1 + 1j]]) @ h, h).tolist()
        [[3, 1]]
    """
    indices, bad_channels, bad_samples, mapped = _native.decode(*_link(code, constellation, y, h))
    if mapped:
        without_map(constellation)  # for its warning
    if bad_channels or bad_samples:
        _warn_of_erasures(bad_channels, bad_samples)
    return indices


def soft_decode(
    code: Code,
    constellation: Constellation,
    y: ArrayLike,
    h: ArrayLike,
    noise_variance: ArrayLike,
    *,
    scale: float = 1.0,
    clip: float | None = None,
    priors: ArrayLike | None = None,
    exact: bool = True,
) -> NDArray[np.float32]:
    """Max-log log-likelihood ratios (LLRs). Positive means 1.

    Each is the least `|Y - SH|^2 / noise_variance` with the bit at 0, less the least with it at 1.
    A codeword whose channel or samples are unusable comes out as zeros, with a `RuntimeWarning`.

    Args:
        code: The space-time code.
        constellation: A GNU Radio constellation, or an array of 2, 4, 8, ... points.
        y: The received samples, of shape `(n, block_length, num_rx)`.
        h: The channel: `(num_tx, num_rx)` for all codewords, or `(n, num_tx, num_rx)`.
        noise_variance: Of one complex sample: a number, or shape `(n,)` for each codeword's own.
        scale: Multiplies the LLRs.
        clip: Then limits them to plus or minus this, which also shortens large searches.
        priors: What is known of the bits beforehand, as LLRs with the result's shape and sign;
            infinite for a known bit. The result includes them, before `scale` and `clip`, so
            subtract them to get extrinsic LLRs. An erased codeword gives its priors.
        exact: False allows approximate LLRs, which are much faster for large groups and have no
            limit on `joint_bits`. They need the true noise variance. Groups of up to 8 bits still
            get exact LLRs, and get them faster if there are priors.

    Returns:
        Shape `(n, num_symbols * bits_per_symbol)`, each symbol's most significant bit first.

    Raises:
        ValueError: If a shape is wrong, a number is not positive, or a group is too large. For
            exact LLRs, that is over 24 `joint_bits`.

    Example:
        >>> from gnuradio import stbc
        >>> code, bpsk = stbc.linear_code([[[1]], [[1j]]]), stbc.psk(2)
        >>> stbc.soft_decode(code, bpsk, [[[0.5]], [[0.5]]], [[1]], [1, 0.25]).tolist()
        [[2.0], [8.0]]
    """
    link = _link(code, constellation, y, h)
    if not (isinstance(scale, float) and clip is None and isinstance(exact, bool)):
        scale, clip, exact = _options(scale, clip, exact)
    common, each = _noise_variances(noise_variance)
    known = None if priors is None else _scaled_priors(priors, scale)
    llrs, bad_channels, bad_samples, mapped = _native.soft_decode(
        *link, common, scale, clip or 0.0, each, known, exact
    )
    if mapped:
        without_map(constellation)  # for its warning
    if bad_channels or bad_samples:
        _warn_of_erasures(bad_channels, bad_samples)
    return llrs


def combine(
    code: Code, y: ArrayLike, h: ArrayLike, noise_variance: float = 0
) -> NDArray[np.complex64]:
    """Linear estimates of the symbols, to look at or to slice.

    For an orthogonal code this is maximal-ratio combining, and slicing it gives the decisions of
    `decode`. For other codes `decode` makes fewer errors. A codeword whose channel or samples are
    unusable comes out as zeros, with a `RuntimeWarning`.

    Args:
        code: The space-time code.
        y: The received samples, of shape `(n, block_length, num_rx)`.
        h: The channel: `(num_tx, num_rx)` for all codewords, or `(n, num_tx, num_rx)`.
        noise_variance: Of one complex sample. Zero gives zero forcing (least squares), and more
            the unbiased minimum mean square error estimate for symbols of unit energy.

    Returns:
        Shape `(n, num_symbols)`, on the scale of the symbols that were sent.

    Raises:
        ValueError: If a shape is wrong, or the noise variance is negative or not finite.

    Example:
        >>> from gnuradio import stbc
        >>> code, h = stbc.alamouti_code(), [[1], [0.5j]]
        >>> stbc.combine(code, stbc.encode(code, [[1 + 2j, 3 - 1j]]) @ h, h).round(3).tolist()
        [[(1+2j), (3-1j)]]
    """
    if not (isinstance(code, Code) and isinstance(noise_variance, float)):
        code, noise_variance = _combining_options(code, noise_variance)
    estimates, bad_channels, bad_samples = _native.combine(
        code, _samples("y", y), _samples("h", h), noise_variance
    )
    if bad_channels or bad_samples:
        _warn_of_erasures(bad_channels, bad_samples)
    return estimates


@checked
def joint_bits(code: Code, constellation: Constellation, soft: bool = False) -> float:
    """The most bits that a decoder must decide together. Its work can double with each one.

    Decoders refuse more than 24, except for LLRs with `exact=False`.

    Args:
        code: The space-time code.
        constellation: A GNU Radio constellation, or an array of points.
        soft: For LLRs, which need more if a bit depends on both I and Q.

    Example:
        >>> from gnuradio import stbc
        >>> [stbc.joint_bits(stbc.alamouti_code(), c) for c in (stbc.qam(64), stbc.psk(16))]
        [3.0, 4.0]
    """
    return _native.joint_bits(code, points_of(constellation), soft)


def instruction_set() -> str:
    """The kernels in use: "AVX-512", "AVX2", "SSE4", "NEON" or "portable"."""
    return _native.instruction_set()


def _link(
    code: Any, constellation: Any, y: Any, h: Any
) -> tuple[Code, Any, NDArray[Any], NDArray[Any]]:
    if not isinstance(code, Code):
        raise wrong_kind("code", "given as a Code", code)
    if not isinstance(constellation, digital.constellation):
        constellation = as_constellation("constellation", constellation)
    return code, constellation, _samples("y", y), _samples("h", h)


def _samples(name: str, given: Any) -> NDArray[Any]:
    is_ready = type(given) is np.ndarray and given.dtype is _SAMPLE
    return given if is_ready else numeric_array(name, given)


@checked
def _options(scale: float, clip: float | None, exact: bool) -> tuple[float, float | None, bool]:
    return scale, clip, exact


@checked
def _combining_options(code: Code, noise_variance: float) -> tuple[Code, float]:
    return code, noise_variance


def _noise_variances(given: Any) -> tuple[float, NDArray[Any] | None]:
    """One for all codewords, or a stand-in and one for each."""
    if isinstance(given, float):
        return given, None
    try:
        values = np.asarray(given)
        if values.dtype.kind in "biuf" or (values.dtype.kind == "O" and values.ndim == 0):
            return (float(values.item()), None) if values.size == 1 else (1.0, values)
    except (TypeError, ValueError, OverflowError):
        pass
    raise wrong_kind("noise_variance", "a real number, or one for each codeword", given)


def _scaled_priors(given: ArrayLike, scale: float) -> NDArray[np.float32]:
    priors = numeric_array("priors", given)
    if priors.dtype.kind == "c" or np.isnan(priors.max(initial=0)):  # one NaN makes the max NaN
        raise ValueError("priors must be real LLRs, with no NaN; 0 says that nothing is known")
    with np.errstate(over="ignore", invalid="ignore"):  # an infinite prior is a known bit
        return np.asarray(priors if scale == 1 else priors * np.float64(scale), np.float32)


def _warn_of_erasures(bad_channels: int, bad_samples: int) -> None:
    for count, cause in (
        (bad_channels, "the channel is zero, not finite or out of range"),
        (bad_samples, "the samples are not finite or are out of range"),
    ):
        if count:
            warn(f"{count} codewords erased: {cause}", RuntimeWarning)
