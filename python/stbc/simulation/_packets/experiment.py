"""Which packet links to simulate, and what came of it."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any, TypeAlias

from ..._delay_profiles import prefix_warning
from ..._native import Code, __version__
from ..._support.arguments import numeric_array
from ..._support.checked import AnyInt, wrong_kind
from ..._support.intervals import rate_interval
from ..._support.warn import warn
from ...codes._constellations import Constellation, points_of
from ...link._ldpc_rates import LdpcRate, rate_number
from .._experiment import Snrs, check_sweep, identity_of, name_of
from .._fields import checked_fields, list_of
from . import link
from .link import PacketLink

# With fewer lost packets to expect, no point could show that it is below the target.
_LEAST_LOSSES_AT_TARGET = 10


def _reals(name: str, value: Any) -> tuple[float, ...]:
    array = numeric_array(name, value)
    if array.ndim > 1 or not array.size or array.dtype.kind == "c":
        raise wrong_kind(name, "a list of real numbers", value)
    return tuple((array.ravel() + 0.0).tolist())


Reals: TypeAlias = Annotated[Sequence[float], _reals]


@checked_fields
@dataclass(frozen=True)
class PacketCurve:
    """A packet link, and the Rayleigh fading that each packet meets anew.

    Args:
        code: This and the next five are as in `packet_tx`.
        constellation: Of 2, 4, 8, ... 256 points.
        ldpc: A rate such as "1/2", or None for waveform 1.
        fec: In waveform 1, whether the payload has the convolutional code.
        fft_size: A power of two from 64 to 2048.
        cp_len: From 4 to fft_size / 2.
        packet_bytes: Of payload, from 1 to 4095.
        tap_powers: This and the next two are as in `fading_channel`. One tap is flat fading.
        tap_delays: In samples. None means 0, 1, 2, ...
        doppler: The greatest shift over the sample rate.
        channel_name: What tables and plots call the taps.
        perfect_knowledge: Whether the receiver is given the true timing, channel and noise.

    Example:
        >>> from gnuradio import stbc
        >>> PacketCurve(stbc.alamouti_code(), stbc.qam(4), ldpc="1/2").fec_name
        'ldpc 1/2'
    """

    code: Code
    constellation: Constellation
    _: KW_ONLY
    ldpc: LdpcRate = None
    fec: bool = True
    fft_size: int = 64
    cp_len: int = 16
    packet_bytes: int = 500
    tap_powers: Reals = (1.0,)
    tap_delays: Reals | None = None
    doppler: float = 0.0
    channel_name: str = ""
    perfect_knowledge: bool = False

    def __post_init__(self) -> None:
        if self.tap_delays is None:
            object.__setattr__(self, "tap_delays", tuple(map(float, range(len(self.tap_powers)))))
        if not self.channel_name:
            taps = sum(power > 0 for power in self.tap_powers)
            object.__setattr__(self, "channel_name", "flat" if taps == 1 else f"{taps} taps")
        link.burst_of(link_of(self))

    @property
    def constellation_name(self) -> str:
        return name_of(self.constellation)

    @property
    def fec_name(self) -> str:
        return f"ldpc {self.ldpc}" if self.ldpc else "convolutional" if self.fec else "none"

    @property
    def peak_db(self) -> float:
        """The power that 0.1% of the worst antenna's samples exceed, over an antenna's mean."""
        return link.peak_db(link_of(self))


def link_of(curve: PacketCurve, num_rx: int = 1) -> PacketLink:
    return PacketLink(
        curve.code,
        tuple(points_of(curve.constellation)),
        curve.fft_size,
        curve.cp_len,
        curve.fec,
        rate_number(curve.ldpc),
        curve.packet_bytes,
        num_rx,
        curve.doppler + 0.0,
        tuple(curve.tap_powers),
        tuple(curve.tap_delays or ()),
        curve.perfect_knowledge,
    )


def identity(curve: PacketCurve) -> bytes:
    """Equal for a curve and its copy."""
    settings = [*link_of(curve)[2:], curve.channel_name]
    return identity_of(curve.code, curve.constellation) + json.dumps(settings).encode()


PacketCurves: TypeAlias = Annotated[Sequence[PacketCurve], list_of(PacketCurve)]


@checked_fields
@dataclass(frozen=True)
class PacketExperiment:
    """Each curve at each SNR, until `errors` packets are lost or `max_packets` are sent.

    Args:
        curves: A list of `PacketCurve`.
        snr_db: As `packet_rx` reports it: at each receive antenna, over the whole sample rate, for
            the mean power of all transmit antennas together.
        num_rx: Receive antennas.
        errors: Lost packets that end a point.
        max_packets: Packets that end a point.
        seed: From 0 to 2**64 - 1. With the rest, it decides every count.
        target: A share of packets lost, such as 0.01. Each curve is then run only at the SNRs
            where it passes that share, which are those that `required_snr` needs.

    Example:
        >>> from gnuradio import stbc
        >>> from gnuradio.stbc.simulation import simulate
        >>> curve = PacketCurve(stbc.alamouti_code(), stbc.qam(4), ldpc="1/2", packet_bytes=100)
        >>> (point,) = simulate(PacketExperiment([curve], [5]))
        >>> point.outage < point.per < 0.3
        True
    """

    curves: PacketCurves
    snr_db: Snrs
    num_rx: AnyInt = 1
    errors: AnyInt = 100
    max_packets: AnyInt = 10_000
    seed: AnyInt = 0
    target: float | None = None

    def __post_init__(self) -> None:
        check_sweep(self, "max_packets")
        if self.target is not None:
            check_target(self.target)
            if self.target * self.max_packets < _LEAST_LOSSES_AT_TARGET:
                raise ValueError(
                    f"a target of {self.target:g} needs max_packets of at least "
                    f"{_LEAST_LOSSES_AT_TARGET / self.target:.3g}, not {self.max_packets}"
                )
            object.__setattr__(self, "snr_db", tuple(sorted(self.snr_db)))
        for curve in self.curves:
            link.burst_of(link_of(curve, self.num_rx))
        notes = (prefix_warning(c.tap_delays, c.tap_powers, c.cp_len) for c in self.curves)
        for note in dict.fromkeys(filter(None, notes)):
            warn(note)

    @property
    def fingerprint(self) -> str:
        """Equal for two experiments exactly when they give the same results."""
        # Another release has another receiver, whose batches must not be mixed with these.
        common = [__version__, self.snr_db, self.num_rx, self.errors, self.max_packets, self.seed]
        digest = hashlib.sha256(json.dumps([*common, self.target]).encode())
        for curve in self.curves:
            digest.update(identity(curve))
        return "stbc-" + digest.hexdigest()[:16]


def check_target(target: float) -> None:
    if not 0 < target <= 0.5:
        raise ValueError(
            f"target is a share of the packets, above 0 and at most 0.5, not {target:g}"
        )


@checked_fields
@dataclass(frozen=True)
class PacketPoint:
    """The counts for one curve at one SNR."""

    curve: PacketCurve
    snr_db: float
    num_rx: AnyInt = 1
    packets: AnyInt = 0
    packets_lost: AnyInt = 0
    headers_lost: AnyInt = 0  # those of the lost that were not found, or whose header failed

    @property
    def per(self) -> float:
        return self.packets_lost / max(self.packets, 1)

    @property
    def interval(self) -> tuple[float, float]:
        """A 95% confidence interval for the packet error rate."""
        return rate_interval(self.packets_lost, self.packets)

    @property
    def bits_per_sample(self) -> float:
        """The payload that was delivered, over all samples of the bursts and their padding."""
        return (1 - self.per) * link.bits_per_sample(link_of(self.curve))

    @property
    def ebn0_db(self) -> float:
        """Eb is a whole burst's mean energy at one receive antenna, over its payload's bits."""
        return self.snr_db + link.ebn0_over_snr_db(link_of(self.curve))

    @property
    def outage(self) -> float:
        """The share of channels whose data carriers could not hold the payload and its CRC, even
        with Gaussian inputs, an ideal code and perfect knowledge.
        """
        return link.outage(link_of(self.curve, self.num_rx), self.snr_db)


PacketPoints: TypeAlias = Annotated[Sequence[PacketPoint], list_of(PacketPoint)]


def by_curve(points: Iterable[PacketPoint]) -> list[list[PacketPoint]]:
    """In the order in which the curves first come."""
    groups: dict[bytes, list[PacketPoint]] = {}
    for point in points:
        groups.setdefault(identity(point.curve), []).append(point)
    return list(groups.values())
