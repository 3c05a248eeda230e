# SPDX-License-Identifier: GPL-3.0-or-later
"""The YAML file of defaults. To add a section, give `Config` a field; see yaml_schema.py."""

from dataclasses import dataclass, replace
from pathlib import Path

from ..base.errors import InputError
from ..base.files import user_folder
from ..base.units import parse_decimal
from ..base.yaml_schema import (
    Entry,
    number,
    path,
    read_yaml,
    section,
    setting,
    several,
    text,
    value,
)
from ..orbit.angles import parse_latitude, parse_longitude
from ..orbit.observers import Station, parse_station
from .hamlib import RigSettings, RotatorSettings, read_rig, read_rotator
from .mission import ShareSettings, WebSettings, read_share, read_web
from .outputs import OutputSettings
from .radio import RadioSettings, read_radio
from .station import (
    Downlink,
    Storage,
    WsprWatch,
    read_downlinks,
    read_element_server,
    read_storage,
    read_wspr,
)

FORMAT_VERSION = 1


@dataclass(frozen=True)
class _StationKeys(Station):
    latitude_deg: float = setting(value(parse_latitude))
    longitude_deg: float = setting(value(parse_longitude))
    height_m: float = setting(value(parse_decimal), 0.0)


def _station(entry: Entry) -> Station:
    found = section(_StationKeys, short=value(parse_station))(entry)
    return Station(found.latitude_deg, found.longitude_deg, found.height_m)


def _callsign(written: str) -> str:
    """Each mode has its own rules, and checks them when it sends."""
    if not written.isascii() or not written.replace("-", "").replace("/", "").isalnum():
        raise InputError(f"{written!r} is not a call sign; write it like N0CALL or N0CALL-7")
    return written.upper()


@dataclass(frozen=True)
class Config:
    version: str = setting(text, str(FORMAT_VERSION))
    callsign: str | None = setting(value(_callsign), None)
    station: Station | None = setting(_station, None)
    elements: tuple[Path, ...] = setting(several(path), ())
    transmitters: tuple[Path, ...] = setting(several(path), ())  # SatYAML
    update_elements: str | None = setting(read_element_server, None)  # while the station runs
    rotator: RotatorSettings | None = setting(read_rotator, None)
    beamwidth_deg: float | None = setting(number(0, 360), None)  # by default, 30 on a rotator
    rig: RigSettings | None = setting(read_rig, None)
    radio: RadioSettings = setting(read_radio, RadioSettings())
    satellites: tuple[Downlink, ...] = setting(read_downlinks, ())
    wspr: WsprWatch | None = setting(read_wspr, None)
    outputs: OutputSettings = setting(section(OutputSettings), OutputSettings())
    storage: Storage = setting(read_storage, Storage())
    web: WebSettings | None = setting(read_web, None)
    share: ShareSettings = setting(read_share, ShareSettings())

    @property
    def decoders(self) -> dict[str, str]:
        """Each satellite's telemetry under its name, and that for any other under no name."""
        pairs = (
            ("", self.outputs.telemetry),
            *((one.name, one.telemetry) for one in self.satellites),
        )
        return {name: decoder for name, decoder in pairs if decoder}


def default_config_path() -> Path:
    return user_folder("config") / "config.yaml"


def load_config(file: Path | None = None) -> Config:
    """The named file; else the user's own, if there is one; else the defaults."""
    if file is None:
        usual = default_config_path()
        file = next((one for one in (usual, usual.with_suffix(".yml")) if one.exists()), None)
    top = read_yaml(file) if file else None
    if top is None:
        return Config()
    _check_version(top)
    config = section(Config)(top)
    if any(config.transmitters or not one.frequency_hz for one in config.satellites):
        from .listings import filled_in

        with top.blamed():
            downlinks = filled_in(config.satellites, config.transmitters, config.elements)
        config = replace(config, satellites=downlinks)
    return config


def _check_version(top: Entry) -> None:
    """Comes first, because a later format would otherwise be refused for its new keys."""
    for key, node in top.node.value if top.node.id == "mapping" else ():
        entry = Entry(node, top.file, "version")
        is_version = str(key.value).lower() == "version" and not entry.is_empty
        if is_version and value(parse_decimal)(entry) != FORMAT_VERSION:
            raise entry.error(f"this release reads format {FORMAT_VERSION}; upgrade gr-skystation")
