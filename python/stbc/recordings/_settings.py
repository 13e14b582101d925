"""A link's settings, and how a recording's metadata holds them."""

import dataclasses
from typing import Any

import numpy as np

from .._native import Code
from ..codes import _json_format
from ..codes._constellations import (
    Constellation,
    constellation_name,
    constellation_of,
    named_constellation,
)
from ..codes._names import is_code_name, named_code
from ..link import packet_rx
from ..link._ldpc_rates import LDPC_RATES

_VERSIONS = 1, 2


@dataclasses.dataclass(frozen=True)
class Settings:
    code: Code
    constellation: Constellation
    fft_size: int = 64
    cp_len: int = 16
    fec: bool = True
    ldpc: str | None = None

    @property
    def version(self) -> int:
        """The lowest that can hold them, so that an older release reads all that it can decode."""
        return 2 if self.ldpc else 1

    def shared_options(self) -> dict[str, Any]:
        """Those that a receiver must be given. It reads the LDPC rate from each packet."""
        return {"fft_size": self.fft_size, "cp_len": self.cp_len, "fec": self.fec}

    def options(self) -> dict[str, Any]:
        return self.shared_options() | ({"ldpc": self.ldpc} if self.ldpc else {})

    def receiver(self, num_rx: int) -> packet_rx:
        return packet_rx(self.code, self.constellation, num_rx, **self.shared_options())

    def to_fields(self) -> dict[str, Any]:
        """A code or constellation that its name would not bring back is stored whole."""
        points = [[point.real, point.imag] for point in self.constellation.points()]
        fields = {
            "version": self.version,
            "code": self.code.name,
            "constellation": constellation_name(self.constellation) or points,
            **self.options(),
        }
        if not _is_built_in(self.code):
            fields["weights"] = _json_format.to_document(self.code)
        return {f"stbc:{key}": value for key, value in fields.items()}


def extension_fields(version: int) -> dict[str, Any]:
    """What a recording that uses this version of the extension must declare."""
    return {"core:extensions": [{"name": "stbc", "version": f"{version}.0.0", "optional": True}]}


def stored_settings(fields: dict[str, Any]) -> dict[str, Any]:
    """The arguments of Settings in a recording's fields; none if another program wrote it."""
    if "stbc:version" not in fields:
        return {}
    if (version := fields["stbc:version"]) not in _VERSIONS:
        raise ValueError(f"its stbc:version is {version!r}; this gr-stbc reads 1 and 2")
    ldpc = fields.get("stbc:ldpc") if version == 2 else None
    if version == 2 and ldpc not in LDPC_RATES:
        raise ValueError(
            f"its stbc:version is 2, so its stbc:ldpc must be one of {', '.join(LDPC_RATES)}"
        )
    kinds: dict[str, Any] = {
        "code": str,
        "constellation": (str, list),
        "fft_size": int,
        "cp_len": int,
        "fec": bool,
    }
    stored = {key: fields.get(f"stbc:{key}") for key in kinds}
    for key, kind in kinds.items():
        if not isinstance(stored[key], kind):
            raise ValueError(f"its stbc:{key} is missing or of the wrong type")
    name, points = fields["stbc:code"], fields["stbc:constellation"]
    weights = fields.get("stbc:weights")
    return {
        **stored,
        "ldpc": ldpc,
        "code": named_code(name) if weights is None else _json_format.from_document(weights, name),
        "constellation": named_constellation(points)
        if isinstance(points, str)
        else _from_pairs(points),
    }


def _from_pairs(pairs: list[Any]) -> Constellation:
    values = np.array(pairs, dtype=object)
    if values.shape[1:] != (2,) or not all(isinstance(value, float | int) for value in values.flat):
        raise ValueError(
            "its stbc:constellation must be a name or a list of [real, imaginary] pairs"
        )
    return constellation_of(values.astype(float) @ [1, 1j], symmetry=1)


def _is_built_in(code: Code) -> bool:
    try:
        return is_code_name(code.name) and np.array_equal(
            named_code(code.name).weights, code.weights
        )
    except ValueError:
        return False
