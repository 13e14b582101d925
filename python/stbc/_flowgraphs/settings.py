"""A flowgraph's flags, turned into the settings of its blocks."""

from pathlib import Path
from typing import Any

import numpy as np

from .._native import Code
from ..codes import load_code, named_code
from ..codes._constellations import Constellation
from ..codes._names import is_code_name

_LIME_ANTENNAS = ("LNAH", "BAND2")


def code_named(text: str, antennas: int | None = None) -> Code:
    """By its name or its file. A transmitter says how many antennas it has."""
    is_file = not is_code_name(text) and Path(text).is_file()
    code = load_code(text) if is_file else named_code(text)
    if antennas not in (None, code.num_tx):
        raise ValueError(
            f"this flowgraph sends from {antennas} antennas, but {text} is for {code.num_tx}; "
            f"`gr_stbc list --tx {antennas}` lists codes that fit"
        )
    return code


def transmit_power(code: Code, constellation: Constellation, amplitude: float = 0.2) -> float:
    """Of all antennas together. The amplitude is that of the loudest entry of a codeword."""
    points = np.array(constellation.points())
    axes = np.tile([np.mean(points.real**2), np.mean(points.imag**2)], code.num_symbols)
    entries = np.tensordot(axes, abs(code.weights) ** 2, 1)
    return float(amplitude**2 * entries.sum() / code.block_length / entries.max())


# Companion's Soapy blocks pass every setting on, and fail if the device lacks it. They open the
# device first, so these functions can ask it. Its block must be called `radio`.


def soapy_antenna(program: Any, wanted: str) -> str:
    """The port that was named; otherwise a Lime's for high frequencies, or the driver's choice."""
    if wanted or program is None:
        return wanted
    ports = program.radio.list_antennas(0)
    choices = (*_LIME_ANTENNAS, program.radio.get_antenna(0), *ports)
    return next((str(port) for port in choices if port in ports), "")


def soapy_bandwidth(program: Any, sample_rate: float) -> float:
    """The narrowest filter that passes the signal well. At 0, a Lime leaves its second unset."""
    wanted = 1.5 * sample_rate
    ranges = program.radio.get_bandwidth_range(0) if program is not None else []
    wide_enough = [max(wanted, span.minimum()) for span in ranges if span.maximum() >= wanted]
    return float(min(wide_enough, default=max((span.maximum() for span in ranges), default=0)))


def soapy_iq_balance(program: Any) -> int:
    """No correction. That is 1 on a Lime, where 0 silences I, and 0 on other devices."""
    if program is None or not program.radio.has_iq_balance(0):
        return 0
    # The Lime's driver is the one that names its ports so. Its driver key varies with the board.
    return int(any(port in _LIME_ANTENNAS for port in program.radio.list_antennas(0)))


def soapy_dc_removal(program: Any) -> bool:
    return program is not None and bool(program.radio.has_dc_offset_mode(0))
