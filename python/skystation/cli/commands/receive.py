# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation receive`."""

from __future__ import annotations

import math
import sys
import time
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ...base.errors import InputError
from ...base.terminal import note
from ...base.units import format_hz, format_time
from ...config.outputs import OutputSettings
from ...config.radio import RadioSettings
from ...outputs import Outputs, open_outputs
from ...outputs.printer import Printer
from ...reception.channel import Channel
from ...reception.job import Job
from ...recordings.writing import check_new_recording
from ..interrupts import stop_request
from ..options.channels import satellite_channels, tuned
from ..options.common import FILE, FREQUENCY, TIME, Number
from ..options.orbit import OrbitChoice, orbit_options
from ..options.outputs import WITH_PICTURES_HERE, output_options
from ..options.radio import radio_options
from ..options.reception import channel_options, failed_option
from ..options.satellite import transmitters_option
from ..unblocking import unblock_terminal

if TYPE_CHECKING:
    from ...reception.live import LiveReception
    from ...reception.naming import Case, Namer
    from ...results.heard import Heard


@click.command("receive")
@click.option(
    "--freq",
    "centre_hz",
    type=FREQUENCY,
    help="The carrier, or WSPR's dial; by default that of --sat.",
)
@channel_options
@transmitters_option
@radio_options(transmits=False)
@orbit_options
@click.option("--duration", "duration_s", type=Number(0, min_open=True), help="Seconds to listen.")
@click.option("--until", type=TIME, help="When to stop.")
@click.option("--record", type=FILE, help="Keep the samples too, as in pass.sigmf-meta.")
@click.option("--format", "sample_format", help="Of the recording: cs16 is half the size of cf32.")
@output_options
@failed_option
def command(
    centre_hz: float | None,
    channel: Channel,
    transmitter_paths: tuple[Path, ...],
    radio: RadioSettings,
    orbit: OrbitChoice,
    duration_s: float | None,
    until: datetime | None,
    record: Path | None,
    sample_format: str | None,
    printer: Printer,
    destinations: OutputSettings,
    shows_failures: bool,
) -> None:
    """Decode what a radio hears, until Ctrl-C.

    With --sat or --elements, the satellite's Doppler shift is taken out. --sat also brings its
    frequency and modes, from --transmitters or from `satellites update`; or write --sat
    NAME@437.325M/fsk9600. Repeat it to hear several satellites, each with its own Doppler curve.
    --sat all names every satellite that passes through the band.
    """
    end_s = until.timestamp() if until else math.inf
    if end_s <= time.time():
        raise InputError(f"--until: {format_time(end_s)} has passed")
    if str(record) == "-":
        raise InputError("--record: stdout carries the frames; name a file or a pipe")
    if record:
        check_new_recording(record, True, sample_format)
    destinations = WITH_PICTURES_HERE.changed_by(destinations)
    channel = replace(channel, hears_failures=shows_failures, sounds=destinations.clips_folder)
    channels = satellite_channels(channel, transmitter_paths, orbit, centre_hz, time.time())
    centre_hz, heard_in = tuned(channels, centre_hz, radio.sample_rate_hz)
    should_stop = stop_request()
    unblock_terminal(should_stop)
    from ...reception.live import LiveReception
    from ...reception.naming import namer_for

    namer = namer_for(heard_in)
    printer.awaits_verdict = printer.as_json and heard_in[0].names_any
    with open_outputs(destinations, printer) as outputs:
        live = LiveReception(Job(radio, centre_hz, heard_in, end_s, duration_s or math.inf))
        if record:
            live.record(record, sample_format)
        rate = f"{live.radio.sample_rate_hz:.10g} S/s"
        note(f"listening on {format_hz(centre_hz)} at {rate}; Ctrl-C stops")
        try:
            for batch in live.run(should_stop):
                for heard in batch:
                    _report(heard, outputs, namer)
                for failure in live.take_failures():
                    for line in failure.lines():
                        note(line)
                if namer:
                    _settle(namer.settle(live.source.status().time_s), outputs)
        finally:
            if namer:
                _settle(namer.settle(), outputs)
            note(_summary(live, outputs))
    sys.exit(1 if live.recorder and live.recorder.error else 0)


def _report(heard: Heard, outputs: Outputs, namer: Namer | None) -> None:
    outputs.check_readers()
    heard = outputs.annotate(heard)
    outputs.write(outputs.interpret(namer.name(heard).named if namer else heard))


def _settle(cases: list[Case], outputs: Outputs) -> None:
    for case in cases:
        outputs.write_settled(outputs.interpret(case.named))


def _summary(live: LiveReception, outputs: Outputs) -> str:
    from ...devices.radio.ends import describe_overflows

    status = live.source.status()
    length_s = status.samples / live.radio.sample_rate_hz
    heard = outputs.take_summary() or "nothing decoded"
    level = f"level {status.level_dbfs:.0f} dBFS"
    losses = describe_overflows(status.overflows, status.missed_s)
    return f"{heard} in {length_s:.1f} s; {level}; {losses}"
