# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation study doppler`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ...base.terminal import emit, note, print_table, progress
from ...base.units import format_hz
from ...orbit.circular import CircularPass
from ..options.budget import circular_pass_options
from ..options.common import FILE, FREQUENCY, Number, json_option, setting
from ..options.study import numbers, out_option, seed_option

if TYPE_CHECKING:
    from ...lab.studies.doppler import Received

_ELEVATIONS_DEG = 11.4, 30.3, 50.9, 90
_CURVE_STEP_S = 60


@click.command("doppler")
@click.option("--image", type=FILE, help="Send this, cropped and scaled to 160×128.")
@setting("--freq", "freq_hz", FREQUENCY, "2.4G", "The carrier.")
@circular_pass_options
@setting("--min-elevation", "mask_deg", Number(0, 89), 10, "Of the station, degrees.")
@setting("--ebn0", "levels_db", numbers(-10, 20), "0,1,2,3,4,5,6,7,8,9,10", "The levels, dB.")
@setting(
    "--shifts",
    "shifts_hz",
    numbers(-5e5, 5e5),
    "119,51000",
    "Fixed ones, tried at the highest level, Hz.",
)
@seed_option
@out_option("study-doppler")
@json_option
def command(
    image: Path | None,
    freq_hz: float,
    circular: CircularPass,
    mask_deg: float,
    levels_db: list[float],
    shifts_hz: list[float],
    seed: int,
    out: Path,
    as_json: bool,
) -> None:
    """A picture without Doppler shift, with it, and compensated.

    The compensated receiver has a predicted curve that is a second late, and its own loops.
    """
    from ...lab.plots.doppler import plot_ber, plot_curves, plot_pictures
    from ...lab.studies.doppler import FIXED_SHIFT_WAYS, WAYS, PictureDownlink
    from ...products.pictures.raster import load_pixels

    pixels = load_pixels(image)
    link = PictureDownlink(pixels, circular, freq_hz, mask_deg)
    out.mkdir(parents=True, exist_ok=True)
    rows: list[list[Received]] = []
    with progress("Sending the picture") as show:
        for level_db in levels_db:
            rows.append([link.send(way, level_db, seed) for way in WAYS])
            show(len(rows) / len(levels_db))
        fixed = {}
        for shift_hz in shifts_hz:
            link = PictureDownlink(pixels, circular, freq_hz, mask_deg, shift_hz)
            fixed[shift_hz] = [link.send(way, levels_db[-1], seed) for way in FIXED_SHIFT_WAYS]

    elevations_deg = sorted({*_ELEVATIONS_DEG, circular.max_elevation_deg})
    passes = [replace(circular, max_elevation_deg=deg) for deg in elevations_deg if deg > mask_deg]
    tables = (
        _durations(passes, freq_hz, mask_deg),
        _curve(circular, freq_hz, mask_deg),
        _fixed_bers(fixed),
        _bers(rows),
    )
    for number, table in enumerate(tables):
        _show(table, as_json, is_first=number == 0)
    plot_curves(out / "curves.png", passes, freq_hz, mask_deg)
    plot_ber(out / "ber.png", rows)
    shown = rows[0], rows[len(rows) // 2], rows[-1]
    plot_pictures(out / "pictures.png", pixels, {f"{row[0].ebn0_db:g} dB": row for row in shown})
    plot_pictures(out / "shifts.png", pixels, {format_hz(hz): row for hz, row in fixed.items()})
    note(f"{out}: curves.png, ber.png, pictures.png, shifts.png")


_COLUMNS = {
    "max_elevation_deg": ("Highest elevation, °", ".1f"),
    "duration_s": ("Visible, s", ".1f"),
    "max_doppler_hz": ("Largest shift, Hz", ".0f"),
    "offset_s": ("From closest approach, s", ".0f"),
    "doppler_hz": ("Shift, Hz", "z.0f"),
    "relative_shift": ("Δf/f", "z.3e"),
    "fixed_shift_hz": ("Fixed shift, Hz", "g"),
    "fixed_ebn0_db": ("Eb/N0, dB", "g"),
    "no_loop_ber": ("BER with no carrier loop", ".2e"),
    "loop_ber": ("With the loop", ".2e"),
    "rotator_ber": ("And the rotator", ".2e"),
    "ebn0_db": ("Eb/N0, dB", "g"),
    "theory_ber": ("BER in theory", ".2e"),
    "no_doppler_ber": ("No Doppler", ".2e"),
    "uncompensated_ber": ("Uncompensated", ".2e"),
    "compensated_ber": ("Compensated", ".2e"),
}
Table = list[dict[str, float]]


def _durations(passes: Sequence[CircularPass], freq_hz: float, mask_deg: float) -> Table:
    return [
        {
            "max_elevation_deg": each.max_elevation_deg,
            "duration_s": each.duration_s(mask_deg),
            "max_doppler_hz": float(each.doppler_hz(-each.duration_s(mask_deg) / 2, freq_hz)),
        }
        for each in passes
    ]


def _curve(circular: CircularPass, freq_hz: float, mask_deg: float) -> Table:
    steps = round(circular.duration_s(mask_deg) / 2 / _CURVE_STEP_S)
    return [
        {
            "offset_s": time_s,
            "doppler_hz": float(circular.doppler_hz(time_s, freq_hz)),
            "relative_shift": float(circular.doppler_hz(time_s, 1)),
        }
        for time_s in range(-steps * _CURVE_STEP_S, steps * _CURVE_STEP_S + 1, _CURVE_STEP_S)
    ]


def _fixed_bers(fixed: Mapping[float, Sequence[Received]]) -> Table:
    keys = "no_loop_ber", "loop_ber", "rotator_ber"
    return [
        {"fixed_shift_hz": shift_hz, "fixed_ebn0_db": row[0].ebn0_db}
        | {key: each.ber for key, each in zip(keys, row, strict=True)}
        for shift_hz, row in fixed.items()
    ]


def _bers(rows: Sequence[Sequence[Received]]) -> Table:
    from ...products.pictures.raster import theoretical_ber

    return [
        {"ebn0_db": row[0].ebn0_db, "theory_ber": theoretical_ber(row[0].ebn0_db)}
        | {f"{each.way}_ber": each.ber for each in row}
        for row in rows
    ]


def _show(table: Table, as_json: bool, is_first: bool) -> None:
    if as_json:
        for record in table:
            emit(record)
        return
    if not is_first:
        print()
    cells = [[format(value, _COLUMNS[key][1]) for key, value in row.items()] for row in table]
    print_table([_COLUMNS[key][0] for key in table[0]], cells, left=0)
