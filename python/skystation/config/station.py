# SPDX-License-Identifier: GPL-3.0-or-later
"""What the unattended station is to do: its sections of the configuration."""

from dataclasses import dataclass
from pathlib import Path

from ..base.errors import InputError
from ..base.network import CELESTRAK_URL
from ..base.yaml_schema import (
    Entry,
    flag,
    frequency,
    number,
    path,
    section,
    setting,
    several,
    text,
    value,
)
from ..modes.transmitters import ANY, Transmitter, parse_modes
from .feeds import FeedSettings
from .mission import read_telemetry
from .modes import described_mode
from .radio import RadioSettings, read_radio
from .simulation import Simulation
from .uplink import Uplink

KEEP_CHOICES = ("all", "decoded", "none")
SATELLITE_MODES = (ANY,)
EVERY_SATELLITE = "all"  # in place of a name


def _modes(entry: Entry) -> tuple[Transmitter, ...]:
    if described := described_mode(entry):
        return (described,)
    return value(lambda written: parse_modes(written.replace(";", ",")))(entry)


@value
def _keep(written: str) -> str:
    if written.lower() not in KEEP_CHOICES:
        raise InputError(f"{written!r} is not one of {', '.join(KEEP_CHOICES)}")
    return written.lower()


@dataclass(frozen=True)
class Downlink:
    """An entry under `satellites`. Where passes overlap, the higher priority wins."""

    name: str = setting(text)
    frequency_hz: float = setting(frequency, 0.0)  # by default, from its listing
    mode: tuple[Transmitter, ...] = setting(_modes, SATELLITE_MODES)
    priority: float = setting(number(-1000, 1000), 0.0)
    min_elevation_deg: float = setting(number(-10, 89.9), 0.0)
    search_hz: float = setting(frequency, 20_000.0)  # a crystal 45 ppm off at 437 MHz
    record: bool | None = setting(flag, None)  # by default a pass is recorded, and `all` is not
    fit_elements: bool = setting(flag, False)
    telemetry: str | None = setting(read_telemetry, None)
    radio: RadioSettings = setting(read_radio, RadioSettings())
    uplink: Uplink | None = setting(section(Uplink), None)
    feeds: FeedSettings = setting(section(FeedSettings), FeedSettings())
    simulation: Simulation = setting(section(Simulation), Simulation())

    def __post_init__(self) -> None:
        if self.is_all and not self.frequency_hz:
            raise InputError("`all` needs the middle of the band; give it `frequency_hz`")
        has_feeds = self.feeds != FeedSettings()
        if self.is_all and (self.uplink or self.telemetry or self.fit_elements or has_feeds):
            raise InputError(
                "`uplink`, `feeds`, `telemetry` and `fit_elements` are for one satellite, "
                "not for `all`"
            )

    @property
    def is_all(self) -> bool:
        """Whether it stands for every satellite in a band, between the passes of the others."""
        return self.name.lower() == EVERY_SATELLITE


@dataclass(frozen=True)
class WsprWatch:
    dial_hz: float = setting(frequency)
    radio: RadioSettings = setting(read_radio, RadioSettings())


@dataclass(frozen=True)
class Storage:
    folder: Path | None = setting(path, None)  # the user's data folder
    keep: str = setting(_keep, "all")  # which recordings
    max_recordings_gb: float | None = setting(number(0, 1e6), None)  # the oldest make way
    min_free_gb: float = setting(number(0, 1e6), 1.0)


def read_element_server(entry: Entry) -> str | None:
    """A mirror's address, or true for CelesTrak's."""
    if text(entry).startswith(("http://", "https://")):
        return text(entry)
    return CELESTRAK_URL if flag(entry) else None


read_downlinks = several(section(Downlink))
read_wspr = section(WsprWatch, short=lambda entry: WsprWatch(frequency(entry)))
read_storage = section(Storage, short=lambda entry: Storage(path(entry)))
