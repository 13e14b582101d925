"""The rates of the LDPC code in version 2 of the waveform."""

from typing import Annotated, Any, TypeAlias

LDPC_RATES = ("1/3", "1/2", "2/3", "3/4", "5/6")


def as_ldpc_rate(name: str, value: Any) -> str | None:
    """Companion and the command line cannot give None, so "none" and "" stand for it."""
    if value is None or (isinstance(value, str) and value.lower() in ("", "none")):
        return None
    if not isinstance(value, str) or value not in LDPC_RATES:
        choices = ", ".join(f'"{rate}"' for rate in LDPC_RATES)
        raise ValueError(f"{name} must be one of {choices} or None, not {value!r}")
    return value


LdpcRate: TypeAlias = Annotated[str | None, as_ldpc_rate]


def rate_number(rate: str | None) -> int:
    """The value of C++'s ldpc_rate."""
    return 0 if rate is None else 1 + LDPC_RATES.index(rate)
