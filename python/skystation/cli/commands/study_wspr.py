# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation study wspr`."""

from pathlib import Path

import click

from ...base.terminal import emit, note, print_table
from ...base.text import printable
from ...base.units import format_time
from ...recordings import Hints, open_recording
from ...wspr.correlation import HEADINGS, Candidate
from ...wspr.spot import Spot
from ..options.common import FREQUENCY, json_option, setting
from ..options.study import out_option
from ..options.wspr import dial_option
from .decode import hint_options


@click.command("wspr")
@click.argument("file")
@setting("--slot", "slot_number", click.IntRange(1, 100_000), 1, "Which of the file's slots.")
@hint_options
@dial_option
@setting("--adc-bits", "adc_bits", click.IntRange(1, 64), 16, "For the sums.")
@setting("--fft-size", "fft_size", click.IntRange(2, 2**30), 1024, "For the sums.")
@setting("--bandwidth", "bandwidth_hz", FREQUENCY, "2400", "For the sums.")
@setting("--new-bandwidth", "new_bandwidth_hz", FREQUENCY, "500", "For the sums.")
@out_option("study-wspr")
@json_option
def command(
    file: str,
    slot_number: int,
    hints: Hints,
    dials_hz: tuple[float, ...],
    adc_bits: int,
    fft_size: int,
    bandwidth_hz: float,
    new_bandwidth_hz: float,
    out: Path,
    as_json: bool,
) -> None:
    """SNR and sync correlation in one WSPR slot, beside its spots."""
    from ...lab.plots import wspr as plots
    from ...lab.studies.wspr_slot import read_slot

    recording = open_recording(file, hints)
    slot = read_slot(recording, slot_number, dials_hz)
    out.mkdir(parents=True, exist_ok=True)
    correlation, spots = slot.correlate(), slot.decode()
    found = [(one, one.message_among(spots)) for one in correlation.candidates]
    sums = _sums(adc_bits, recording.sample_rate_hz, fft_size, bandwidth_hz, new_bandwidth_hz)
    when = f"slot {slot_number}" if slot.time_s is None else format_time(slot.time_s)
    title = f"{printable(Path(file).name)}, {when}"
    if as_json:
        for candidate, message in found:
            emit({"kind": "candidate", **_record(candidate, slot.centre_hz), "message": message})
        for spot in spots:
            emit({"kind": "spot", **_measured(spot)})
        emit({"kind": "sums", **{name: round(value, 2) for name, _, value in sums}})
    else:
        print(f"{title}: {len(found)} candidates, {len(spots)} spots\n")
        rows = (one.cells(slot.centre_hz, message) for one, message in found)
        print_table(("", *HEADINGS), [(str(number), *row) for number, row in enumerate(rows, 1)])
        matched = {message for _, message in found}
        if others := [spot.message for spot in spots if spot.message not in matched]:
            print(f"\nDecoded with no candidate: {', '.join(others)}")
        print()
        print_table(("Sum", "dB"), [(label, f"{value:.2f}") for _, label, value in sums])
    plots.plot_spectrum(out / "spectrum.png", title, correlation)
    plots.plot_sync(out / "sync.png", correlation.sync_bits)
    plots.plot_correlations(out / "correlations.png", title, correlation)
    plots.plot_waterfall(out / "waterfall.png", title, correlation, spots)
    note(f"{out}: spectrum.png, sync.png, correlations.png, waterfall.png")


def _sums(
    bits: int, rate_hz: float, points: int, from_hz: float, to_hz: float
) -> list[tuple[str, str, float]]:
    from ...lab.studies.wspr import adc_snr_db, bandwidth_change_db, fft_gain_db

    from_adc_hz = min(from_hz, rate_hz / 2)
    whole_band_db, gain_db = adc_snr_db(bits, rate_hz, rate_hz / 2), fft_gain_db(points)
    adc = f"SNR of a {bits}-bit ADC at {rate_hz:.10g} S/s, in {from_adc_hz:g} Hz"
    change = f"Change of SNR from {from_hz:g} Hz to {to_hz:g} Hz"
    return [
        ("adc_snr_db", adc, adc_snr_db(bits, rate_hz, from_adc_hz)),
        ("fft_gain_db", f"Gain of a {points}-point FFT", gain_db),
        ("fft_range_db", "Full scale over the ADC's noise in one bin", whole_band_db + gain_db),
        ("bandwidth_change_db", change, bandwidth_change_db(from_hz, to_hz)),
    ]


def _record(candidate: Candidate, centre_hz: float) -> dict[str, object]:
    return {
        "freq_hz": round(centre_hz + candidate.freq_hz, 2),
        "snr_db": round(candidate.snr_db, 1),
        "dt_s": round(candidate.dt_s, 2),
        "drift_hz": candidate.drift_hz,
        "sync": round(candidate.sync, 3),
    }


def _measured(spot: Spot) -> dict[str, object]:
    record = spot.as_json()
    names = "message", "freq_hz", "snr_db", "dt_s", "drift_hz", "spread_hz"
    return {name: record[name] for name in names}
