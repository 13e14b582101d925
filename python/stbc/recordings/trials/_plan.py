"""What a trial sends, and when. docs/bench.md describes the format."""

import hashlib
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..._native import MAX_PACKET_BYTES, PayloadCoder
from ..._support.arguments import whole_number
from ..._support.checked import AnyPath
from ...codes._constellations import constellation_name
from ...link import packet_format
from .._sample_files import stated_rate
from .._settings import Settings, extension_fields, stored_settings
from .._sigmf_files import metadata_path, read_metadata

_VERSION = 1
LEAST_PACKET_BYTES = 32  # fewer could not be told apart once damaged
MOST_PACKETS = 100_000  # of one entry; each has a signature in memory while it is scored
MOST_ENTRIES = 32  # each has a receiver of its own
LAST_SEED = 2**53 - 1  # JSON's exact integers
_LONGEST_BURST = 2**31


@dataclass(frozen=True)
class Entry:
    """A code on trial, with its constellation and error correction."""

    settings: Settings
    samples: int  # of its burst, with the padding

    @property
    def constellation_name(self) -> str:
        points = self.settings.constellation
        return constellation_name(points) or f"{len(points.points())} points"

    @property
    def fec_name(self) -> str:
        own = self.settings
        return f"ldpc {own.ldpc}" if own.ldpc else "convolutional" if own.fec else "none"

    @property
    def fec_rate(self) -> Fraction:
        """As it is named. Filling the last block lowers it."""
        return Fraction(self.settings.ldpc or ("1/2" if self.settings.fec else 1))

    @property
    def bits_per_use(self) -> float:
        """Of the channel, by the data symbols: the code's rate times the bits in a point."""
        code, points = self.settings.code, self.settings.constellation.points()
        return code.num_symbols * (len(points) - 1).bit_length() / code.block_length

    def coder(self) -> PayloadCoder:
        own = self.settings
        return PayloadCoder(packet_format(own.code, own.constellation, **own.options()))


@dataclass(frozen=True)
class Trial:
    """`packets` rounds, each with a burst of every entry in turn.

    A turn is one burst's place in that order. Its number runs on through repeats of the trial.
    """

    entries: tuple[Entry, ...]
    packets: int
    packet_bytes: int
    seed: int
    sample_rate: float | None

    @property
    def num_tx(self) -> int:
        return max(entry.settings.code.num_tx for entry in self.entries)

    @property
    def uses_ldpc(self) -> bool:
        return any(entry.settings.ldpc for entry in self.entries)

    @property
    def turns(self) -> int:
        return self.packets * len(self.entries)

    @property
    def samples(self) -> int:
        return self.start_of(self.turns)

    @cached_property
    def _starts(self) -> list[int]:
        """Of each burst within a round, and then of the next round."""
        return [0, *np.cumsum([entry.samples for entry in self.entries]).tolist()]

    def payload_bits_per_sample(self, entry: Entry) -> float:
        """Over its whole burst, with the preamble, training and padding."""
        return 8 * self.packet_bytes / entry.samples

    def name_of(self, entry: Entry) -> str:
        """For sentences and legends."""
        name = f"{entry.settings.code.name} with {entry.constellation_name}"
        return f"{name} ({entry.fec_name})" if self.uses_ldpc else name

    def turn_of(self, entry: int, packet: int) -> int:
        return packet * len(self.entries) + entry

    def start_of(self, turn: int) -> int:
        rounds, entry = divmod(turn, len(self.entries))
        return rounds * self._starts[-1] + self._starts[entry]

    def turn_at(self, sample: int) -> int:
        """The turn in progress."""
        rounds, rest = divmod(sample, self._starts[-1])
        return self.turn_of(int(np.searchsorted(self._starts, rest, "right")) - 1, rounds)

    def payload(self, entry: int, packet: int) -> bytes:
        text = f"gr-stbc trial {self.seed} {entry} {packet}"
        return hashlib.shake_256(text.encode()).digest(self.packet_bytes)

    def to_fields(self) -> dict[str, Any]:
        """Each entry has its own version, by which an older release refuses one with LDPC."""
        return {
            **extension_fields(max(entry.settings.version for entry in self.entries)),
            "stbc:trial": {
                "version": _VERSION,
                "packets": self.packets,
                "packet_bytes": self.packet_bytes,
                "seed": self.seed,
                "entries": [
                    entry.settings.to_fields() | {"samples": entry.samples}
                    for entry in self.entries
                ],
            },
        }


def checked_sizes(packets: Any, packet_bytes: Any, seed: Any) -> tuple[int, int, int]:
    return (
        whole_number("packets", packets, 1, MOST_PACKETS),
        whole_number("packet_bytes", packet_bytes, LEAST_PACKET_BYTES, MAX_PACKET_BYTES),
        whole_number("seed", seed, 0, LAST_SEED),
    )


def read_trial(name: AnyPath) -> Trial:
    """Only the metadata is needed."""
    path: Path = metadata_path(name)
    try:
        return _from_fields(read_metadata(path)["global"])
    except (ValueError, RecursionError) as error:
        raise ValueError(f"cannot read the trial {path}: {error}") from error


def _from_fields(fields: dict[str, Any]) -> Trial:
    stored = fields.get("stbc:trial")
    if not isinstance(stored, dict):
        raise ValueError("gr_stbc trial did not write it")
    if stored.get("version") != _VERSION:
        raise ValueError(f"its version is {stored.get('version')!r}; this gr-stbc reads {_VERSION}")
    listed = stored.get("entries")
    if not isinstance(listed, list) or not all(
        isinstance(entry, dict) and "stbc:version" in entry for entry in listed
    ):
        raise ValueError("its entries are damaged")
    whole_number("its number of entries", len(listed), 1, MOST_ENTRIES)
    entries = tuple(
        Entry(
            Settings(**stored_settings(entry)),
            whole_number("samples", entry.get("samples"), 1, _LONGEST_BURST),
        )
        for entry in listed
    )
    sizes = checked_sizes(*(stored.get(key) for key in ("packets", "packet_bytes", "seed")))
    return Trial(entries, *sizes, stated_rate(fields.get("core:sample_rate")))
