# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation decode`."""

from __future__ import annotations

import sys
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

import click

from ...errors import InputError
from ...reception.channel import Listening
from ...recordings import Hints
from ...terminal import note, progress, report_error
from ...text import printable
from ..options.common import FREQUENCY, TIME, form_option, option_group
from ..options.orbit import OrbitChoice, orbit_options
from ..options.reception import Reporter, listening_options, reporter_options

if TYPE_CHECKING:
    from ...reception.replay import Correction, Replay

MAX_JOBS = 64

hint_options = option_group(
    "hints",
    Hints,
    click.option("--rate", "sample_rate_hz", type=FREQUENCY, help="Samples per second."),
    click.option("--freq", "centre_hz", type=FREQUENCY, help="The centre, or for audio the dial."),
    click.option("--start", type=TIME, help="The time of the first sample."),
    form_option,
    click.option("--format", "sample_format", help="Of raw samples: cf32, cs16, cu8, s16 ..."),
)


@click.command("decode")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@listening_options
@hint_options
@orbit_options
@reporter_options
@click.option("--jobs", type=click.IntRange(1, MAX_JOBS), default=1, help="Files at a time.")
def command(
    files: tuple[str, ...],
    listening: Listening,
    hints: Hints,
    orbit: OrbitChoice,
    reporter: Reporter,
    jobs: int,
) -> None:
    """Find AX.25 frames and WSPR spots in recordings.

    A FILE is WAV, SigMF, FLAC, Ogg, .c2 or raw samples, or - for stdin. Its header or name gives
    the rate, frequency and time; the options overrule them. With --elements or --sat, the
    satellite's Doppler shift is taken out of IQ first.
    """
    from ...reception.replay import Replay, replay_all

    correct = _correction(orbit)

    def start(path: str) -> Replay:
        return Replay(path, hints, listening, correct)

    status, files_done = 0, 0
    is_named = len(files) == 1 or reporter.as_json or reporter.as_wsprd
    titled = None
    with reporter, progress("Decoding") as show, closing(replay_all(files, start, jobs)) as replays:
        for replay in replays:
            if replay.heard and not is_named and titled is not replay:
                print(f"# {printable(replay.path)}")
                titled = replay
            while replay.heard:
                reporter.report(replay.heard.popleft(), file=replay.path)
            show((files_done + replay.share_done) / len(files))
            if replay.has_ended:
                files_done += 1
                status = max(status, _conclude(replay, reporter.take_summary()))
    sys.exit(status)


def _correction(orbit: OrbitChoice) -> Correction:
    from ...reception.replay import doppler_correction

    if orbit.is_given:
        return partial(doppler_correction, orbit.satellite(), orbit.station())
    if orbit.place:
        raise InputError("--station is for Doppler correction; give --elements or --sat too")
    return lambda recording: []


def _conclude(replay: Replay, summary: str) -> int:
    """Says how a file went, and gives its exit status."""
    if summary:
        note(f"{replay.path}: {summary}")
    elif not replay.error:
        tried = ", ".join(mode.name for mode in replay.modes)
        note(f"{replay.path}: nothing decoded; tried {tried}")
    return report_error(replay.error) if replay.error else 0
