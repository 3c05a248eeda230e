# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a satellite's elements fresh from the Doppler shift of the frames that the station logs."""

import logging
from pathlib import Path

from ...base.errors import InputError
from ...logs.folder import StationFolder
from ...orbit import Satellite, Station
from ...orbit.catalogue import read_satellites
from ...orbit.curves import NEAR_CARRIER, into_curves, measurement_of
from ...orbit.earth import DAY_S
from ...orbit.fitting import fit_elements
from ...orbit.writing import write_elements

log = logging.getLogger(__name__)

WINDOW_S = 5 * DAY_S  # of passes; long enough to measure mean motion, short enough for steady drag
MOST_PASSES = 20
LEAST_PASSES = 2  # one alone cannot tell a wrong orbit from a drifting transmitter
OUTLIVED_S = 3 * DAY_S  # a given set that is this much newer than ours takes over again


def _path(folder: Path, satellite: Satellite) -> Path:
    return folder / "elements" / f"{satellite.number}.json"


def with_own_elements(folder: Path, given: Satellite) -> Satellite:
    if not _path(folder, given).exists():
        return given
    try:
        own = read_satellites(_path(folder, given))[0]
    except InputError as error:
        log.warning("%s; using the given elements", error)
        return given
    is_outlived = given.sets[-1].epoch_s > own.sets[-1].epoch_s + OUTLIVED_S
    own.name = given.name
    return given if is_outlived or own.number != given.number else own


def refit(
    folder: Path, satellite: Satellite, carrier_hz: float, station: Station, now_s: float
) -> None:
    """Saves a new set if it explains the last days' passes well, and better than before."""
    frames = StationFolder(folder).heard(now_s - WINDOW_S, now_s + DAY_S)
    own = (
        one
        for one in frames.measurements()
        if one.catalogue_number == satellite.number and not one.keys.get("provisional")
    )
    curves = into_curves(
        one
        for frame in own
        if (one := measurement_of(frame.keys))
        and not one.lacks_doppler
        and abs(one.freq_hz / carrier_hz - 1) < NEAR_CARRIER
    )
    if len(curves) < LEAST_PASSES:
        return
    try:
        fit = fit_elements(curves[-MOST_PASSES:], satellite.elements_at(now_s), station)
    except InputError as error:
        log.info("%s: elements not fitted: %s", satellite.name, error)
        return
    figures = len(fit.after.passes), fit.before.rms_hz, fit.after.rms_hz
    if not fit.after.is_close:
        log.warning("%s: the fit leaves %.0f Hz rms, and is not used", satellite.name, figures[2])
    elif figures[0] >= LEAST_PASSES and not fit.before.rms_hz < fit.after.rms_hz:
        _path(folder, satellite).parent.mkdir(exist_ok=True)
        write_elements(_path(folder, satellite), fit.elements)
        log.info(
            "%s: elements fitted to %d passes, from %.0f to %.0f Hz rms", satellite.name, *figures
        )
