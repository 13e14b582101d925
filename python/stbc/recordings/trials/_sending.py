"""Writing a trial's recording."""

import shutil
from collections.abc import Callable, Iterable, Sequence
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..._support.arguments import positive_number, whole_number
from ..._support.checked import AnyPath
from ..._support.warn import warn
from ...link import packet_tx
from .._encodings import Encoding
from .._playing import send
from .._settings import Settings
from .._sigmf_files import metadata_path
from .._writing import new_recording
from ._plan import MOST_ENTRIES, Entry, Trial, checked_sizes

# Above this, a code that uses one antenna would have its peaks limited more than the others.
_LOUDEST = 0.35
# Rounding noise at this level costs 0.1 dB on a link whose SNR is 10 dB.
_LEAST_ROUNDING_SNR_DB = 26


def write_trial(
    name: AnyPath,
    settings: Sequence[Settings],
    *,
    packets: int,
    packet_bytes: int,
    seed: int,
    amplitude: float,
    sample_rate: float,
    overwrite: bool,
    sample_format: str = "cf32",
) -> Trial:
    """`amplitude` is the RMS of all antennas together, the same for every entry."""
    packets, packet_bytes, seed = checked_sizes(packets, packet_bytes, seed)
    whole_number("the number of codes on trial", len(settings), 1, MOST_ENTRIES)
    if positive_number("amplitude", amplitude) > _LOUDEST:
        raise ValueError(
            f"amplitude must be at most {_LOUDEST}, or peaks would clip, not {amplitude}"
        )
    encoding = Encoding.named(sample_format)
    entries = tuple(Entry(own, _burst_samples(own, packet_bytes)) for own in settings)
    trial = Trial(entries, packets, packet_bytes, seed, sample_rate)
    _warn_of_rounding(encoding, amplitude, trial.num_tx)
    fields = trial.to_fields()
    with new_recording(name, encoding, trial.num_tx, sample_rate, fields, overwrite) as stream:
        needed = trial.samples * trial.num_tx * 2 * encoding.size
        if needed > shutil.disk_usage(metadata_path(name).resolve().parent).free:
            raise ValueError(
                f"the trial needs {needed / 1e9:.1f} GB, more than the disk has free; "
                "take fewer packets and play it in a loop"
            )
        for number, entry in enumerate(entries):
            payloads = (trial.payload(number, packet) for packet in range(packets))
            writer = _BurstWriter(stream, encoding, trial, number)
            _send(entry.settings, amplitude, payloads, writer.write)
    return trial


def entry_powers(settings: Settings) -> NDArray[np.float64]:
    """The mean power of each entry of a codeword: (block_length, num_tx)."""
    points, weights = np.array(settings.constellation.points()), settings.code.weights
    parts = np.column_stack([points.real, points.imag])
    pairs = weights.reshape(-1, 2, *weights.shape[1:])
    moments = parts.T @ parts / len(points)
    return np.asarray(np.einsum("ab,katn,kbtn->tn", moments, pairs, pairs.conj()).real)


def _warn_of_rounding(encoding: Encoding, amplitude: float, num_tx: int) -> None:
    """Rounding adds 1/12 of a step squared to each I and Q, on every antenna."""
    snr_db = 20 * np.log10(amplitude * encoding.full_scale) - 10 * np.log10(num_tx / 6)
    if encoding.kind != "f" and snr_db < _LEAST_ROUNDING_SNR_DB:
        warn(
            f"rounding to this format limits the SNR to about {snr_db:.0f} dB; "
            "raise --amplitude, or choose a format with more bits"
        )


def _send(
    settings: Settings,
    amplitude: float,
    payloads: Iterable[bytes],
    take: Callable[[NDArray[np.complex64]], object],
) -> None:
    """packet_tx sets the level of the strongest entry, where a trial sets that of the total."""
    powers = entry_powers(settings)
    strongest = amplitude * np.sqrt(powers.max() / powers.sum(axis=1).mean())
    transmitter = packet_tx(
        settings.code, settings.constellation, amplitude=strongest, **settings.options()
    )
    send(transmitter, settings.code.num_tx, payloads, take)


def _burst_samples(settings: Settings, packet_bytes: int) -> int:
    lengths: list[int] = []
    _send(settings, 0.1, [bytes(packet_bytes)], lambda piece: lengths.append(len(piece)))
    return sum(lengths)


class _BurstWriter:
    """Puts one entry's bursts in their turns. Antennas that its code lacks are silent."""

    def __init__(self, stream: BinaryIO, encoding: Encoding, trial: Trial, entry: int) -> None:
        self._stream, self._trial, self._entry = stream, trial, entry
        self._encoding, self._done = encoding, 0

    def write(self, piece: NDArray[np.complex64]) -> None:
        trial, burst = self._trial, self._trial.entries[self._entry].samples
        rest = np.pad(piece, ((0, 0), (0, trial.num_tx - piece.shape[1])))
        while len(rest):
            packet, within = divmod(self._done, burst)
            part, rest = rest[: burst - within], rest[burst - within :]
            position = trial.start_of(trial.turn_of(self._entry, packet)) + within
            self._stream.seek(position * trial.num_tx * 2 * self._encoding.size)
            self._stream.write(self._encoding.encode(part))
            self._done += len(part)
