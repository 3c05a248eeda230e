# SPDX-License-Identifier: GPL-3.0-or-later
"""CURVE, and the options that choose among its points, for `identify` and `elements fit`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ...base.errors import InputError
from ...base.terminal import note, warn
from ...base.units import format_hz
from .common import FREQUENCY, option_group
from .logs import since_option, until_option

if TYPE_CHECKING:
    from ...orbit import Satellite, Station
    from ...orbit.curves import Curve, Measurement

HIGHEST_OFFSET = 0.01  # of --freq; a smaller value is an offset from it


@dataclass(frozen=True)
class CurveChoice:
    paths: tuple[Path, ...]
    frequency_hz: float | None
    source: str | None
    since: datetime | None
    until: datetime | None

    def curves(
        self, known: Sequence[Satellite], station: Station, number: int | None = None
    ) -> list[Curve]:
        """Where a log has frames under `number`, only those count."""
        from ...orbit.curves import into_curves

        found = self._read()
        if number is not None and any(one.number == number for one in found):
            found = [one for one in found if one.number in (number, None)]
        if not self.source and any(one.number is not None for one in found):
            if unnamed := sum(one.is_unnamed for one in found):
                note(f"left out {unnamed} unnamed frames; --source takes those of one call sign")
            found = [one for one in found if not one.is_unnamed]
        if self.source:
            found = [one for one in found if one.source.upper() == self.source.upper()]
            if not found:
                raise InputError(f"no frame is from {self.source}; check --source")
        if self.frequency_hz:
            found = _near(found, self.frequency_hz)
        elif min(one.freq_hz for one in found) < 1e6:
            raise InputError("these are offsets, or not in hertz; give the carrier with --freq")
        if len({one.number for one in found} - {None}) > 1:
            warn("the frames were logged under several satellites; --freq or --source can choose")
        return into_curves(_with_doppler(found, known, station))

    def _read(self) -> list[Measurement]:
        from ...logs.folder import StationFolder
        from ...orbit.curves import measurement_of, read_measurements

        start_s = self.since.timestamp() if self.since else -math.inf
        end_s = self.until.timestamp() if self.until else math.inf
        found: list[Measurement] = []
        for path in self.paths:
            if path.is_dir():
                frames = StationFolder(path).heard(start_s, end_s).measurements()
                found += filter(None, (measurement_of(frame.keys) for frame in frames))
            else:
                found += (one for one in read_measurements(path) if start_s <= one.time_s <= end_s)
        if found:
            return found
        if self.since or self.until:
            raise InputError("nothing was measured in that span; check --since and --until")
        raise InputError(
            f"{self.paths[0]}: nothing with both a time and a frequency; "
            "`decode` gives them if it knows --start and --freq"
        )


def _near(found: list[Measurement], frequency_hz: float) -> list[Measurement]:
    from ...orbit.curves import NEAR_CARRIER

    whole = [
        one._replace(freq_hz=one.freq_hz + frequency_hz)
        if abs(one.freq_hz) < HIGHEST_OFFSET * frequency_hz
        else one
        for one in found
    ]
    near = [one for one in whole if abs(one.freq_hz / frequency_hz - 1) < NEAR_CARRIER]
    if not near:
        raise InputError(
            f"no measurement is near --freq {format_hz(frequency_hz)}; "
            f"the first is {format_hz(found[0].freq_hz)}"
        )
    if len(near) < len(found):
        note(f"left out {len(found) - len(near)} measurements that are far from --freq")
    return near


def _with_doppler(
    found: list[Measurement], known: Sequence[Satellite], station: Station
) -> list[Measurement]:
    """Puts back the correction that the first release's station took out and did not log."""
    from ...orbit import look

    restored = [one for one in found if not one.lacks_doppler]
    for number in {one.number for one in found if one.lacks_doppler}:
        followed = next((one for one in known if one.number == number), None)
        if followed is None:
            raise InputError(
                f"the log's frames have no doppler_hz, and were corrected for satellite {number}; "
                "add the set that the station used to --elements"
            )
        warn(f"the log has no doppler_hz; taking it that the station used this set of {followed}")
        own = [one for one in found if one.lacks_doppler and one.number == number]
        shifts = look(followed, station, [one.time_s for one in own]).doppler_hz(1)
        restored += [
            one._replace(freq_hz=one.freq_hz * (1 + shift))
            for one, shift in zip(own, shifts.tolist(), strict=True)
        ]
    return restored


curve_options = option_group(
    "measured",
    CurveChoice,
    click.argument(
        "paths",
        metavar="CURVE...",
        nargs=-1,
        required=True,
        type=click.Path(exists=True, path_type=Path),
    ),
    click.option(
        "--freq",
        "frequency_hz",
        type=FREQUENCY,
        help="The nominal carrier. Measurements far from it are left out, and offsets are from it.",
    ),
    click.option("--source", metavar="CALL", help="Use only the frames from this call sign."),
    since_option,
    until_option,
)
