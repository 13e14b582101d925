"""Running a receiver for each entry, and noting every packet that it finds."""

from collections.abc import Callable
from typing import IO, Any, NamedTuple

import numpy as np
import pmt
from numpy.typing import NDArray

from ..._support.python_ends import PduSink
from ..._support.warn import warn
from .._playing import play
from .._recording import Recording
from .._resampling import Resampling
from ._fades import effective_snr
from ._plan import Trial
from ._signatures import Signatures, signature_of

_ONES = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).sum(axis=1, dtype=np.uint8)


class Sighting(NamedTuple):
    """A packet that an entry's receiver found. It may belong to another entry."""

    sample: int  # of its preamble, at the sent rate
    entry: int
    intact: bool
    snr_db: float
    effective_snr: float
    bits: int
    stored_at: int  # where its channel and bits lie in the listener's file
    signature: bytes
    packet: int | None = None  # which of the entry's it is, once its bits have told


class Listener:
    """One entry's receiver. Bits and channels go to a file, so that memory stays flat."""

    def __init__(self, trial: Trial, entry: int, num_rx: int, store: IO[bytes]) -> None:
        self._trial, self._entry, self._store = trial, entry, store
        settings = trial.entries[entry].settings
        self._coder = trial.entries[entry].coder()
        self.receiver = settings.receiver(num_rx)
        self.receiver._report_every_packet(trial.packet_bytes, settings.ldpc)
        self.sightings: list[Sighting] = []
        self._shape = (-1, settings.code.num_tx, num_rx)
        self._channel_bytes, self._packet_bits = 0, self._coder.slots(trial.packet_bytes)

    def take(self, llrs: NDArray[np.float32], metadata: Any) -> None:
        def value(key: str) -> Any:
            return pmt.to_python(pmt.dict_ref(metadata, pmt.intern(key), pmt.PMT_NIL))

        bits = llrs[: self._packet_bits] > 0
        packed, channel = np.packbits(bits), np.asarray(value("channel"), np.complex64)
        self._channel_bytes = channel.nbytes
        self.sightings.append(
            Sighting(
                int(value("sample_offset")),
                self._entry,
                bool(value("intact")),
                float(value("snr_db")),
                effective_snr(llrs[: self._packet_bits]),
                len(bits),
                self._store.tell(),
                signature_of(bits),
            )
        )
        self._store.write(channel.tobytes() + packed.tobytes())

    def signatures(self) -> Signatures:
        sent = map(self._sent_bits, range(self._trial.packets))
        return Signatures(map(signature_of, sent), self._trial.packet_bytes)

    def channel(self, sighting: Sighting) -> NDArray[np.complex64]:
        """(carriers, num_tx, num_rx)"""
        self._store.seek(sighting.stored_at)
        raw = self._store.read(self._channel_bytes)
        return np.frombuffer(raw, np.complex64).reshape(self._shape)

    def bit_errors(self, sighting: Sighting, packet: int) -> int:
        self._store.seek(sighting.stored_at + self._channel_bytes)
        heard = np.frombuffer(self._store.read(-(-sighting.bits // 8)), np.uint8)
        return int(_ONES[heard ^ np.packbits(self._sent_bits(packet)[: sighting.bits])].sum())

    def _sent_bits(self, packet: int) -> NDArray[np.uint8]:
        return np.asarray(self._coder.encode(self._trial.payload(self._entry, packet)))


def listen(
    recording: Recording,
    ratio: float,
    listeners: list[Listener],
    progress: Callable[[float], object],
) -> list[Sighting]:
    """`ratio` is the recording's rate over the sent one."""
    play(
        recording, ratio, [(own.receiver, "llrs", PduSink(own.take)) for own in listeners], progress
    )
    for message in dict.fromkeys(text for own in listeners for text in own.receiver._warnings()):
        warn(message)
    delay = 0 if ratio == 1 else round(Resampling(ratio).delay / ratio)
    return [
        sighting._replace(sample=sighting.sample - delay)
        for listener in listeners
        for sighting in listener.sightings
    ]
