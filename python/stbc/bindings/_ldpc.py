"""The LDPC code of 3GPP TS 38.212, on arrays and as blocks."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._support.arguments import numeric_array
from .._support.checked import checked


def _words(name: str, value: ArrayLike, length: str) -> NDArray[Any]:
    array = numeric_array(name, value)
    if array.dtype.kind == "c":
        raise ValueError(f"{name} must be real, not {array.dtype}")
    if array.ndim != 2:
        raise ValueError(f"{name} must have shape (words, {length}), not {array.shape}")
    return array


@checked
def ldpc_encode(bits: ArrayLike, n: int) -> NDArray[np.uint8]:
    """Encodes with the LDPC code of 5G (3GPP TS 38.212), with no CRC and no interleaver.

    Args:
        bits: Zeros and ones, of shape `(words, k)`, with `k` from 1 to 8448.
        n: The bits to send for each word, at most 2**24. From `k` = 40 on, any rate `k / n` up to
            5/6 is allowed, and long words allow up to 0.95.

    Returns:
        Zeros and ones, of shape `(words, n)`.

    Raises:
        ValueError: If `n` is too small for `k`. The message gives the least.

    Example:
        >>> from gnuradio import stbc
        >>> stbc.ldpc_encode([[1, 0, 1, 1] * 25], 200).shape
        (1, 200)
    """
    array = _words("bits", bits, "k")
    # Other types would wrap or round into bytes, which the encoder checks itself.
    if array.dtype not in (np.uint8, np.bool_) and np.any((array != 0) & (array != 1)):
        raise ValueError("bits must each be 0 or 1")
    return _native.ldpc_encode(array, n)


@checked
def ldpc_decode(
    llrs: ArrayLike, k: int, iterations: int = 25
) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
    """Decodes the words of `ldpc_encode` by belief propagation.

    Args:
        llrs: Log-likelihood ratios of shape `(words, n)`, which are read as float32. Positive means
            1, and 0 or NaN means unknown. Their scale does not matter, and they may be infinite.
        k: The message bits in each word.
        iterations: From 1 to 1000. A word stops sooner once its checks hold.

    Returns:
        The bits, of shape `(words, k)`, and a bool for each word: whether its parity checks hold,
        with no bit left unknown. If not, its bits are the decoder's best guess.

    Example:
        >>> from gnuradio import stbc
        >>> message = [[1, 0, 1, 1] * 25]
        >>> llrs = 2.0 * stbc.ldpc_encode(message, 200) - 1
        >>> llrs[0, :5] *= -1
        >>> bits, sound = stbc.ldpc_decode(llrs, 100)
        >>> bits.tolist() == message, sound.tolist()
        (True, [True])
    """
    array = _words("llrs", llrs, "n")
    if array.dtype.kind in "bu":
        raise ValueError(
            f"llrs must be negative for a 0, and {array.dtype} cannot be; "
            "for hard decisions, give 2.0 * bits - 1"
        )
    with np.errstate(over="ignore"):
        return _native.ldpc_decode(array.astype(np.float32, copy=False), k, iterations)


class ldpc_encoder(_native.ldpc_encoder):  # type: ignore[misc]
    """Encodes every `k` bits as `n`, as `ldpc_encode` does. Each byte holds one bit, its lowest.

    A last word that is not whole gives no output. Tags keep their fraction of their word.

    Args:
        k: The message bits in each word, from 1 to 8448.
        n: The bits to send for each word. From `k` = 40 on, any rate `k / n` up to 5/6 is allowed.

    Example:
        >>> from gnuradio import blocks, gr, stbc
        >>> graph, sink = gr.top_block(), blocks.vector_sink_b()
        >>> graph.connect(blocks.vector_source_b([1, 0] * 100), stbc.ldpc_encoder(100, 150), sink)
        >>> graph.run()
        >>> len(sink.data())
        300
    """

    @checked
    def __init__(self, k: int, n: int) -> None:
        super().__init__(k, n)


class ldpc_decoder(_native.ldpc_decoder):  # type: ignore[misc]
    """Decodes every `n` LLRs to `k` bits, one in each byte, as `ldpc_decode` does.

    The input must begin with a word. A word that fails gives the decoder's best guess, and its
    first bit carries the tag `ldpc_failed`. Other tags keep their fraction of their word.

    Args:
        k: The encoder's `k`.
        n: The encoder's `n`.
        iterations: From 1 to 1000. A word stops sooner once its checks hold.

    Example:
        >>> from gnuradio import blocks, gr, stbc
        >>> llrs = 2.0 * stbc.ldpc_encode([[1, 0] * 50], 150)[0] - 1
        >>> graph, sink = gr.top_block(), blocks.vector_sink_b()
        >>> graph.connect(blocks.vector_source_f(llrs), stbc.ldpc_decoder(100, 150), sink)
        >>> graph.run()
        >>> sink.data() == [1, 0] * 50
        True
    """

    @checked
    def __init__(self, k: int, n: int, iterations: int = 25) -> None:
        super().__init__(k, n, iterations)
