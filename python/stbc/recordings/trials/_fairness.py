"""Warnings of what would let an entry win for a reason other than its code."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ..._native import MAX_PACKET_BYTES
from ..._support.warn import warn
from ._plan import Entry, Trial
from ._statistics import Result

_Item = TypeVar("_Item")

_TOLERATED = 10 ** (0.5 / 10)  # the ratio of two energies or durations: 0.5 dB
_TOLERATED_SNR_DB = 1  # more, since it is measured


def warn_of_unequal_entries(trial: Trial) -> None:
    """Of what is known before the trial is played."""
    waveform = list(_unequal_settings(trial)) or _unequal_filling(trial)
    reasons = [*_unequal_rates(trial), *_unequal_families(trial), *waveform]
    for reason in reasons or _unequal_overheads(trial):
        warn(f"the entries are not comparable: {reason}")


def warn_of_unequal_reception(trial: Trial, results: Sequence[Result], jumps: int) -> None:
    """`jumps` is the number of gaps in the recording."""
    if heard := [result for result in results if math.isfinite(result.packets.mean_snr_db)]:
        for reason in (*_unequal_antennas(trial, heard), *_unequal_detection(trial, heard, jumps)):
            warn(f"the entries are not comparable: {reason}")


def _extremes(items: Sequence[_Item], key: Callable[[_Item], float]) -> tuple[_Item, _Item]:
    return min(items, key=key), max(items, key=key)


def _payload_bits_per_use(entry: Entry) -> float:
    return round(entry.bits_per_use * entry.fec_rate, 9)


def _differ(trial: Trial, key: Callable[[Entry], object]) -> bool:
    first, *others = map(key, trial.entries)
    return any(other != first for other in others)


def _unequal_rates(trial: Trial) -> Iterator[str]:
    """The raw BER depends on the coded bits alone, and the whole packets on the payload's."""
    slow, fast = _extremes(trial.entries, lambda entry: entry.bits_per_use)
    compares_rates = trial.uses_ldpc and _differ(trial, lambda entry: entry.fec_rate)
    if slow.bits_per_use < fast.bits_per_use:
        yield (
            f"{trial.name_of(slow)} carries {slow.bits_per_use:g} bits per channel use and "
            f"{trial.name_of(fast)} carries {fast.bits_per_use:g}. A lower rate has more energy "
            "for each bit, so it makes fewer errors. "
            + (
                "Compare the bits delivered, and not the raw BER"
                if compares_rates
                else "Choose constellations that give equal rates"
            )
        )
    elif compares_rates:
        slow, fast = _extremes(trial.entries, lambda entry: float(entry.fec_rate))
        yield (
            f"{trial.name_of(slow)} has a lower code rate than {trial.name_of(fast)}. That raises "
            "its count of whole packets but does not change the raw BER. Compare the bits delivered"
        )


def _unequal_settings(trial: Trial) -> Iterator[str]:
    first, *others = (entry.settings.shared_options() for entry in trial.entries)
    if names := [name for name in first if any(other[name] != first[name] for other in others)]:
        yield f"they differ in {' and '.join(names)}"


def _unequal_families(trial: Trial) -> Iterator[str]:
    """Two families of error correction can be compared, on a space-time code that has both."""
    families: dict[str, set[bool]] = {}
    for entry in trial.entries:
        families.setdefault(entry.settings.code.name, set()).add(bool(entry.settings.ldpc))
    for old, new in itertools.permutations(families, 2):
        if (families[old], families[new]) == ({False}, {True}):
            yield (
                f"{new} has LDPC and {old} has the weaker convolutional code. That changes the "
                "count of whole packets but not the raw BER. Give both the same --ldpc"
            )
            return


def _unequal_filling(trial: Trial) -> Iterator[str]:
    """A packet is whole blocks long. What is left of the last holds repeats, or LDPC's parity."""
    if _differ(trial, lambda entry: entry.fec_rate) and _differ(trial, _payload_bits_per_use):
        return  # they are meant to differ in energy
    coders = [(entry.coder(), float(entry.fec_rate)) for entry in trial.entries]

    def capacities(packet_bytes: int) -> list[float]:
        """The bits that each entry's blocks could hold at its rate."""
        return [coder.slots(packet_bytes) * rate for coder, rate in coders]

    def are_even(packet_bytes: int) -> bool:
        sizes = capacities(packet_bytes)
        return bool(max(sizes) <= _TOLERATED * min(sizes))

    if are_even(trial.packet_bytes):
        return
    sizes = capacities(trial.packet_bytes)
    lean, padded = (trial.entries[sizes.index(size)] for size in (min(sizes), max(sizes)))
    fewest, most = (entry.coder().slots(trial.packet_bytes) for entry in (lean, padded))
    filling = "parity bits" if padded.settings.ldpc else "repeats"
    better = next(filter(are_even, range(trial.packet_bytes, MAX_PACKET_BYTES + 1)), None)
    yield (
        f"{trial.name_of(padded)} fills its last block with {filling}, so its packet has {most} "
        f"bits where that of {trial.name_of(lean)} has {fewest}. The {filling} give each payload "
        f"bit {10 * math.log10(max(sizes) / min(sizes)):.1f} dB more energy, which raises its "
        "count of whole packets but does not change the raw BER"
        + (f". A trial with --packet-bytes {better} avoids this" if better else "")
    )


def _unequal_overheads(trial: Trial) -> Iterator[str]:
    short, long = _extremes(trial.entries, lambda entry: entry.samples)
    if long.samples > _TOLERATED * short.samples:
        yield (
            f"{trial.name_of(long)} sends {trial.payload_bits_per_sample(long):.3g} payload bits a "
            f"sample and {trial.name_of(short)} sends {trial.payload_bits_per_sample(short):.3g}, "
            "since more antennas need longer training. The error rates do not show this cost, "
            "which is smaller with longer packets"
        )


def _unequal_antennas(trial: Trial, results: Sequence[Result]) -> Iterator[str]:
    """A smaller code uses the first antennas alone."""
    weak, strong = _extremes(results, lambda result: result.packets.mean_snr_db)
    lead = strong.packets.mean_snr_db - weak.packets.mean_snr_db
    if lead > _TOLERATED_SNR_DB and (
        weak.entry.settings.code.num_tx != strong.entry.settings.code.num_tx
    ):
        yield (
            f"{trial.name_of(strong.entry)} arrived {lead:.1f} dB stronger than "
            f"{trial.name_of(weak.entry)}, and they use different antennas. Check each antenna's "
            "gain, and move the receiver while it records"
        )


def _unequal_detection(trial: Trial, results: Sequence[Result], jumps: int) -> Iterator[str]:
    """The packets that are never found are the worst, and the raw BER leaves them out."""
    for better in results:
        for worse in results:
            # Each gap, and the recording's end, may take one more packet from either.
            missed = len(worse.packets) - len(better.packets) - jumps - 1
            share = max(missed, 0) / len(worse.packets)
            ber = better.packets.ber
            if ber < worse.packets.ber <= (1 - share) * ber + share / 2:
                yield (
                    f"{trial.name_of(better.entry)} has a lower raw BER than "
                    f"{trial.name_of(worse.entry)}, but {len(better.packets)} of its packets were "
                    f"seen against {len(worse.packets)}. Those that were missed could reverse the "
                    "order"
                )
                return
