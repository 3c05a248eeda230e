# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation decode`."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ...base.terminal import note, progress, report_error
from ...config.outputs import OutputSettings
from ...outputs import open_outputs
from ...outputs.printer import Printer
from ...reception.channel import Channel
from ...recordings import Hints
from ...results.heard import Frame
from ..options.channels import satellite_channels
from ..options.common import FREQUENCY, TIME, form_option, option_group
from ..options.correction import converter_option, ppm_option
from ..options.orbit import OrbitChoice, orbit_options
from ..options.outputs import WITH_PICTURES_HERE, output_options
from ..options.reception import channel_options
from ..options.satellite import transmitters_option

if TYPE_CHECKING:
    from ...reception.replay import Replay

MAX_JOBS = 64

hint_options = option_group(
    "hints",
    Hints,
    click.option("--rate", "sample_rate_hz", type=FREQUENCY, help="Samples per second."),
    click.option("--freq", "centre_hz", type=FREQUENCY, help="The centre, or for audio the dial."),
    click.option("--start", type=TIME, help="The time of the first sample."),
    form_option,
    click.option("--format", "sample_format", help="Of raw samples: cf32, cs16, cu8, s16 ..."),
    click.option("--swap-iq", is_flag=True, help="Mirror the spectrum."),
    click.option("--audio-channel", type=click.IntRange(1), help="Hear only this; the left is 1."),
    ppm_option,
    converter_option,
)


@click.command("decode")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@channel_options
@transmitters_option
@hint_options
@orbit_options
@output_options
@click.option("--jobs", type=click.IntRange(1, MAX_JOBS), default=1, help="Files at a time.")
def command(
    files: tuple[str, ...],
    channel: Channel,
    transmitter_paths: tuple[Path, ...],
    hints: Hints,
    orbit: OrbitChoice,
    printer: Printer,
    destinations: OutputSettings,
    jobs: int,
) -> None:
    """Find frames and WSPR spots in recordings.

    A FILE is WAV, SigMF, FLAC, Ogg, .c2, .sdriq or raw samples, or - for stdin. Its header or name
    gives the rate, frequency and time; the options overrule them. With --elements or --sat, the
    satellite's Doppler shift is taken out of IQ first.
    """
    from ...reception.replay import Replay, replay_all

    channels = satellite_channels(channel, transmitter_paths, orbit)

    def start(path: str) -> Replay:
        source = {"file": path, "origin": "replayed"}
        return Replay(
            path, hints, [replace(one, notes={**source, **one.notes}) for one in channels]
        )

    status, files_done = 0, 0
    descriptions: dict[str, tuple[str, Any]] = {}
    printer.titles_files = len(files) > 1
    outputs = open_outputs(WITH_PICTURES_HERE.changed_by(destinations), printer)
    with outputs, progress("Decoding") as show, closing(replay_all(files, start, jobs)) as replays:
        for replay in replays:
            while replay.heard:
                heard = replay.heard.popleft()
                if isinstance(heard, Frame) and (found := heard.notes.get("transmitter")):
                    descriptions[repr(found)] = heard.mode, found
                outputs.report(heard)
            outputs.flush()
            show((files_done + replay.share_done) / len(files))
            if replay.has_ended:
                files_done += 1
                status = max(status, _conclude(replay, outputs.take_summary()))
    _offer(list(descriptions.values()))
    sys.exit(status)


def _offer(descriptions: Sequence[tuple[str, Any]]) -> None:
    """Says how to name the modes that had to be found, unless they are plain AX.25."""
    listed = [one for one in descriptions if not one[1]["framing"].startswith("AX.25")]
    if listed:
        note("# To name what was found, put this in a file and give it to --transmitters:")
        note("name: found")
        note("transmitters:")
    for number, (mode, keys) in enumerate(listed, 1):
        note(f"  {mode}{f' {number}' * (len(listed) > 1)}:")
        for key, value in keys.items():
            note(f"    {key}: {json.dumps(value)}")


def _conclude(replay: Replay, summary: str) -> int:
    """Says how a file went, and gives its exit status."""
    if summary:
        note(f"{replay.path}: {summary}")
    elif not replay.error:
        tried = ", ".join({one.name: 0 for one in replay.transmitters})
        note(f"{replay.path}: nothing decoded; tried {tried}")
        for line in replay.explanation:
            note(f"{replay.path}: {line}")
        for guess in replay.assumptions:
            note(f"{replay.path}: assumed that {guess}")
    return report_error(replay.error) if replay.error else 0
