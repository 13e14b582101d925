"""Where a radio dropped samples, from the rx_time in a File Meta Sink's headers.

Only some of those times are the radio's. When another tag begins a segment, the sink repeats the
last header's time. When a segment is full, it adds the segment's duration to that time.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

_DEFAULT_SEGMENT = 1_000_000  # samples
_LONGEST_GAP_FROM_ZERO = 1  # seconds


class Stamp(NamedTuple):
    """What a header says of its segment."""

    time: Fraction  # in seconds; a float would lose the fraction of a time since 1970
    samples: int


def dropped_before(stamps: Sequence[Stamp], rate: float) -> list[int] | None:
    """The samples lost before each segment. None if the times run backwards."""
    dropped = [0] * len(stamps)
    if _are_only_the_sinks(stamps, rate):
        return dropped
    anchor, since_anchor = stamps[0].time, 0
    for number, (last, stamp) in enumerate(pairwise(stamps), 1):
        since_anchor += last.samples
        step = round((stamp.time - last.time) * Fraction(rate))
        if step not in (0, last.samples):
            lost = round((stamp.time - anchor) * Fraction(rate)) - since_anchor
            # The sink counts from 0 until the radio's first time, which need not follow a gap.
            is_first_time = anchor == 0 and lost > _LONGEST_GAP_FROM_ZERO * rate
            dropped[number] = 0 if is_first_time else lost
            anchor, since_anchor = stamp.time, 0
    return dropped if min(dropped) >= 0 else None


def _are_only_the_sinks(stamps: Sequence[Stamp], rate: float) -> bool:
    """With no tags from a radio the sink counts from 0, in equal steps after equal segments.

    It then applies its relative rate to the times and not to rx_rate, so the steps look like gaps.
    """
    moved = [(last, stamp) for last, stamp in pairwise(stamps) if stamp.time != last.time]
    sizes = {last.samples for last, _ in moved}
    steps = [stamp.time - last.time for last, stamp in moved]
    equal = len(sizes) == 1 and (max(steps) - min(steps)) * Fraction(rate) < 0.5
    return stamps[0].time == 0 and equal and (len(steps) > 1 or sizes == {_DEFAULT_SEGMENT})
