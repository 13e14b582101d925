"""Packet error rates as rows. docs/formats.md describes the columns."""

import math
from collections.abc import Iterator, Sequence

from ..._support.text import spreadsheet_text
from .experiment import PacketCurve, PacketExperiment, PacketPoint, by_curve
from .target import required_snr

_VERSION = 1
_COLUMNS = (
    "code,constellation,fec,snr_db,packets,packets_lost,per,per_low,per_high,bits_per_sample,"
    "outage,ebn0_db,headers_lost,packet_bytes,fft_size,cp_len,channel,tap_powers,tap_delays,"
    "doppler,perfect_knowledge,peak_db,target,required_snr_db,required_snr_low,required_snr_high,"
    "num_rx,seed,experiment,format_version"
)


def packet_rows(
    experiment: PacketExperiment, points: Sequence[PacketPoint]
) -> Iterator[Sequence[object]]:
    common = [experiment.num_rx, experiment.seed, experiment.fingerprint, _VERSION]
    yield _COLUMNS.split(",")
    for own in by_curve(points):
        curve = own[0].curve
        names = [spreadsheet_text(curve.code.name), curve.constellation_name, curve.fec_name]
        rest = [*_curve_cells(curve), *_target_cells(own, experiment.target), *common]
        for point in own:
            yield [*names, *_point_cells(point), *rest]


def _point_cells(point: PacketPoint) -> list[object]:
    return [
        point.snr_db,
        point.packets,
        point.packets_lost,
        point.per,
        *(f"{value:.6g}" for value in (*point.interval, point.bits_per_sample)),
        f"{point.outage:.4g}",
        f"{point.ebn0_db:.3f}",
        point.headers_lost,
    ]


def _curve_cells(curve: PacketCurve) -> list[object]:
    return [
        curve.packet_bytes,
        curve.fft_size,
        curve.cp_len,
        spreadsheet_text(curve.channel_name),
        list(curve.tap_powers),
        list(curve.tap_delays or ()),
        curve.doppler,
        int(curve.perfect_knowledge),
        f"{curve.peak_db:.2f}",
    ]


def _target_cells(points: Sequence[PacketPoint], target: float | None) -> list[object]:
    if target is None:
        return [""] * 4
    return [target, *(f"{x:.3f}" if math.isfinite(x) else "" for x in required_snr(points, target))]


def phrases(curve: PacketCurve) -> dict[str, str]:
    """A few words for each setting, for plots."""
    return {
        "code": curve.code.name,
        "constellation": curve.constellation_name,
        "fec": curve.fec_name.replace("ldpc", "LDPC").replace("none", "no FEC"),
        "bytes": f"{curve.packet_bytes} bytes",
        "ofdm": f"FFT {curve.fft_size}, prefix {curve.cp_len}",
        "channel": curve.channel_name,
        "doppler": f"Doppler {curve.doppler:g}" if curve.doppler else "",
        "knowledge": "perfect knowledge" if curve.perfect_knowledge else "",
    }
