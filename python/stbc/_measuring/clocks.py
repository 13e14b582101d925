"""Several motherboards on one time, from a shared 10 MHz and pulse per second (PPS)."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from .radios import Radio, UhdRadio
from .waiting import Waiter

_LOCK_SECONDS = 3
_PPS_SECONDS = 2.5
_TIME_SETTLING_SECONDS = 0.2  # some USRPs show the new time only some time after the pulse
_ATTEMPTS = 3  # a pulse can fall between the commands to two boards
_READING_ERROR = 1e-3  # seconds


class Board(NamedTuple):
    radio: UhdRadio
    number: int

    def now(self) -> float:
        with self.radio.attempt("tell its time"):
            return float(self.radio.block.get_time_now(self.number).get_real_secs())

    def last_pps(self) -> float:
        with self.radio.attempt("tell its time"):
            return float(self.radio.block.get_time_last_pps(self.number).get_real_secs())

    def is_locked(self) -> bool:
        block = self.radio.block
        with self.radio.attempt("read its sensors"):
            if "ref_locked" not in block.get_mboard_sensor_names(self.number):
                return True
            return bool(block.get_mboard_sensor("ref_locked", self.number).to_bool())


def boards_to_join(radios: Sequence[Radio]) -> list[Board]:
    """Those of one end of the link; none if it has only one. A device may have several."""
    boards = [
        Board(radio, number)
        for radio in radios
        if isinstance(radio, UhdRadio)
        for number in range(radio.block.get_num_mboards())
    ]
    return boards if len(boards) > 1 else []


def use_shared_reference(boards: Sequence[Board], waiter: Waiter) -> None:
    """Before tuning, which depends on it."""
    for radio, number in boards:
        with radio.attempt("use an external 10 MHz and PPS"):
            radio.block.set_clock_source("external", number)
            radio.block.set_time_source("external", number)
    for board in boards:
        if not waiter.until(board.is_locked, _LOCK_SECONDS):
            raise RuntimeError(
                f"{board.radio} does not lock to an external 10 MHz; check its cable"
            )


def set_same_time(boards: Sequence[Board], waiter: Waiter) -> None:
    if not boards:
        return
    for _ in range(_ATTEMPTS):
        _await_pulse(boards, waiter)
        for radio in dict.fromkeys(board.radio for board in boards):
            with radio.attempt("set its time"):
                radio.block.set_time_next_pps(radio.time_spec(0))
        _await_pulse(boards, waiter)
        waiter.sleep(_TIME_SETTLING_SECONDS)
        if all(_agree(boards[0], board) for board in boards[1:]):
            return
    raise RuntimeError("the USRPs' times do not agree; check that they share one PPS")


def _await_pulse(boards: Sequence[Board], waiter: Waiter) -> None:
    def has_pulsed(board: Board, before: float) -> bool:
        return board.last_pps() != before

    for board, before in [(board, board.last_pps()) for board in boards]:
        if not waiter.until(partial(has_pulsed, board, before), _PPS_SECONDS):
            raise RuntimeError(f"{board.radio} gets no external PPS; check its cable")


def _agree(first: Board, other: Board) -> bool:
    before, between, after = first.now(), other.now(), first.now()
    return before - _READING_ERROR <= between <= after + _READING_ERROR
