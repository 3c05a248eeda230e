# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation budget satellite`."""

import math
from datetime import datetime

import click
import numpy as np
from click.core import ParameterSource

from ...base.errors import InputError
from ...base.terminal import emit, print_table
from ...base.units import format_time
from ...budgets.satellite import SatelliteLink, satellite_budget
from ...orbit import find_passes, look
from ...orbit.circular import CircularPass
from ...orbit.earth import DAY_S, Floats
from ..options.budget import GAIN, LOSS, POWER, circular_pass_options
from ..options.common import FREQUENCY, TIME, Number, json_option, option_group, setting
from ..options.orbit import OrbitChoice, orbit_options

_SEARCH_DAYS = 7
_MOST_ROWS = 100_000
_COLUMNS = {
    "offset_s": ("From the peak, s", "z.0f"),
    "elevation_deg": ("Elevation, °", "z.1f"),
    "range_km": ("Range, km", ".0f"),
    "doppler_hz": ("Doppler, Hz", "z.0f"),
    "free_space_db": ("Free space, dB", ".1f"),
    "signal_dbm": ("Signal, dBm", ".1f"),
    "ebn0_db": ("Eb/N0, dB", ".1f"),
    "margin_db": ("Margin, dB", ".1f"),
}
Rows = list[dict[str, float]]


@click.command("satellite")
@option_group(
    "link",
    SatelliteLink,
    setting("--freq", "freq_hz", FREQUENCY, "2.4G", "The carrier."),
    setting("--power", "power_dbm", POWER, "1W", "Of the transmitter, in W, mW, dBm or dBW."),
    setting("--tx-gain", "tx_gain_db", GAIN, 0, "Of the antenna, dBi."),
    setting("--rx-gain", "rx_gain_db", GAIN, 24, "Of the antenna, dBi."),
    setting("--losses", "losses_db", LOSS, 4, "Of cables, pointing and polarisation, dB."),
    setting("--zenith-loss", "zenith_db", LOSS, 0.04, "In the atmosphere, straight up, dB."),
    setting("--temperature", "temperature_k", Number(1, 1e9), 200, "Of the system's noise, K."),
    setting("--bit-rate", "bit_rate_hz", FREQUENCY, "19200", "Bits per second."),
    setting("--needed", "needed_db", GAIN, 9.6, "Eb/N0, dB; the default is BPSK's for BER 1e-5."),
)
@circular_pass_options
@orbit_options
@click.option("--start", type=TIME, help="With elements, take the first pass from then [now].")
@setting("--min-elevation", "min_elevation_deg", Number(0, 89), 0, "Of the station, degrees.")
@setting("--step", "step_s", Number(0.1, DAY_S), 60, "Seconds between rows.")
@json_option
def command(
    link: SatelliteLink,
    circular: CircularPass,
    orbit: OrbitChoice,
    start: datetime | None,
    min_elevation_deg: float,
    step_s: float,
    as_json: bool,
) -> None:
    """Eb/N0 and margin along a pass.

    The pass is the next one of a satellite given by --elements or --sat, or else one of a circular
    orbit.
    """
    if link.freq_hz < 1e6:
        raise InputError("the frequency must be at least 1 MHz; write it like 437.325M")
    if orbit.is_given:
        _refuse(
            "a circular orbit, not elements", "altitude_km", "inclination_deg", "max_elevation_deg"
        )
        start_s = (start or datetime.now().astimezone()).timestamp()
        peak_s, rows = _next_pass(link, orbit, start_s, min_elevation_deg, step_s)
    else:
        _refuse("a satellite; add --elements or --sat", "start", "place")
        peak_s, rows = None, _circular_pass(link, circular, min_elevation_deg, step_s)
    if as_json:
        for row in rows:
            emit(({} if peak_s is None else {"time": format_time(peak_s + row["offset_s"])}) | row)
        return
    if peak_s is not None:
        print(f"The pass that peaks at {format_time(round(peak_s))}\n")
    cells = [[format(row[key], form) for key, (_, form) in _COLUMNS.items()] for row in rows]
    print_table([heading for heading, _ in _COLUMNS.values()], cells, left=0)
    print(f"\n{_verdict(rows)}")


def _refuse(purpose: str, *names: str) -> None:
    context = click.get_current_context()
    for option in context.command.params:
        if option.name in names and (
            context.get_parameter_source(option.name) is ParameterSource.COMMANDLINE
        ):
            raise InputError(f"{option.opts[0]} is for {purpose}")


def _next_pass(
    link: SatelliteLink, orbit: OrbitChoice, start_s: float, mask_deg: float, step_s: float
) -> tuple[float, Rows]:
    satellite, station = orbit.satellite(), orbit.station()
    passes = find_passes(satellite, station, start_s, start_s + _SEARCH_DAYS * DAY_S, mask_deg)
    if not passes:
        raise InputError(f"{satellite} does not rise above {mask_deg:g}° in {_SEARCH_DAYS} days")
    peak_s = passes[0].peak_s
    offsets_s = _offsets_s(passes[0].aos_s - peak_s, passes[0].los_s - peak_s, step_s)
    seen = look(satellite, station, peak_s + offsets_s)
    shifts_hz = seen.doppler_hz(link.freq_hz)
    return peak_s, _rows(link, offsets_s, seen.range_km, seen.elevation_deg, shifts_hz)


def _circular_pass(
    link: SatelliteLink, circular: CircularPass, mask_deg: float, step_s: float
) -> Rows:
    if circular.max_elevation_deg <= mask_deg:
        raise InputError("--max-elevation must be above --min-elevation")
    half_s = circular.duration_s(mask_deg) / 2
    times_s = _offsets_s(-half_s, half_s, step_s)
    shifts_hz = circular.doppler_hz(times_s, link.freq_hz)
    return _rows(
        link, times_s, circular.range_km(times_s), circular.elevation_deg(times_s), shifts_hz
    )


def _offsets_s(first_s: float, last_s: float, step_s: float) -> Floats:
    """Both ends, and whole steps from the peak."""
    if last_s - first_s > _MOST_ROWS * step_s:
        raise InputError(f"this pass would take over {_MOST_ROWS:,} rows; raise --step")
    steps = np.arange(math.ceil(first_s / step_s), math.floor(last_s / step_s) + 1)
    return np.unique([first_s, *steps * step_s, last_s])


def _rows(link: SatelliteLink, *columns: Floats) -> Rows:
    return [
        {"offset_s": offset_s, "doppler_hz": shift_hz} | satellite_budget(link, km, elevation_deg)
        for offset_s, km, elevation_deg, shift_hz in np.transpose(columns).tolist()
    ]


def _verdict(rows: Rows) -> str:
    margins_db = [row["margin_db"] for row in rows]
    if min(margins_db) >= 0:
        return f"The link closes throughout, with at least {min(margins_db):.1f} dB to spare."
    if max(margins_db) < 0:
        return f"The link never closes: at best it is {-max(margins_db):.1f} dB short."
    lowest_deg = min(row["elevation_deg"] for row in rows if row["margin_db"] >= 0)
    return f"The link closes in the rows from {lowest_deg:.1f}° of elevation up."
