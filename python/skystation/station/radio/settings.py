# SPDX-License-Identifier: GPL-3.0-or-later
"""Which radio to use, and how."""

import re
from dataclasses import dataclass

from ...errors import InputError

REFERENCES = ("internal", "external", "gpsdo", "mimo")
DEFAULT_LEVEL = 0.7  # leaves room for the overshoot of the radio's own filters
HIGHEST_RATE_HZ = 100e6
EXAMPLES = "addr=192.168.10.2 for an N210, uhd for any USRP, or soapy:driver=rtlsdr"

_PAIR = re.compile(r"[\w:.-]+=[^=,]*")


@dataclass(frozen=True)
class RadioSettings:
    """What is left as None stays as the radio has it, or takes a value that suits the radio."""

    device: str | None = None
    sample_rate_hz: float | None = None
    gain_db: float | None = None
    antenna: str | None = None
    subdevice: str | None = None
    tx_gain_db: float | None = None
    tx_antenna: str | None = None
    tx_level: float = DEFAULT_LEVEL
    reference: str | None = None  # of the 10 MHz
    pps: str | None = None
    lo_offset_hz: float = 0

    def __post_init__(self) -> None:
        if self.device is not None:
            parse_device(self.device)
        if self.sample_rate_hz is not None and not 0 < self.sample_rate_hz <= HIGHEST_RATE_HZ:
            raise InputError("a radio's rate must be above 0 and at most 100 MS/s")
        if not 0 < self.tx_level <= 1:
            raise InputError("the transmit level must be above 0 and at most 1")


def parse_device(device: str) -> tuple[str, str]:
    """The driver, `uhd` or `soapy`, and its arguments."""
    driver, _, arguments = device.strip().partition(":")
    driver = driver.lower()
    if driver not in ("uhd", "soapy"):
        driver, arguments = "uhd", device.strip() or "?"
    pairs = [pair.strip() for pair in arguments.split(",") if pair.strip()]
    if not all(map(_PAIR.fullmatch, pairs)):
        raise InputError(f"{device!r} does not name a radio; write {EXAMPLES}")
    return driver, ",".join(pairs)
