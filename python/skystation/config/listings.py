# SPDX-License-Identifier: GPL-3.0-or-later
"""Fills in what the configuration leaves out about a satellite, from its listing."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from ..base.errors import InputError
from ..orbit import load_satellites
from ..satellites.directory import Directory
from .station import SATELLITE_MODES, Downlink


def filled_in(
    downlinks: Sequence[Downlink], paths: Sequence[Path], element_files: Sequence[Path] = ()
) -> tuple[Downlink, ...]:
    directory = Directory(paths, cache(lambda: load_satellites(*element_files)))
    return tuple(_with_decoder(_filled_in(one, directory), directory) for one in downlinks)


def _with_decoder(downlink: Downlink, directory: Directory) -> Downlink:
    if (downlink.telemetry or "").lower() != "auto":
        return downlink
    try:
        decoders = directory.find(downlink.name).decoders
    except InputError as error:
        raise InputError(f"satellites: {downlink.name}: telemetry is auto, and {error}") from None
    if not decoders:
        raise InputError(
            f"satellites: {downlink.name}: its listing names no decoder; give a layout"
        )
    return replace(downlink, telemetry=decoders[0])


def _filled_in(downlink: Downlink, directory: Directory) -> Downlink:
    if downlink.is_all:
        return downlink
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
