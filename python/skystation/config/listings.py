# SPDX-License-Identifier: GPL-3.0-or-later
"""Fills in what the configuration leaves out about a satellite, from its listing."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..satellites.directory import Directory
from .station import SATELLITE_MODES, Downlink


def filled_in(downlinks: Sequence[Downlink], paths: Sequence[Path]) -> tuple[Downlink, ...]:
    directory = Directory(paths)
    return tuple(_filled_in(one, directory) for one in downlinks)


def _filled_in(downlink: Downlink, directory: Directory) -> Downlink:
    try:
        listing = directory.find(downlink.name)
        frequency_hz = downlink.frequency_hz or listing.first_frequency_hz()
    except InputError as error:
        if downlink.frequency_hz:
            return downlink
        raise InputError(
            f"satellites: {downlink.name}: frequency_hz is missing, and {error}"
        ) from None
    # Where the user has chosen a frequency, only their own files are trusted for its modes.
    is_trusted = not downlink.frequency_hz or listing in directory.described
    if downlink.mode is SATELLITE_MODES and is_trusted and listing.transmitters:
        downlink = replace(downlink, mode=listing.on(frequency_hz))
    return replace(downlink, frequency_hz=frequency_hz)
