"""The reference blocks: buffers, tags and messages around the NumPy maths."""

import time
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import ArrayLike, NDArray

from .._native import MAX_RX, Code
from .._support.arguments import numeric_array, positive_number, whole_number
from .._support.checked import checked
from ..codes._constellations import Constellation
from . import _tags
from ._channel_stream import ChannelStreamGuard
from ._detector import Detector

_Buffers = list[NDArray[Any]]
_MOST_CODEWORDS_A_CALL = 256
_SECONDS_A_CALL = 0.1  # stop() waits for the call in progress
_SECONDS_BETWEEN_WARNINGS = 5


class _CodewordBlock(gr.basic_block):  # type: ignore[misc]
    """Takes `widths[port]` items from each input for every `produced` that it writes."""

    def __init__(
        self, name: str, inputs: list[Any], outputs: list[Any], widths: list[int], produced: int
    ) -> None:
        super().__init__(name, inputs, outputs)
        self._widths, self._produced = widths, produced
        self._codewords_a_call = 1
        self.set_output_multiple(produced)
        self.set_max_output_buffer = self._limit_buffers
        self.set_relative_rate(produced, widths[0])
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def _limit_buffers(self, *arguments: int) -> None:
        """Takes the items, or a port and the items. With less than two codewords it would hang."""
        *port, items = arguments
        if 0 < items < 2 * self._produced:
            items = 2 * self._produced
            self.logger.warn(
                f"raising max_output_buffer to {items} items: it must hold two codewords"
            )
        self.gateway.set_max_output_buffer(*port, items)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [max(1, noutput_items // self._produced) * width for width in self._widths]

    def general_work(self, input_items: _Buffers, output_items: _Buffers) -> int:
        ports = list(zip(input_items, self._widths, strict=True))
        room = min(self._codewords_a_call, len(output_items[0]) // self._produced)
        count = min(room, *(len(items) // width for items, width in ports))
        if count:
            inputs = [items[: count * width].reshape(count, -1) for items, width in ports]
            start = time.monotonic()
            with np.errstate(all="ignore"):
                results = self._process(inputs)
            affordable = count * _SECONDS_A_CALL / max(time.monotonic() - start, 1e-6)
            self._codewords_a_call = int(np.clip(affordable, 1, _MOST_CODEWORDS_A_CALL))
            for items, result in zip(output_items, results, strict=True):
                items.reshape(-1)[: result.size] = result.ravel()
        for port, width in enumerate(self._widths):
            self.consume(port, count * width)
        return count * self._produced

    def _process(self, inputs: _Buffers) -> _Buffers:
        """One row a codeword in, and out."""
        raise NotImplementedError


class encoder(_CodewordBlock):
    """Complex symbols in, a stream for each antenna out. See stbc.encoder."""

    @checked
    def __init__(self, code: Code, *, vector: bool = False) -> None:
        self._weights, self._vector = code.weights, vector
        outputs = _antenna_ports(code.num_tx, vector)
        super().__init__(
            "stbc_reference_encoder", [np.complex64], outputs, [code.num_symbols], code.block_length
        )

    def _process(self, inputs: _Buffers) -> _Buffers:
        (symbols,), (width,), length = inputs, self._widths, self._produced
        for offset, tag in _tags.read_tags(self, 1, symbols.size):
            within = min(-(-(offset % width) * length // width), length - 1)
            ports = 1 if self._vector else self._weights.shape[2]
            _tags.write_tag(self, ports, offset // width * length + within, tag)
        streams = np.einsum("nk,kta->ant", symbols.view(np.float32), self._weights)
        return [streams.transpose(1, 2, 0)] if self._vector else list(streams)


class _DecodingBlock(_CodewordBlock):
    def __init__(
        self,
        code: Code,
        constellation: Constellation,
        num_rx: int,
        csi: str,
        vector: bool,
        soft: bool,
        exact: bool = True,
    ) -> None:
        num_rx = whole_number("num_rx (receive antennas)", num_rx, 1, MAX_RX)
        if csi not in ("tag", "stream"):
            raise ValueError(f'csi must be "tag" or "stream", not {csi!r}')
        self._code, self._shape = code, (code.num_tx, num_rx)
        self._detector = Detector(code, constellation, soft, exact)
        self._items_per_symbol = self._detector.bits_per_symbol if soft else 1
        self._csi_streams = csi == "stream"
        self._held: NDArray[np.complex64] | None = None
        self._why_none = "no channel state yet from a csi tag, message or set_csi"
        self._variance = 1.0
        self._last_warned: dict[str, float] = {}
        self._told_of_layout = False
        antennas = _antenna_ports(num_rx, vector)
        self._ports = len(antennas)
        self._guard = ChannelStreamGuard(self._ports, code.block_length)
        extra = [(np.complex64, (code.num_tx * num_rx,))] * self._csi_streams
        super().__init__(
            "stbc_reference_soft_decoder" if soft else "stbc_reference_decoder",
            antennas + extra,
            [np.float32 if soft else np.uint8],
            [code.block_length] * self._ports + [1] * len(extra),
            code.num_symbols * self._items_per_symbol,
        )
        self.message_port_register_in(_tags.CSI)
        self.set_msg_handler(_tags.CSI, self._on_message)

    @checked
    def set_csi(self, h: ArrayLike) -> None:
        """Use these (num_tx, num_rx) gains from now on."""
        if self._csi_streams:
            raise ValueError('set_csi needs csi="tag"; this decoder reads a stream of channels')
        gains = numeric_array("h", h)
        if gains.shape != self._shape and (gains.ndim > 1 or gains.size != np.prod(self._shape)):
            raise ValueError(
                f"csi must hold (num_tx, num_rx) = {self._shape} gains, not {gains.shape}"
            )
        self._held = gains.astype(np.complex64).reshape(self._shape)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        required = super().forecast(noutput_items, ninputs)
        return [*required[:-1], 0] if self._guard.may_starve() else required

    def general_work(self, input_items: _Buffers, output_items: _Buffers) -> int:
        if self._csi_streams and (fault := self._guard.fault(self, list(map(len, input_items)))):
            self.logger.error(fault)
            return int(gr.WORK_DONE)
        return super().general_work(input_items, output_items)

    def _decode(self, y: NDArray[Any], h: NDArray[Any], variances: NDArray[Any]) -> NDArray[Any]:
        raise NotImplementedError

    def _process(self, inputs: _Buffers) -> _Buffers:
        y = np.stack(inputs[: self._ports], axis=2).reshape(-1, self._widths[0], self._shape[1])
        h, variances = self._follow_tags(len(y))
        if self._csi_streams:
            h = inputs[-1].reshape(h.shape)
            self._warn_if(~_usable(h), "the channel is zero, not finite or out of range")
        has_channel, finite = _usable(h), np.isfinite(y).all(axis=(1, 2))
        self._warn_if(has_channel & ~finite, "the samples are not finite or are out of range")
        good = has_channel & finite
        result = np.zeros((len(y), self._produced))
        if good.any():
            result[good] = self._decode(y[good], h[good], variances[good])
        return [result]

    def _follow_tags(self, count: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """Passes other tags on, and returns each codeword's channel and noise variance."""
        length = self._code.block_length
        h, variances = np.zeros((count, *self._shape), np.complex64), np.empty(count)
        done = 0
        for offset, tag in [
            *_tags.read_tags(self, self._ports, count * length),
            (count * length, None),
        ]:
            if tag is not None and _tags.is_channel_clock(tag):
                continue
            if tag is not None and not _tags.is_channel_state(tag):
                symbol = offset * self._code.num_symbols // length
                _tags.write_tag(self, 1, symbol * self._items_per_symbol, tag)
                continue
            until, held = -(-offset // length), self._held
            h[done:until], variances[done:until] = 0 if held is None else held, self._variance
            if not self._csi_streams:
                bad = "the channel is zero, not finite or out of range"
                self._warn_if(~_usable(h[done:until]), self._why_none if held is None else bad)
            done = until
            if tag is not None:
                self._on_state_tag(tag)
        return h, variances

    def _on_state_tag(self, tag: Any) -> None:
        if str(tag.key) == "csi":
            self._read_csi(tag.value)
        elif variance := _tags.parse_noise_variance(tag.value):
            self._variance = variance
        else:
            self._warn("ignoring a noise_variance tag that is not a positive, finite number")

    def _on_message(self, message: Any) -> None:
        self._read_csi(_tags.csi_in_message(message))

    def _read_csi(self, value: Any) -> None:
        if self._csi_streams:
            self._warn('ignoring a csi tag or message: this decoder has csi="stream"')
        self._held = _tags.parse_csi(value, *self._shape)
        square = self._held is not None and _tags.is_square_nest(value, *self._shape)
        if square and not self._told_of_layout:
            self._told_of_layout = True
            self.logger.warn(
                "reading a square nested csi as [rx][tx], although set_csi takes [tx][rx]; "
                "send the flat (num_tx, num_rx) gains, h.ravel(), which mean the same to both"
            )
        self._why_none = f"malformed csi, expected a c32vector of length {np.prod(self._shape)}"

    def _warn_if(self, erased: NDArray[np.bool_], cause: str) -> None:
        if erased.any():
            self._warn(f"erasing codewords: {cause}")

    def _warn(self, message: str) -> None:
        if time.monotonic() - self._last_warned.get(message, -np.inf) > _SECONDS_BETWEEN_WARNINGS:
            self._last_warned[message] = time.monotonic()
            self.logger.warn(message)


class decoder(_DecodingBlock):
    """Exact ML decisions by enumeration, so slow for large groups. See stbc.decoder."""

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
        super().__init__(code, constellation, num_rx, csi, vector, soft=False)

    def _decode(self, y: NDArray[Any], h: NDArray[Any], variances: NDArray[Any]) -> NDArray[Any]:
        return self._detector.decide(y, h)


class soft_decoder(_DecodingBlock):
    """Max-log LLRs by enumeration, or approximate ones. See stbc.soft_decoder."""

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
        super().__init__(code, constellation, num_rx, csi, vector, soft=True, exact=exact)
        self.set_noise_variance(noise_variance)
        self._scale = positive_number("scale", scale)
        if clip is not None and not clip >= 0:
            raise ValueError(f"clip must be positive, or 0 for none, not {clip}")
        self._clip = min(clip or np.inf, float(np.finfo(np.float32).max))

    @checked
    def set_noise_variance(self, noise_variance: float) -> None:
        """That of one complex sample."""
        self._variance = positive_number("noise_variance", noise_variance)

    def noise_variance(self) -> float:
        """The value last given, or last read from a tag."""
        return self._variance

    def _decode(self, y: NDArray[Any], h: NDArray[Any], variances: NDArray[Any]) -> NDArray[Any]:
        llrs = self._scale * self._detector.gaps(y, h, variances) / variances[:, None]
        return np.asarray(np.clip(llrs, -self._clip, self._clip))


def _antenna_ports(antennas: int, vector: bool) -> list[Any]:
    return [(np.complex64, (antennas,))] if vector else [np.complex64] * antennas


def _usable(h: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray(np.isfinite(h).all(axis=(1, 2)) & h.any(axis=(1, 2)))
