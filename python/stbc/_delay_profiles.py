"""3GPP's multipath profiles, and whether a profile fits a cyclic prefix."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._support.arguments import positive_number
from ._support.checked import checked

_Floats = NDArray[np.float64]

# fmt: off
# 3GPP TS 36.104, annex B.2. Each tap is (delay in ns, power in dB).
_FIXED = {
    "epa": [(0, 0.0), (30, -1.0), (70, -2.0), (90, -3.0), (110, -8.0), (190, -17.2), (410, -20.8)],
    "eva": [
        (0, 0.0), (30, -1.5), (150, -1.4), (310, -3.6), (370, -0.6), (710, -9.1), (1090, -7.0),
        (1730, -12.0), (2510, -16.9),
    ],
    "etu": [
        (0, -1.0), (50, -1.0), (120, -1.0), (200, 0.0), (230, 0.0), (500, 0.0), (1600, -3.0),
        (2300, -5.0), (5000, -7.0),
    ],
}
# 3GPP TR 38.901, tables 7.7.2-1 to 7.7.2-3. Each tap is (delay over the RMS spread, power in dB).
_SCALABLE = {
    "tdl-a": [
        (0.0, -13.4), (0.3819, 0.0), (0.4025, -2.2), (0.5868, -4.0), (0.4610, -6.0),
        (0.5375, -8.2), (0.6708, -9.9), (0.5750, -10.5), (0.7618, -7.5), (1.5375, -15.9),
        (1.8978, -6.6), (2.2242, -16.7), (2.1718, -12.4), (2.4942, -15.2), (2.5119, -10.8),
        (3.0582, -11.3), (4.0810, -12.7), (4.4579, -16.2), (4.5695, -18.3), (4.7966, -18.9),
        (5.0066, -16.6), (5.3043, -19.9), (9.6586, -29.7),
    ],
    "tdl-b": [
        (0.0, 0.0), (0.1072, -2.2), (0.2155, -4.0), (0.2095, -3.2), (0.2870, -9.8),
        (0.2986, -1.2), (0.3752, -3.4), (0.5055, -5.2), (0.3681, -7.6), (0.3697, -3.0),
        (0.5700, -8.9), (0.5283, -9.0), (1.1021, -4.8), (1.2756, -5.7), (1.5474, -7.5),
        (1.7842, -1.9), (2.0169, -7.6), (2.8294, -12.2), (3.0219, -9.8), (3.6187, -11.4),
        (4.1067, -14.9), (4.2790, -9.2), (4.7834, -11.3),
    ],
    "tdl-c": [
        (0.0, -4.4), (0.2099, -1.2), (0.2219, -3.5), (0.2329, -5.2), (0.2176, -2.5),
        (0.6366, 0.0), (0.6448, -2.2), (0.6560, -3.9), (0.6584, -7.4), (0.7935, -7.1),
        (0.8213, -10.7), (0.9336, -11.1), (1.2285, -5.1), (1.3083, -6.8), (2.1704, -8.7),
        (2.7105, -13.2), (4.2589, -13.9), (4.6003, -13.9), (5.4902, -15.8), (5.6077, -17.1),
        (6.3065, -16.0), (6.6374, -15.7), (7.0427, -21.6), (8.6523, -22.8),
    ],
}
# fmt: on

PROFILE_NAMES = (*_FIXED, *_SCALABLE)
_SPREAD_UNIT = "in seconds, such as 100e-9"


@checked
def delay_profile(
    name: str, sample_rate: float, delay_spread: float | None = None
) -> tuple[_Floats, _Floats]:
    """One of 3GPP's multipath profiles, as `tap_delays` and `tap_powers` for `fading_channel`.

    Args:
        name: "epa", "eva" or "etu" (TS 36.104), or "tdl-a", "tdl-b" or "tdl-c" (TR 38.901).
        sample_rate: In samples a second.
        delay_spread: The RMS delay spread in seconds. The TDL profiles need it, and 3GPP's nominal
            value is 100e-9. The others have fixed delays, and refuse it.

    Returns:
        The delays in samples, and linear powers that sum to 1, in the order of 3GPP's table.

    Example:
        >>> from gnuradio import stbc
        >>> delays, powers = stbc.delay_profile("epa", 20e6)
        >>> delays.tolist()
        [0.0, 0.6, 1.4, 1.8, 2.2, 3.8, 8.2]
        >>> taps = {"tap_delays": delays, "tap_powers": powers}
        >>> channel = stbc.fading_channel(4, 1, 20, coherence=10**6, csi="none", **taps)
    """
    key, rate = name.lower(), positive_number("sample_rate", sample_rate)
    if key in _FIXED:
        if delay_spread is not None:
            raise ValueError(f"{key} has fixed delays; only the TDL profiles take a delay_spread")
        nanoseconds, decibels = np.transpose(_FIXED[key])
        delays = nanoseconds * rate / 1e9
    elif key in _SCALABLE:
        if delay_spread is None:
            raise ValueError(f"{key} needs a delay_spread, {_SPREAD_UNIT}")
        if positive_number("delay_spread", delay_spread) >= 1:
            raise ValueError(f"delay_spread must be {_SPREAD_UNIT}, not {delay_spread:g}")
        spreads, decibels = np.transpose(_SCALABLE[key])
        delays = spreads * (delay_spread * rate)
    else:
        raise ValueError(f"name must be one of {', '.join(PROFILE_NAMES)}, not {name!r}")
    powers = 10 ** (decibels / 10)
    return delays, powers / powers.sum()


def prefix_warning(delays: ArrayLike | None, powers: ArrayLike, cp_len: int) -> str | None:
    """What to tell the user if the taps outlast the cyclic prefix, and otherwise None.

    The taps are ones that `fading_channel` accepts. A delay that they all share is only timing.
    """
    powers = np.array(powers, float, ndmin=1)
    delays = np.arange(len(powers)) if delays is None else np.array(delays, float, ndmin=1)
    delays, powers = delays[powers > 0], powers[powers > 0]
    lags = np.round(delays - delays.min(), 9)
    if lags.max() <= cp_len:
        return None
    share = powers[lags > cp_len].sum() / powers.sum()
    return (
        f"the channel's taps span {lags.max():.4g} samples, but the cyclic prefix is {cp_len}. "
        f"{100 * share:.3g}% of the power arrives after it, so OFDM symbols interfere. "
        "Use a longer prefix or a lower sample rate"
    )
