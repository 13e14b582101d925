"""Codes by the names that the command line and recordings use."""

import functools
import re
from collections.abc import Callable

from .._native import Code
from .._support.checked import checked
from ._baselines import (
    HALF_RATE_ANTENNAS,
    ciod_code,
    golden_code,
    multiplexing_code,
    orthogonal_code,
    quasi_orthogonal_code,
    silver_code,
)
from ._cuw import cuw_code, group_sizes
from ._linear import alamouti_code
from ._rivals import hopping_code, sweeping_code

EXAMPLES = (
    "cuw:8:2, cuw:8:2:none, alamouti, orthogonal:4, orthogonal:4:0.5, quasi-orthogonal:8, ciod:8, "
    "ciod:8:2, golden, silver, multiplexing:2, hopping:4, sweeping:4"
)

_PATTERNS: dict[str, Callable[..., Code]] = {
    r"cuw:(\d+):(\d+)(?::(none|algebraic))?": cuw_code,
    r"alamouti": alamouti_code,
    r"orthogonal:(\d+)": orthogonal_code,
    r"orthogonal:(\d+):(?:0?\.5|1/2|half)": functools.partial(orthogonal_code, rate=0.5),
    r"quasi-orthogonal:(\d+)": quasi_orthogonal_code,
    r"ciod:(\d+)(?::(\d+))?": ciod_code,
    r"golden": golden_code,
    r"silver": silver_code,
    r"multiplexing:(\d+)": multiplexing_code,
    r"hopping:(\d+)": hopping_code,
    r"sweeping:(\d+)": sweeping_code,
}


@checked
def named_code(name: str) -> Code:
    """The built-in code with this `code.name`.

    Names look like `cuw:8:2`, `cuw:8:2:none`, `alamouti`, `orthogonal:4`, `orthogonal:4:0.5`,
    `quasi-orthogonal:8`, `ciod:8`, `ciod:8:2`, `golden`, `silver`, `multiplexing:2`, `hopping:4`
    and `sweeping:4`. After the family come the arguments of its function.

    >>> named_code("cuw:8:2").rate
    1.0
    """
    for pattern, construct in _PATTERNS.items():
        if match := re.fullmatch(pattern, name.lower(), re.ASCII):
            return construct(
                *(int(part) if part.isdigit() else part for part in match.groups() if part)
            )
    raise ValueError(f"no code is named {name!r}; names look like {EXAMPLES}")


def is_code_name(name: str) -> bool:
    return any(re.fullmatch(pattern, name.lower(), re.ASCII) for pattern in _PATTERNS)


def codes_for(num_tx: int) -> list[Code]:
    """The CUW codes for a number of antennas, those that the paper compares, and the Golden."""
    orthogonal = alamouti_code() if num_tx == 2 else orthogonal_code(num_tx)
    return [
        *(cuw_code(num_tx, size) for size in group_sizes(num_tx)),
        orthogonal,
        quasi_orthogonal_code(num_tx),
        *(ciod_code(num_tx, size) for size in (1, 2) if 2 * size <= num_tx),
        *([golden_code()] if num_tx == 2 else []),
    ]


def baselines_for(num_tx: int) -> list[Code]:
    """The textbook codes that codes_for leaves out."""
    return [
        multiplexing_code(num_tx),
        *([silver_code()] if num_tx == 2 else []),
        *([orthogonal_code(num_tx, 0.5)] if num_tx in HALF_RATE_ANTENNAS else []),
    ]


def rivals_for(num_tx: int) -> list[Code]:
    """The codes that rely on a channel code. On two antennas, hopping is Alamouti's code."""
    return [*([hopping_code(num_tx)] if num_tx > 2 else []), sweeping_code(num_tx)]
