"""The blocks that turn symbols into codewords, and back."""

from numpy.typing import ArrayLike

from .. import _native
from .._native import Code
from .._support.arguments import numeric_array
from .._support.checked import checked
from ..codes._constellations import Constellation


class encoder(_native.encoder):  # type: ignore[misc]
    """Complex symbols in, a complex stream for each transmit antenna out.

    Every `code.num_symbols` inputs make `code.block_length` samples on each antenna. Tags go to
    every output, at the same fraction of their codeword.

    Args:
        code: The space-time block code.
        vector: One port, whose items hold a sample of each antenna, in place of one for each.

    Example:
        >>> from gnuradio import blocks, gr, stbc
        >>> graph, sink = gr.top_block(), blocks.vector_sink_c(2)
        >>> block = stbc.encoder(stbc.alamouti_code(total_power=2), vector=True)
        >>> graph.connect(blocks.vector_source_c([1, 2j]), block, sink)
        >>> graph.run()
        >>> sink.data() == [1, 2j, 2j, 1]
        True
    """

    @checked
    def __init__(self, code: Code, *, vector: bool = False) -> None:
        super().__init__(code, vector)


class decoder(_native.decoder):  # type: ignore[misc]
    """Exact maximum-likelihood decisions: samples in, a byte for each symbol out.

    Each byte is an index into the constellation's points. A codeword with no usable channel, or
    with samples that are not finite, comes out as zeros, with a warning in the log.

    Args:
        code: The transmitter's code.
        constellation: A GNU Radio constellation, or an array of points.
        num_rx: Receive antennas, from 1 to 64.
        csi: "tag" takes the channel from `csi` tags, the `csi` message port and set_csi().
            "stream" reads one channel for each codeword from one more input, the last.
        vector: One port, whose items hold a sample of each antenna, in place of one for each.

    Example:
        >>> from gnuradio import blocks, gr, stbc
        >>> code, qpsk, h = stbc.alamouti_code(), stbc.qam(4), [[1], [0.5j]]
        >>> y = stbc.encode(code, [[1 + 1j, -1 + 1j]]) @ h
        >>> graph, block, sink = gr.top_block(), stbc.decoder(code, qpsk), blocks.vector_sink_b()
        >>> block.set_csi(h)
        >>> graph.connect(blocks.vector_source_c(y.ravel()), block, sink)
        >>> graph.run()
        >>> sink.data()
        [3, 1]
    """

    @checked
    def __init__(
        self,
        code: Code,
        constellation: Constellation,
        num_rx: int = 1,
        csi: str = "tag",
        *,
        vector: bool = False,
    ) -> None:
        super().__init__(code, constellation, num_rx, csi, vector)

    @checked
    def set_csi(self, h: ArrayLike) -> None:
        """Use these gains, (num_tx, num_rx) or flat, from now on. Safe while running."""
        super().set_csi(numeric_array("h", h))


class soft_decoder(_native.soft_decoder):  # type: ignore[misc]
    """Max-log log-likelihood ratios (LLRs): samples in, a float for each bit out.

    Positive means 1, and a symbol's most significant bit comes first. Erased codewords have LLR 0.

    Args:
        code: The transmitter's code.
        constellation: A GNU Radio constellation, or an array of 2, 4, 8, ... points.
        num_rx: Receive antennas, from 1 to 64.
        csi: "tag" takes the channel from `csi` tags, the `csi` message port and set_csi().
            "stream" reads one channel for each codeword from one more input, the last.
        noise_variance: Of one complex sample, 10**(-snr_db / 10). A `noise_variance` tag on the
            first input replaces it.
        scale: Multiplies each LLR.
        clip: Limits each LLR, after scaling, to plus or minus this. None or 0 for no limit.
        vector: One port, whose items hold a sample of each antenna, in place of one for each.
        exact: False allows approximate LLRs, which are much faster for large groups and have no
            limit on `joint_bits`. They need the true noise variance.

    Example:
        >>> from gnuradio import blocks, gr, stbc
        >>> graph, sink = gr.top_block(), blocks.vector_sink_f()
        >>> block = stbc.soft_decoder(stbc.linear_code([[[1]], [[1j]]]), [-1, 1], clip=3)
        >>> block.set_csi([1])
        >>> graph.connect(blocks.vector_source_c([0.5, -2]), block, sink)
        >>> graph.run()
        >>> sink.data()
        [2.0, -3.0]
    """

    @checked
    def __init__(
        self,
        code: Code,
        constellation: Constellation,
        num_rx: int = 1,
        csi: str = "tag",
        noise_variance: float = 1.0,
        *,
        scale: float = 1.0,
        clip: float | None = None,
        vector: bool = False,
        exact: bool = True,
    ) -> None:
        super().__init__(
            code, constellation, num_rx, csi, noise_variance, scale, clip or 0, vector, exact
        )

    @checked
    def set_csi(self, h: ArrayLike) -> None:
        """Use these gains, (num_tx, num_rx) or flat, from now on. Safe while running."""
        super().set_csi(numeric_array("h", h))

    @checked
    def set_noise_variance(self, noise_variance: float) -> None:
        """That of one complex sample; positive. Safe while running."""
        super().set_noise_variance(noise_variance)

    def noise_variance(self) -> float:
        """The value last given, or last read from a tag."""
        return float(super().noise_variance())


class combiner(_native.combiner):  # type: ignore[misc]
    """Linear estimates of the symbols: samples in, complex symbols out. See combine().

    They are for looking at, and for stock blocks. For an orthogonal code, slicing them is maximum
    likelihood; for other codes the decoder makes fewer errors. Erased codewords come out as zeros.

    Args:
        code: The transmitter's code.
        num_rx: Receive antennas, from 1 to 64.
        csi: "tag" takes the channel from `csi` tags, the `csi` message port and set_csi().
            "stream" reads one channel for each codeword from one more input, the last.
        noise_variance: Of one complex sample, for the unbiased minimum mean square error estimate;
            0 for zero forcing. A `noise_variance` tag on the first input replaces it.
        vector: One port, whose items hold a sample of each antenna, in place of one for each.

    Example:
        >>> from gnuradio import blocks, gr, stbc
        >>> code, h = stbc.alamouti_code(), [[1], [0.5j]]
        >>> y = stbc.encode(code, [[1 + 1j, 3 - 2j]]) @ h
        >>> graph, block, sink = gr.top_block(), stbc.combiner(code), blocks.vector_sink_c()
        >>> block.set_csi(h)
        >>> graph.connect(blocks.vector_source_c(y.ravel()), block, sink)
        >>> graph.run()
        >>> [f"{symbol:.2f}" for symbol in sink.data()]
        ['1.00+1.00j', '3.00-2.00j']
    """

    @checked
    def __init__(
        self,
        code: Code,
        num_rx: int = 1,
        csi: str = "tag",
        noise_variance: float = 0,
        *,
        vector: bool = False,
    ) -> None:
        super().__init__(code, num_rx, csi, noise_variance, vector)

    @checked
    def set_csi(self, h: ArrayLike) -> None:
        """Use these gains, (num_tx, num_rx) or flat, from now on. Safe while running."""
        super().set_csi(numeric_array("h", h))

    @checked
    def set_noise_variance(self, noise_variance: float) -> None:
        """That of one complex sample; 0 for zero forcing. Safe while running."""
        super().set_noise_variance(noise_variance)

    def noise_variance(self) -> float:
        """The value last given, or last read from a tag."""
        return float(super().noise_variance())
