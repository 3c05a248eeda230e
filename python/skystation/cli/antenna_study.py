# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation study hf --antennas`."""

from dataclasses import asdict, replace
from pathlib import Path

import click

from ..base.errors import InputError
from ..base.terminal import emit, note, print_table, progress
from ..lab.plots.antennas import plot_goodput
from ..lab.studies import antennas
from ..modes.gears import longest_block_s
from ..modes.transmitters import Transmitter, parse_mode

SNRS_DB = [-8.0, -4.0, 0.0, 4.0, 8.0, 12.0, 16.0, 20.0]


def compare_antennas(
    named: Transmitter,
    profile: str,
    snr_db: float,
    correlation: float,
    blocks: int,
    seed: int,
    out: Path,
    as_json: bool,
) -> None:
    """Unless the user has named them, it tries every skywave gear over a range of SNRs."""
    mode = named if _is_given("mode") else None
    snrs_db = [snr_db] if _is_given("snr_db") else SNRS_DB
    path = antennas.Path(profile, snr_db, correlation=correlation, seed=seed)
    if mode and not mode.equalises:
        raise InputError(f"{mode.name} is not an HF mode; use hf, hfN or skywave1 to skywave5")
    out.mkdir(parents=True, exist_ok=True)
    arrangements = [one for one in antennas.ARRANGEMENTS if one.modes(mode)]
    curves: dict[str, dict[float, antennas.Delivery]] = {one.name: {} for one in arrangements}
    with progress("Sending frames") as show:
        for one in arrangements:
            own_path = replace(path, antennas=one.receiving)
            seconds = blocks * longest_block_s()
            for snr_db, found in antennas.best_modes(one.modes(mode), own_path, snrs_db, seconds):
                curves[one.name][snr_db] = found
                show(sum(map(len, curves.values())) / len(curves) / len(snrs_db))

    title = f"The {profile} channel at one total power, with a correlation of {correlation:g}"
    if as_json:
        about = {"channel": path.profile, "correlation": path.correlation}
        for name, by_snr in curves.items():
            for snr_db in snrs_db:
                emit({"antennas": name, "snr_db": snr_db, **about, **asdict(by_snr[snr_db])})
    else:
        print(f"{title}\nGoodput in bit/s, and the gear that gave it\n")
        rows = [[f"{db:g}", *(_cell(curve[db]) for curve in curves.values())] for db in snrs_db]
        print_table(["SNR in 3 kHz, dB", *curves], rows)
    plot_goodput(out / "antennas.png", title, curves)
    note(f"{out}: antennas.png")


def _is_given(option: str) -> bool:
    source = click.get_current_context().get_parameter_source(option)
    return source is not click.core.ParameterSource.DEFAULT


def _cell(found: antennas.Delivery) -> str:
    gear = parse_mode(found.mode).gear
    return f"{found.goodput_bit_s:.0f}" + (f" ({gear.number})" if gear and found.lost < 1 else "")
