# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels that `--sat`, given any number of times, stands for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ...base.errors import InputError
from ...base.terminal import note
from ...base.units import format_hz, parse_hz
from ...config.station import EVERY_SATELLITE
from ...modes.transmitters import parse_modes
from ...reception.channel import WIDEST_RATE_HZ, Channel, fit_radio, middle_hz
from .config import current_config
from .orbit import OrbitChoice
from .radio import doppler_path
from .satellite import told

if TYPE_CHECKING:
    from ...orbit.attribution import Sky

MOST_SATELLITES = 16


def satellite_channels(
    channel: Channel,
    paths: tuple[Path, ...],
    orbit: OrbitChoice,
    on_hz: float | None = None,
    now_s: float | None = None,
) -> list[Channel]:
    """One for each `--sat NAME[@FREQ[/MODE]]`, with its transmitters and its Doppler curve.

    `--sat all` is one channel with no curve, whose frames are named among all the element sets.
    A lone satellite is taken to be on `on_hz`. With `now_s`, one that cannot be heard is warned of.
    """
    if len(orbit.wanted) > MOST_SATELLITES:
        raise InputError(f"--sat may be given up to {MOST_SATELLITES} times")
    if orbit.place and not orbit.is_given:
        raise InputError("--station is for Doppler correction; give --elements or --sat too")
    entries = list(dict.fromkeys(orbit.wanted)) or [""]
    if EVERY_SATELLITE in map(str.lower, entries):
        if len(entries) > 1:
            raise InputError("--sat all takes in every satellite; give no other --sat beside it")
        return [replace(channel, sky=_sky(orbit, paths or current_config().transmitters))]
    on_hz = on_hz if len(entries) == 1 else None
    return [_channel(entry, channel, paths, orbit, on_hz, now_s) for entry in entries]


def tuned(
    channels: list[Channel], centre_hz: float | None, rate_hz: float | None
) -> tuple[float, tuple[Channel, ...]]:
    """A radio's centre and channels: each one's first downlink, and the others that fit too."""
    downlinks = [one.by_frequency() for one in channels]
    for channel, (first, *_) in zip(channels, downlinks, strict=True):
        if not (first.frequency_hz or centre_hz):
            if channel.names_any:
                raise InputError("--sat all needs the middle of the band; give --freq")
            name = channel.notes.get("satellite", "NAME")
            raise InputError(
                f"which frequency? Give --freq or --sat '{name}@437.325M', or name a satellite "
                "that --transmitters or `satellites update` lists"
            )
    placed = [
        [replace(one, frequency_hz=one.frequency_hz or centre_hz) for one in its]
        for its in downlinks
    ]
    taken = [its[0].narrowed() for its in placed]
    if not fit_radio(taken, rate_hz, centre_hz):
        where = ", ".join(format_hz(one.frequency_hz or 0) for one in taken)
        band = format_hz(rate_hz or WIDEST_RATE_HZ)
        raise InputError(
            f"{where} do not fit in the radio's {band}; raise --rate, or leave one out"
        )
    for other in (one.narrowed() for its in placed for one in its[1:] if one.frequency_hz):
        if fit_radio([*taken, other], rate_hz, centre_hz):
            taken.append(other)
        else:
            note(f"it also sends on {format_hz(other.frequency_hz or 0)}; choose with --freq")
    centre_hz = centre_hz or middle_hz(taken)
    is_alone = len(taken) == 1 and taken[0].frequency_hz == centre_hz
    return centre_hz, (placed[0][0],) if is_alone else tuple(taken)


def _sky(orbit: OrbitChoice, listings: Sequence[Path]) -> Sky:
    from ...orbit.attribution import Sky
    from ...satellites.directory import Directory

    return Sky(orbit.catalogue(), orbit.station(), Directory(listings).downlinks_hz())


def _channel(
    entry: str,
    usual: Channel,
    paths: tuple[Path, ...],
    orbit: OrbitChoice,
    on_hz: float | None,
    now_s: float | None,
) -> Channel:
    found = re.fullmatch(r"(.+)@([^/]+)(?:/(.+))?", entry)
    name, frequency, mode = found.groups() if found else (entry, None, None)
    frequency_hz = parse_hz(frequency) if frequency else None
    orbit = replace(orbit, wanted=(name,) if name else ())
    known = told(paths, orbit)
    channel = replace(known.modes(usual, frequency_hz or on_hz), frequency_hz=frequency_hz)
    if mode:
        channel = replace(channel, transmitters=parse_modes(mode))
    orbit = known.orbit(orbit)
    if orbit.is_given:
        path = doppler_path(orbit, now_s) if now_s else (orbit.satellite(), orbit.station())
        assert path
        return channel.following(*path, orbit.catalogue())
    if len(known.listings) == 1:
        (listing,) = known.listings
        return replace(channel, notes={"satellite": listing.name, "number": listing.number})
    return channel
