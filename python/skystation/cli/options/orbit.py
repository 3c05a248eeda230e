# SPDX-License-Identifier: GPL-3.0-or-later
"""--elements, --sat and --station, for every command that needs an orbit."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ...base.errors import InputError
from .common import FILE, Number, Parsed, option_group, setting
from .config import config_option, current_config

if TYPE_CHECKING:
    from ...orbit import Satellite, Station


@dataclass(frozen=True)
class OrbitChoice:
    """What the options say. The configuration, then the cache, stand in for what they do not."""

    element_files: tuple[Path, ...] = ()
    wanted: tuple[str, ...] = ()
    place: Station | None = None

    @property
    def is_given(self) -> bool:
        """Whether the command line names a satellite or a file of them."""
        return bool(self.element_files or self.wanted)

    def catalogue(self) -> list[Satellite]:
        """All that the elements hold. A large file takes seconds, so a command reads it once."""
        from ...orbit import load_satellites

        paths = self.element_files or current_config().elements
        read = click.get_current_context().meta.setdefault("skystation.elements", {})
        if paths not in read:
            read[paths] = load_satellites(*paths)
        return list(read[paths])

    def satellites(self) -> list[Satellite]:
        """Those named by --sat, or else all."""
        from ...orbit import find_satellite

        known = self.catalogue()
        return list(dict.fromkeys(find_satellite(known, name) for name in self.wanted)) or known

    def satellite(self) -> Satellite:
        from ...orbit import find_satellite

        if len(self.wanted) > 1:
            raise InputError("this command follows one satellite; give --sat once")
        return find_satellite(self.satellites())

    def station(self) -> Station:
        if station := self.place or current_config().station:
            return station
        raise InputError(
            "where is the station? Give --station LAT,LON[,HEIGHT_M] or a locator, "
            "or set `station` in the configuration"
        )


def _parse_station(text: str) -> Station:
    from ...orbit import parse_station

    return parse_station(text)


elements_option = click.option(
    "--elements",
    "element_files",
    type=FILE,
    multiple=True,
    help="TLE or OMM file; by default what `elements update` fetched.",
)
sat_option = click.option(
    "--sat", "wanted", metavar="NAME|NUMBER", multiple=True, help="Which satellite in the elements."
)
station_option = click.option(
    "--station",
    "place",
    type=Parsed("place", _parse_station),
    help="LAT,LON[,HEIGHT_M], north and east positive, or a Maidenhead locator.",
)
mask_option = setting(
    "--min-elevation",
    "min_elevation_deg",
    Number(-10, 90, max_open=True),
    0,
    "The elevation mask in degrees.",
)
orbit_options = option_group(
    "orbit", OrbitChoice, elements_option, sat_option, station_option, config_option
)
