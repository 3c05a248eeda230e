# SPDX-License-Identifier: GPL-3.0-or-later
"""Which radio to use, and how: the `radio` section of the configuration."""

from __future__ import annotations

import re
from dataclasses import asdict, dataclass, replace

from ..base.errors import InputError
from ..base.units import parse_hz
from ..base.yaml_schema import flag, number, section, setting, text, value
from .correction import Correction, read_converter, read_ppm

REFERENCES = ("internal", "external", "gpsdo", "mimo")
DEFAULT_LEVEL = 0.7  # leaves room for the overshoot of the radio's own filters
HIGHEST_RATE_HZ = 100e6
EXAMPLES = "addr=192.168.10.2 for an N210, uhd for any USRP, soapy:driver=rtlsdr, or udp:port=1234"

_PAIR = re.compile(r"[\w:.-]+=[^=,]*")
_GAIN = number(-200, 200)


@dataclass(frozen=True)
class RadioSettings:
    """What is left as None stays as the radio has it, or takes a value that suits the radio."""

    device: str | None = setting(text, None)
    sample_rate_hz: float | None = setting(value(parse_hz), None)
    gain_db: float | None = setting(_GAIN, None)
    antenna: str | None = setting(text, None)
    subdevice: str | None = setting(text, None)
    tx_gain_db: float | None = setting(_GAIN, None)
    tx_antenna: str | None = setting(text, None)
    tx_level: float | None = setting(number(0, 1), None)
    reference: str | None = setting(value(str.lower), None)  # of the 10 MHz
    pps: str | None = setting(value(str.lower), None)
    lo_offset_hz: float | None = setting(value(parse_hz), None)
    ppm: float | None = setting(read_ppm, None)
    converter_hz: float | None = setting(read_converter, None)
    tx_converter_hz: float | None = setting(read_converter, None)
    swap_iq: bool | None = setting(flag, None)

    def __post_init__(self) -> None:
        for transmits in False, True:
            self.correction(transmits)
        if self.device is not None:
            parse_device(self.device)
        if self.sample_rate_hz is not None and not 0 < self.sample_rate_hz <= HIGHEST_RATE_HZ:
            raise InputError("a radio's rate must be above 0 and at most 100 MS/s")
        if self.tx_level is not None and not 0 < self.tx_level <= 1:
            raise InputError("the transmit level must be above 0 and at most 1")
        for name, choices in ("reference", REFERENCES), ("pps", REFERENCES[1:]):
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"{name} must be one of {', '.join(choices)}")

    @property
    def streams(self) -> int:
        """How many receive channels these settings name, by subdevices or by addresses."""
        addresses = re.findall(r"\baddr\d+=", self.device or "")
        return max(len(addresses), 1) * max(len((self.subdevice or "").split()), 1)

    def correction(self, transmits: bool) -> Correction:
        converter_hz = self.tx_converter_hz if transmits else self.converter_hz
        return Correction(self.ppm or 0, converter_hz or 0, bool(self.swap_iq))

    def changed_by(self, changes: RadioSettings) -> RadioSettings:
        """Naming another radio starts afresh: one radio's gain is no guide to another's."""
        if (
            self.device
            and changes.device
            and parse_device(self.device) != parse_device(changes.device)
        ):
            return changes
        return replace(
            self, **{name: one for name, one in asdict(changes).items() if one is not None}
        )


read_radio = section(RadioSettings, short=value(RadioSettings))


def parse_device(device: str) -> tuple[str, str]:
    """The driver, `uhd`, `soapy` or `udp`, and its arguments."""
    driver, _, arguments = device.strip().partition(":")
    driver = driver.lower()
    if driver not in ("uhd", "soapy", "udp"):
        driver, arguments = "uhd", device.strip() or "?"
    pairs = [pair.strip() for pair in arguments.split(",") if pair.strip()]
    if not all(map(_PAIR.fullmatch, pairs)):
        raise InputError(f"{device!r} does not name a radio; write {EXAMPLES}")
    return driver, ",".join(pairs)


def argument_values(arguments: str) -> dict[str, str]:
    """Of the arguments that `parse_device` gives."""
    return dict(pair.split("=") for pair in arguments.split(",") if pair)
