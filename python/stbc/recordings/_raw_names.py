"""What the name of a raw file says of its samples."""

import re

from ._encodings import Encoding
from ._sample_files import stated_rate

# How GNU Radio, UHD, SoapySDR, rtl_433, Gqrx and Universal Radio Hacker name raw files.
_ENDINGS = {
    "cf32": (".cf32", ".fc32", ".cfile", ".complex", "_fc.raw"),
    "cf64": (".cf64", ".fc64"),
    "ci8": (".ci8", ".cs8", ".sc8", ".c8", ".complex16s"),
    "ci16": (".ci16", ".cs16", ".sc16", ".c16", ".complex32s"),
    "ci32": (".ci32", ".cs32", ".sc32"),
    "cu8": (".cu8", ".complex16u"),
    "cu16": (".cu16", ".complex32u"),
    "cu32": (".cu32",),
    "sc16q11": (".sc16q11",),
}
# Each gives a number and its prefix, in a name in lower case.
_RATES = (
    r"gqrx_\d{8}_\d{6}_\d+_(\d+)()_fc",  # gqrx_DATE_TIME_FREQUENCY_RATE_fc.raw
    r"hz-(\d+_\d+)([km])sps",  # Universal Radio Hacker: 433_92MHz-2_048MSps
    r"(?<![\d.,])(\d{4,})()sps",  # SatDump: 2400000SPS; 4sps is samples a symbol
    r"\dm_(\d+(?:\.\d+)?)(k)(?![a-z])",  # rtl_433: 433.92M_250k
    r"(?<![\d.,])(\d+(?:[.,p]\d+)?)([km])sps",
)
_AMBIGUOUS = r"(?<!hz-)(?<![^\W_])\d{1,3}_\d+[km]sps"  # 2_4Msps may be 2.4, or take 2 at 4
_PREFIXES = {"": "", "k": "e3", "m": "e6"}


def encoding_in(name: str) -> Encoding | None:
    found = (kind for kind, endings in _ENDINGS.items() if name.lower().endswith(endings))
    return next(map(Encoding.named, found), None)


def rate_in(name: str) -> float | None:
    """None unless the name gives one rate, beyond doubt."""
    name = name.lower()
    if re.search(_AMBIGUOUS, name):
        return None
    found = next(filter(None, (re.findall(pattern, name) for pattern in _RATES)), [])
    rates = {
        stated_rate(re.sub("[_,p]", ".", number) + _PREFIXES[prefix]) for number, prefix in found
    }
    return rates.pop() if len(rates) == 1 else None
