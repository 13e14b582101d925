"""One direction of one device, through gr-uhd or gr-soapy.

A driver that cannot do what it is told often does something else, with a log line at most. So each
setting is read back.
"""

import abc
import contextlib
import importlib
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

from .._flowgraphs.settings import (
    soapy_antenna,
    soapy_bandwidth,
    soapy_dc_removal,
    soapy_iq_balance,
)
from .._support.warn import warn
from .plan import Device

_RATE_TOLERANCE = 2e-5  # as a share: no more than a crystal's own error
_FREQUENCY_TOLERANCE = 1e3  # Hz: a synthesiser's step
# In dB. Gains come in steps, and a Lime's are not whole numbers.
_GAIN_EXACT, _GAIN_TOLERANCE = 0.01, 0.5


class Radio(abc.ABC):
    """`block` is the sink if it `sends`, and otherwise the source."""

    def __init__(self, device: Device, sends: bool, channels: int) -> None:
        self.device, self.sends, self.channels = device, sends, channels
        try:
            self._driver = importlib.import_module(f"gnuradio.{device.driver}")
        except ImportError as error:
            raise RuntimeError(f"this GNU Radio has no gr-{device.driver} ({error})") from None
        with self.attempt(f"open {channels} channel{'s' * (channels > 1)}"):
            self.block = self._open()
            self._gain_range(channels - 1)  # UHD does not check the channels before they are used

    @contextlib.contextmanager
    def attempt(self, action: str) -> Iterator[None]:
        """Whatever the driver raises becomes an error that names the device."""
        try:
            yield
        except (RuntimeError, ValueError, LookupError, OSError) as error:
            raise RuntimeError(f"{self} cannot {action}: {' '.join(str(error).split())}") from None

    def __str__(self) -> str:
        return f"the {'transmitter' if self.sends else 'receiver'} {self.device}"

    def tune(self, frequency: float, sample_rate: float, antenna: str) -> None:
        for channel in range(self.channels):
            with self.attempt(f"run at {sample_rate:.10g} samples a second"):
                self._set_rate(channel, sample_rate)
            with self.attempt("set its antenna"):
                self._set_antenna(channel, antenna)
            with self.attempt(f"tune to {frequency:.10g} Hz"):
                self._set_frequency(channel, frequency)
                self._set_up_front_end(channel, sample_rate)

    def check_tuning(self, frequency: float, sample_rate: float) -> None:
        """After all radios are tuned, since the two directions of a device can share a clock."""
        for channel in range(self.channels):
            with self.attempt(f"run at {sample_rate:.10g} samples a second"):
                if abs((rate := self._rate(channel)) / sample_rate - 1) > _RATE_TOLERANCE:
                    raise ValueError(f"it chose {rate:.10g}")
            with self.attempt(f"tune to {frequency:.10g} Hz"):
                if abs((tuned := self._frequency(channel)) - frequency) > _FREQUENCY_TOLERANCE:
                    raise ValueError(f"it chose {tuned:.10g}")

    def set_gain(self, gain: float) -> None:
        for channel in range(self.channels):
            with self.attempt(f"take a gain of {gain:g} dB"):
                lowest, highest = self._gain_range(channel)
                if not lowest <= gain <= highest:
                    raise ValueError(f"its range is {lowest:g} to {highest:g} dB")
                self._set_gain(channel, gain)
                taken = self.block.get_gain(channel)
                if not abs(taken - gain) <= _GAIN_TOLERANCE:
                    raise ValueError(f"it chose {taken:g} dB")
            if abs(taken - gain) > _GAIN_EXACT:
                warn(f"{self} rounds a gain of {gain:g} dB to {taken:.2f} dB")

    def try_stream(self) -> None:
        """Starts and stops, with no samples. A flowgraph would hang on the errors that this raises.

        It also gets slow work done before the timed start: a B210 sets its time again when its
        first stream is made, and a Lime calibrates.
        """
        with self.attempt("start"):
            self.block.start()
            self.block.stop()

    @abc.abstractmethod
    def _open(self) -> Any: ...
    @abc.abstractmethod
    def _set_rate(self, channel: int, rate: float) -> None: ...
    @abc.abstractmethod
    def _rate(self, channel: int) -> float: ...
    @abc.abstractmethod
    def _set_antenna(self, channel: int, antenna: str) -> None: ...
    @abc.abstractmethod
    def _set_frequency(self, channel: int, frequency: float) -> None: ...
    @abc.abstractmethod
    def _frequency(self, channel: int) -> float: ...
    @abc.abstractmethod
    def _set_up_front_end(self, channel: int, rate: float) -> None: ...
    @abc.abstractmethod
    def _gain_range(self, channel: int) -> tuple[float, float]: ...
    @abc.abstractmethod
    def _set_gain(self, channel: int, gain: float) -> None: ...


class UhdRadio(Radio):
    def time_spec(self, seconds: float) -> Any:
        return self._driver.time_spec(seconds)

    def _open(self) -> Any:
        uhd = self._driver
        stream = uhd.stream_args(cpu_format="fc32", channels=list(range(self.channels)))
        return (uhd.usrp_sink if self.sends else uhd.usrp_source)(self.device.arguments, stream)

    def _set_rate(self, channel: int, rate: float) -> None:
        if channel == 0:  # the block sets them all
            self.block.set_samp_rate(rate)

    def _rate(self, channel: int) -> float:
        return float(self.block.get_samp_rate())

    def _set_antenna(self, channel: int, antenna: str) -> None:
        if antenna:
            if antenna not in (ports := self.block.get_antennas(channel)):
                raise ValueError(f"it has {', '.join(ports)}, but no {antenna}")
            self.block.set_antenna(antenna, channel)

    def _set_frequency(self, channel: int, frequency: float) -> None:
        self.block.set_center_freq(frequency, channel)

    def _frequency(self, channel: int) -> float:
        return float(self.block.get_center_freq(channel))

    def _set_up_front_end(self, channel: int, rate: float) -> None:
        """UHD's own filters and corrections suit the link."""

    def _gain_range(self, channel: int) -> tuple[float, float]:
        span = self.block.get_gain_range(channel)
        return span.start(), span.stop()

    def _set_gain(self, channel: int, gain: float) -> None:
        self.block.set_gain(gain, channel)


class SoapyRadio(Radio):
    """It is set up as in the flowgraphs, whose functions know a block as `program.radio`."""

    def _open(self) -> Any:
        make = self._driver.sink if self.sends else self._driver.source
        return make(self.device.arguments, "fc32", self.channels, "", "", [""], [""])

    def _set_rate(self, channel: int, rate: float) -> None:
        self.block.set_sample_rate(channel, rate)

    def _rate(self, channel: int) -> float:
        return float(self.block.get_sample_rate(channel))

    def _set_antenna(self, channel: int, antenna: str) -> None:
        self.block.set_antenna(channel, soapy_antenna(SimpleNamespace(radio=self.block), antenna))

    def _set_frequency(self, channel: int, frequency: float) -> None:
        self.block.set_frequency(channel, frequency)

    def _frequency(self, channel: int) -> float:
        return float(self.block.get_frequency(channel))

    def _set_up_front_end(self, channel: int, rate: float) -> None:
        block, program = self.block, SimpleNamespace(radio=self.block)
        if bandwidth := soapy_bandwidth(program, rate):
            block.set_bandwidth(channel, bandwidth)
        if balance := soapy_iq_balance(program):
            block.set_iq_balance(channel, balance)
        if not self.sends and soapy_dc_removal(program):
            block.set_dc_offset_mode(channel, True)
        if not self.sends and block.has_gain_mode(channel):
            block.set_gain_mode(channel, False)

    def _gain_range(self, channel: int) -> tuple[float, float]:
        span = self.block.get_gain_range(channel)
        return span.minimum(), span.maximum()

    def _set_gain(self, channel: int, gain: float) -> None:
        self.block.set_gain(channel, gain)


def open_radio(device: Device, sends: bool, channels: int) -> Radio:
    """A second block on one device shares it, as both drivers keep what is already open."""
    return (UhdRadio if device.driver == "uhd" else SoapyRadio)(device, sends, channels)
