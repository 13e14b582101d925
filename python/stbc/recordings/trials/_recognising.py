"""Which packet each sighting's bits are, in a time that is linear in the trial's length.

Comparing every sighting with every packet would be quadratic, so that comes last:

1. A table finds the packets that are lightly damaged, wherever they are.
2. Each of the rest is compared with the packets that are due by its neighbours' clocks.
3. What lies outside every stretch of steady timing is compared with the whole trial. One success
   is enough for a stretch, since step 2 then follows it to both ends.
"""

import itertools
import random
from collections.abc import Iterable, Sequence

from ._listening import Sighting
from ._placing import keeps_time
from ._plan import Trial
from ._signatures import Signatures

_NEARBY = 32  # rounds to either side: more than the clocks drift apart in the longest trial
# In step 3, or this many for each trial's length of sightings if that is more. So a trial of up to
# this many packets is always searched in full.
_SEARCHES = 1000
_FIRST_BATCH = 16


def recognise(
    trial: Trial, signatures: Sequence[Signatures], sightings: Iterable[Sighting]
) -> list[Sighting]:
    """The sightings in the order of time, with `packet` set where their bits tell it."""
    recogniser = _Recogniser(trial, signatures, sightings)
    recogniser.look_up()
    recogniser.follow_clocks()
    recogniser.search_strays()
    return recogniser.sightings


class _Recogniser:
    def __init__(
        self, trial: Trial, signatures: Sequence[Signatures], sightings: Iterable[Sighting]
    ) -> None:
        self._trial, self._signatures = trial, signatures
        self.sightings = sorted(sightings, key=lambda sighting: sighting.sample)
        self._tried_near: set[tuple[int, int]] = set()

    def look_up(self) -> None:
        for entry, signatures in enumerate(self._signatures):
            own = [i for i, sighting in enumerate(self.sightings) if sighting.entry == entry]
            found = signatures.look_up([self.sightings[i].signature for i in own])
            for index, packet in zip(own, found, strict=True):
                self.sightings[index] = self.sightings[index]._replace(packet=packet)

    def follow_clocks(self) -> None:
        trial, forwards = self._trial, range(len(self.sightings))
        for order in (forwards, reversed(forwards)):
            origin = None  # the sample at which the trial began, by the last that was recognised
            for index in order:
                sample = self.sightings[index].sample
                if self.sightings[index].packet is None and origin is not None:
                    self._search_near(index, trial.turn_at(sample - origin) // len(trial.entries))
                own = self.sightings[index]
                if own.packet is not None:
                    origin = sample - trial.start_of(trial.turn_of(own.entry, own.packet))

    def search_strays(self) -> None:
        """In batches that double, so that the passes over all sightings between them are few."""
        left = max(_SEARCHES, _SEARCHES * len(self.sightings) // self._trial.packets)
        waiting, size = self._by_promise(self._strays()), _FIRST_BATCH
        while batch := waiting[: min(size, left)]:
            waiting, size, left = waiting[size:], 2 * size, left - len(batch)
            if sum(self._search(index, range(self._trial.packets)) for index in batch):
                self.follow_clocks()
                strays = set(self._strays())
                waiting = [index for index in waiting if index in strays]

    def _by_promise(self, strays: list[int]) -> list[int]:
        """The first of each stretch, and then the others at random. Intact ones come last: they
        would hardly have escaped the table if they were this trial's."""
        period = self._trial.start_of(len(self._trial.entries))
        step = self._trial.entries[0].settings.fft_size
        heard = {(sighting.entry, sighting.sample // step) for sighting in self.sightings}

        def rank(index: int) -> tuple[bool, bool]:
            own = self.sightings[index]
            earlier = (own.sample - period) // step
            return own.intact, any((own.entry, earlier + off) in heard for off in (-1, 0, 1))

        return sorted(random.Random(0).sample(strays, len(strays)), key=rank)

    def _strays(self) -> list[int]:
        """Those not recognised, unless they lie between two that are and whose clocks agree."""
        known = [i for i, sighting in enumerate(self.sightings) if sighting.packet is not None]
        ends = -1, len(self.sightings)
        return [
            index
            for before, after in itertools.pairwise([ends[0], *known, ends[1]])
            if after > before + 1
            and (
                before in ends
                or after in ends
                or not keeps_time(self._trial, self.sightings[before], self.sightings[after])
            )
            for index in range(before + 1, after)
        ]

    def _search_near(self, index: int, due: int) -> None:
        attempt = index, due % self._trial.packets
        if attempt not in self._tried_near:
            self._tried_near.add(attempt)
            self._search(index, range(due - _NEARBY, due + _NEARBY + 1))

    def _search(self, index: int, packets: range) -> bool:
        sighting = self.sightings[index]
        packet = self._signatures[sighting.entry].search(sighting.signature, packets)
        self.sightings[index] = sighting._replace(packet=packet)
        return packet is not None
