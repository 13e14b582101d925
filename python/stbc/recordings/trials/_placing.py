"""Which turn of the trial each sighting is, and which turns the recording covers.

A sighting whose bits name its packet is an anchor. The rest are placed by their distance from the
anchors beside them, never by their bits, so that a packet counts however damaged it is.
"""

import bisect
import itertools
from typing import NamedTuple

from ._listening import Sighting
from ._plan import Trial

_CLOCK_OFFSET = 2e-4  # the most that the two ends' sample clocks may differ
_PADDING = 4  # FFT lengths of silence that end a burst


class _Anchor(NamedTuple):
    sample: int
    turn: int


class Placement(NamedTuple):
    sent: range  # the turns that lie within the recording
    seen: dict[int, Sighting]  # by turn
    gaps: list[range]  # the turns at each jump: samples were dropped, or the transmitter paused

    def recorded(self) -> list[int]:
        """The turns that were certainly on the air while samples were kept."""
        firsts = [min(self.seen, default=0), *(gap.stop for gap in self.gaps)]
        ends = [*(gap.start for gap in self.gaps), max(self.seen, default=-1) + 1]
        return sorted(set(self.seen).union(*map(range, firsts, ends)))


def place(
    trial: Trial, sightings: list[Sighting], length: int, throughout: bool = False
) -> Placement | None:
    """None if no sighting is an anchor. `length` is the recording's, at the sent rate.

    `throughout` says that the trial is known to have been on the air for all of it.
    """
    ordered = sorted(sightings, key=lambda sighting: sighting.sample)
    anchors: list[_Anchor] = []
    seen: dict[int, Sighting] = {}
    gaps: list[range] = []
    for sighting in ordered:
        if sighting.packet is not None:
            turn = trial.turn_of(sighting.entry, sighting.packet)
            if anchors:
                turn, jumped = _following(trial, anchors[-1], sighting.sample, turn)
                if jumped:
                    gaps.append(range(anchors[-1].turn + 1, turn))
            if turn not in seen:
                anchors.append(_Anchor(sighting.sample, turn))
                seen[turn] = sighting
    if not anchors:
        return None
    for sighting in ordered:
        # An intact packet that is not recognised is someone else's.
        if sighting.packet is None and not sighting.intact:
            placed = _turn_between(trial, anchors, sighting.sample)
            if placed is not None and placed % len(trial.entries) == sighting.entry:
                seen.setdefault(placed, sighting)
    sent = _covered(trial, anchors, seen, length, throughout)
    return Placement(sent, {turn: seen[turn] for turn in sorted(seen) if turn in sent}, gaps)


def keeps_time(trial: Trial, first: Sighting, second: Sighting) -> bool:
    """Whether two that were recognised lie as far apart as the trial has them."""
    assert first.packet is not None and second.packet is not None
    anchor = _Anchor(first.sample, trial.turn_of(first.entry, first.packet))
    _, jumped = _following(trial, anchor, second.sample, trial.turn_of(second.entry, second.packet))
    return not jumped


def count_pauses(trial: Trial, placement: Placement) -> int:
    """The jumps after which the packets are late. Dropped samples make them early."""
    anchors = [_Anchor(sighting.sample, turn) for turn, sighting in placement.seen.items()]
    return sum(
        _position(trial, last, sample) - trial.start_of(turn)
        > _tolerance(trial, sample - last.sample)
        for last, (sample, turn) in itertools.pairwise(anchors)
    )


def _tolerance(trial: Trial, distance: int) -> float:
    return trial.entries[0].settings.fft_size + _CLOCK_OFFSET * abs(distance)


def _position(trial: Trial, anchor: _Anchor, sample: int) -> int:
    """Where in the trial the transmitter was at a sample, by the clock."""
    return trial.start_of(anchor.turn) + sample - anchor.sample


def _following(trial: Trial, last: _Anchor, sample: int, turn: int) -> tuple[int, bool]:
    """The repeat of `turn` that the clock points to or, after a jump, simply the next."""
    expected = _position(trial, last, sample)
    by_clock = turn + trial.turns * round((expected - trial.start_of(turn)) / trial.samples)
    if abs(trial.start_of(by_clock) - expected) <= _tolerance(trial, sample - last.sample):
        return by_clock, False
    return last.turn + 1 + (turn - last.turn - 1) % trial.turns, True


def _turn_starting(trial: Trial, anchor: _Anchor, sample: int) -> int | None:
    position = _position(trial, anchor, sample)
    current = trial.turn_at(position)
    turn = min(current, current + 1, key=lambda turn: abs(trial.start_of(turn) - position))
    near = abs(trial.start_of(turn) - position) <= _tolerance(trial, sample - anchor.sample)
    return turn if near else None


def _turn_between(trial: Trial, anchors: list[_Anchor], sample: int) -> int | None:
    """After a jump only one neighbour's clock is right; if both point to turns, they must agree."""
    after = bisect.bisect(anchors, sample, key=lambda anchor: anchor.sample)
    neighbours = anchors[max(after - 1, 0) : after + 1]
    turns = {_turn_starting(trial, anchor, sample) for anchor in neighbours} - {None}
    turn = turns.pop() if len(turns) == 1 else None
    if turn is None or any(
        (turn < anchor.turn) != (sample < anchor.sample) for anchor in neighbours
    ):
        return None
    return turn


def _covered(
    trial: Trial, anchors: list[_Anchor], seen: dict[int, Sighting], length: int, throughout: bool
) -> range:
    """Whole bursts only."""
    fft_size = trial.entries[0].settings.fft_size
    # The margin is for the doubt in a preamble's position. The recording of a single playing ends
    # with its bursts, whereas that of a loop cuts them anywhere.
    margin = -fft_size if throughout else fft_size // 2
    first = trial.turn_at(_position(trial, anchors[0], -margin)) + 1
    end = trial.turn_at(_position(trial, anchors[-1], length + _PADDING * fft_size + margin))
    earliest, latest = min(seen), max(seen)
    if not throughout:  # silence beyond the repeats that were heard is not taken for more
        first = max(first, earliest - earliest % trial.turns)
        end = min(end, latest - latest % trial.turns + trial.turns)
    return range(min(earliest, first), max(end, latest + 1) if seen[latest].intact else end)
