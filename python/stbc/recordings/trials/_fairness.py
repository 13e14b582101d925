"""Warnings of what would let an entry win for a reason other than its code."""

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
    reasons = [*_unequal_rates(trial), *(list(_unequal_settings(trial)) or _unequal_repeats(trial))]
    for reason in reasons or _unequal_overheads(trial):
        warn(f"the entries are not comparable: {reason}")


def warn_of_unequal_reception(results: Sequence[Result], jumps: int) -> None:
    """`jumps` is the number of gaps in the recording."""
    if heard := [result for result in results if math.isfinite(result.packets.mean_snr_db)]:
        for reason in (*_unequal_antennas(heard), *_unequal_detection(heard, jumps)):
            warn(f"the entries are not comparable: {reason}")


def _extremes(items: Sequence[_Item], key: Callable[[_Item], float]) -> tuple[_Item, _Item]:
    return min(items, key=key), max(items, key=key)


def _name(entry: Entry) -> str:
    return f"{entry.settings.code.name} with {entry.constellation_name}"


def _unequal_rates(trial: Trial) -> Iterator[str]:
    slow, fast = _extremes(trial.entries, lambda entry: entry.bits_per_use)
    if slow.bits_per_use < fast.bits_per_use:
        yield (
            f"{_name(slow)} carries {slow.bits_per_use:g} bits per channel use and {_name(fast)} "
            f"carries {fast.bits_per_use:g}. A lower rate has more energy for each bit, so it "
            "makes fewer errors. Choose constellations that give equal rates"
        )


def _unequal_settings(trial: Trial) -> Iterator[str]:
    first, *others = (entry.settings.options() for entry in trial.entries)
    if names := [name for name in first if any(other[name] != first[name] for other in others)]:
        yield f"they differ in {' and '.join(names)}"


def _unequal_repeats(trial: Trial) -> Iterator[str]:
    """A packet is whole blocks long, and what is left of the last is filled with repeats."""
    coders = [entry.coder() for entry in trial.entries]

    def are_even(packet_bytes: int) -> bool:
        slots = [coder.slots(packet_bytes) for coder in coders]
        return bool(max(slots) <= _TOLERATED * min(slots))

    if are_even(trial.packet_bytes):
        return
    slots = [coder.slots(trial.packet_bytes) for coder in coders]
    fewest, most = min(slots), max(slots)
    lean, padded = (trial.entries[slots.index(count)] for count in (fewest, most))
    better = next(filter(are_even, range(trial.packet_bytes, MAX_PACKET_BYTES + 1)), None)
    yield (
        f"{_name(padded)} fills its last block with repeats, so its packet has {most} bits where "
        f"that of {_name(lean)} has {fewest}. The repeats give each payload bit "
        f"{10 * math.log10(most / fewest):.1f} dB more energy, which raises its count of whole "
        "packets but does not change the raw BER"
        + (f". A trial with --packet-bytes {better} avoids this" if better else "")
    )


def _unequal_overheads(trial: Trial) -> Iterator[str]:
    short, long = _extremes(trial.entries, lambda entry: entry.samples)
    if long.samples > _TOLERATED * short.samples:
        yield (
            f"{_name(long)} sends {trial.payload_bits_per_sample(long):.3g} payload bits a sample "
            f"and {_name(short)} sends {trial.payload_bits_per_sample(short):.3g}, since more "
            "antennas need longer training. The error rates do not show this cost, which is "
            "smaller with longer packets"
        )


def _unequal_antennas(results: Sequence[Result]) -> Iterator[str]:
    """A smaller code uses the first antennas alone."""
    weak, strong = _extremes(results, lambda result: result.packets.mean_snr_db)
    lead = strong.packets.mean_snr_db - weak.packets.mean_snr_db
    if lead > _TOLERATED_SNR_DB and (
        weak.entry.settings.code.num_tx != strong.entry.settings.code.num_tx
    ):
        yield (
            f"{_name(strong.entry)} arrived {lead:.1f} dB stronger than {_name(weak.entry)}, and "
            "they use different antennas. Check each antenna's gain, and move the receiver while "
            "it records"
        )


def _unequal_detection(results: Sequence[Result], jumps: int) -> Iterator[str]:
    """The packets that are never found are the worst, and the raw BER leaves them out."""
    for better in results:
        for worse in results:
            # Each gap, and the recording's end, may take one more packet from either.
            missed = len(worse.packets) - len(better.packets) - jumps - 1
            share = max(missed, 0) / len(worse.packets)
            ber = better.packets.ber
            if ber < worse.packets.ber <= (1 - share) * ber + share / 2:
                yield (
                    f"{_name(better.entry)} has a lower raw BER than {_name(worse.entry)}, but "
                    f"{len(better.packets)} of its packets were seen against "
                    f"{len(worse.packets)}. Those that were missed could reverse the order"
                )
                return
