# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation identify`."""

from collections.abc import Sequence
from pathlib import Path

import click

from ...base.terminal import emit, note, print_table, warn
from ...base.units import format_hz
from ...orbit.identify import MOST_AHEAD_S, Candidate, identify
from ..options.common import json_option
from ..options.curves import CurveChoice, curve_options
from ..options.orbit import OrbitChoice, orbit_options
from ..options.plot import plot_option

_MOST_LISTED = 12
_MOST_PLOTTED = 4


@click.command("identify")
@curve_options
@orbit_options
@plot_option
@json_option
def command(measured: CurveChoice, orbit: OrbitChoice, plot: Path | None, as_json: bool) -> None:
    """Say which element set fits measured Doppler, best first.

    A CURVE is a CSV file with the columns time and freq_hz, strf's .dat file, the JSON lines of
    `decode` or of a station, or a station's folder.
    """
    satellites, station = orbit.satellites(), orbit.station()
    known = OrbitChoice(orbit.element_files).satellites() if orbit.wanted else satellites
    ranked = identify(measured.curves(known, station), satellites, station)
    if as_json:
        for one in ranked:
            emit(_record(one))
    else:
        headings = "satellite", "number", "residual", "carrier", "signal ahead", "ruled out"
        print_table(headings, map(_row, ranked[:_MOST_LISTED]))
    if len(ranked) < len(satellites):
        note(f"{len(satellites) - len(ranked)} more were below the horizon")
    _give_verdict(ranked)
    if plot:
        from ...lab.plots.residuals import plot_residuals

        plot_residuals(
            plot, [(one.satellite.name, one.agreement) for one in ranked[:_MOST_PLOTTED]]
        )


def _record(one: Candidate) -> dict[str, object]:
    return {
        "name": one.satellite.name,
        "number": one.satellite.number,
        "residual_hz": round(one.agreement.rms_hz, 2),
        "carrier_hz": round(one.agreement.carrier_hz, 1),
        "ahead_s": None if one.ahead_s is None else round(one.ahead_s, 2),
        "is_ruled_out": one.is_ruled_out,
    }


def _row(one: Candidate) -> list[str]:
    return [
        one.satellite.name,
        str(one.satellite.number),
        f"{one.agreement.rms_hz:.1f} Hz",
        f"{one.agreement.carrier_hz / 1e6:.6f} MHz",
        "far" if one.ahead_s is None else f"{one.ahead_s:+z.1f} s",
        "yes" if one.is_ruled_out else "no",
    ]


def _give_verdict(ranked: Sequence[Candidate]) -> None:
    best = ranked[0]
    rivals = [str(one.satellite) for one in ranked[1:] if not one.is_ruled_out]
    if rivals:
        named = ", ".join(rivals[:5]) + ", ..." * (len(rivals) > 5)
        warn(f"the data cannot tell {best.satellite} from {named}; more passes may")
    else:
        carrier = format_hz(round(best.agreement.carrier_hz))
        note(f"{best.satellite} fits best, with its transmitter on {carrier}")
    if best.ahead_s is None or abs(best.ahead_s) > MOST_AHEAD_S or not best.agreement.is_close:
        warn(
            "even the best set is well off: the sets are stale, the clock is wrong, "
            "or the object is not among them"
        )
