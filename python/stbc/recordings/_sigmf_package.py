"""The sigmf package, which is needed only to write recordings."""

import re
from typing import Any

from .._support.pip import install_command

_OLDEST = (1, 2, 9)  # earlier ones crash on paths


def sigmf_cure() -> str:
    return install_command(f"sigmf>={'.'.join(map(str, _OLDEST))}")


def is_too_old(version: str) -> bool:
    return tuple(map(int, re.findall(r"\d+", version))) < _OLDEST


def import_sigmf() -> Any:
    """The module sigmf.sigmffile."""
    try:
        import sigmf
        from sigmf import sigmffile
    except ImportError:
        raise ValueError(f"writing a recording needs the sigmf package: {sigmf_cure()}") from None
    version = getattr(sigmf, "__version__", "0")
    if is_too_old(version):
        raise ValueError(f"sigmf {version} is too old for recordings; upgrade it: {sigmf_cure()}")
    return sigmffile
