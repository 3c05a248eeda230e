# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation elements fit`."""

import math
from pathlib import Path

import click

from ...base.errors import InputError
from ...base.terminal import emit, note, warn
from ...base.text import printable
from ...base.units import format_hz, format_time
from ..options.common import FILE, json_option
from ..options.curves import CurveChoice, curve_options
from ..options.orbit import OrbitChoice, orbit_options
from ..options.plot import plot_option


@click.command("fit")
@curve_options
@orbit_options
@click.option("--out", type=FILE, required=True, help="The mended set: .json for OMM, else a TLE.")
@plot_option
@json_option
def command(
    measured: CurveChoice, orbit: OrbitChoice, out: Path, plot: Path | None, as_json: bool
) -> None:
    """Mend an element set from measured Doppler.

    Only what the passes determine is adjusted. A CURVE is as for `identify`.
    """
    from ...orbit.fitting import fit_elements
    from ...orbit.writing import write_elements

    satellite, station = orbit.satellite(), orbit.station()
    if len(OrbitChoice(orbit.element_files).satellites()) > 1 and any(
        out.exists() and out.samefile(file) for file in orbit.element_files
    ):
        raise InputError(f"{out} holds other satellites too; give --out another file")
    curves = measured.curves([satellite], station, satellite.number)
    fit = fit_elements(curves, satellite.elements_at(curves[-1].times_s[0]), station)
    write_elements(out, fit.elements)
    before_hz, after = fit.before.rms_hz, fit.after
    if as_json:
        emit(
            {
                "name": satellite.name,
                "number": satellite.number,
                "residual_before_hz": round(before_hz, 2) if math.isfinite(before_hz) else None,
                "residual_hz": round(after.rms_hz, 2),
                "carrier_hz": round(after.carrier_hz, 1),
                "passes": len(after.passes),
                "outliers": fit.outliers,
                "adjusted": fit.adjusted,
                "epoch": format_time(fit.elements.epoch_s),
                "file": str(out),
            }
        )
    else:
        count = len(after.passes)
        print(
            f"{printable(str(satellite))}: {before_hz:.1f} Hz rms before and {after.rms_hz:.1f} Hz "
            f"after, over {count} pass{'es' * (count > 1)}\n"
            f"adjusted: {', '.join(fit.adjusted).replace('_', ' ')}\n"
            f"transmitter: {format_hz(round(after.carrier_hz))}"
        )
        note(f"the mended set is in {out}")
    if not after.is_close:
        warn("the fit is poor; look at --plot for another transmitter or a wrong clock")
    if plot:
        from ...lab.plots.residuals import plot_residuals

        plot_residuals(plot, [("Mended", after), ("Given", fit.before)])
