"""A score as CSV, and its channels as an array. docs/bench.md describes both."""

import csv
import math
from pathlib import Path

import numpy as np

from ..._support.text import spreadsheet_text
from ._plan import Trial
from ._scoring import Score
from ._statistics import Result

_VERSION = 1


def write_csv(score: Score, path: Path) -> None:
    write_rows([csv_row(score.trial, result) for result in score.results], path)


def write_rows(rows: list[dict[str, object]], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def csv_row(trial: Trial, result: Result) -> dict[str, object]:
    """A cell is empty where nothing was measured."""
    packets, code = result.packets, result.entry.settings.code
    whole, errors = result.whole, int(packets.bit_errors.sum())
    loss_low, loss_high = result.loss_interval
    ber_low, ber_high = result.ber_interval
    payload_rate = trial.payload_bits_per_sample(result.entry)
    row = {
        "code": spreadsheet_text(code.name),
        "constellation": result.entry.constellation_name,
        "packets_sent": result.sent,
        "packets_seen": len(packets),
        "packets_ok": whole,
        "snr_db": round(packets.mean_snr_db, 2),
        "ber": packets.ber,
        "bit_errors": errors,
        "bits": int(packets.bits.sum()),
        "ber_low": ber_low,
        "ber_high": ber_high,
        "upper_bound_only": int(errors == 0 and bool(packets.bits.any())),
        "packet_loss": result.loss,
        "packet_loss_low": loss_low,
        "packet_loss_high": loss_high,
        "num_tx": code.num_tx,
        "format_version": _VERSION,
        "payload_bits_per_sample": payload_rate,
        "bits_per_sample": payload_rate * whole / result.sent if result.sent else math.nan,
        "fec": result.entry.fec_name,
    }
    return {key: "" if isinstance(v, float) and math.isnan(v) else v for key, v in row.items()}


def write_channels(score: Score, path: Path) -> None:
    """(n, num_tx, num_rx): each packet's carriers in turn, all scaled to a mean power of 1."""
    rows, energy = 0, 0.0
    links: tuple[int, ...] = ()
    for _, channel in score.channels():
        rows, links = rows + len(channel), channel.shape[1:]
        energy += float(np.sum(abs(channel.astype(complex)) ** 2))
    if not energy:
        raise ValueError(
            f"no packet that uses all {score.trial.num_tx} transmit antennas was seen, "
            "so there are no channels to save"
        )
    scale = math.sqrt(rows * math.prod(links) / energy)
    header = {"descr": "<c8", "fortran_order": False, "shape": (rows, *links)}
    with path.open("wb") as stream:
        np.lib.format.write_array_header_1_0(stream, header)  # type: ignore[no-untyped-call,unused-ignore]
        for _, channel in score.channels():
            stream.write((channel * scale).astype("<c8").tobytes())
