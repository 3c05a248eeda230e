# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation decode`."""

from __future__ import annotations

import sys
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ...base.errors import InputError
from ...base.terminal import note, progress
from ...config.outputs import OutputSettings
from ...outputs import open_outputs
from ...outputs.printer import Printer
from ...outputs.result_log import ResultLog
from ...reception.channel import Channel
from ...recordings import Hints
from ..batches import Inventory, Suggestions, jobs_option
from ..options.channels import satellite_channels
from ..options.common import FILE, FREQUENCY, TIME, form_option, option_group
from ..options.correction import converter_option, ppm_option
from ..options.orbit import OrbitChoice, orbit_options
from ..options.outputs import WITH_PICTURES_HERE, output_options
from ..options.reception import channel_options, failed_option
from ..options.satellite import transmitters_option

if TYPE_CHECKING:
    from ...reception.playback import Playback

_RESULTS_PER_FLUSH = 1000  # A worker's results come all at once, and an output's queue is finite.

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
@click.option("--combine", is_flag=True, help="Add up several stations' recordings of one pass.")
@click.option(
    "--skew",
    "skew_s",
    type=float,
    metavar="SECONDS",
    help="With --combine, how far apart their clocks may be.  [default: 20]",
)
@jobs_option
@click.option("--cluster", metavar="ADDRESS", help="Decode on the workers of this Dask scheduler.")
@click.option(
    "--log",
    "log_path",
    type=FILE,
    help="Add the results to this file as JSON lines, and pass over the files that it has already.",
)
@failed_option
def command(
    files: tuple[str, ...],
    channel: Channel,
    transmitter_paths: tuple[Path, ...],
    hints: Hints,
    orbit: OrbitChoice,
    printer: Printer,
    destinations: OutputSettings,
    combine: bool,
    skew_s: float | None,
    jobs: int,
    cluster: str | None,
    log_path: Path | None,
    shows_failures: bool,
) -> None:
    """Find frames and WSPR spots in recordings.

    A FILE is WAV, SigMF, FLAC, Ogg, .c2, .sdriq or raw samples, a folder of them, or - for stdin.
    Its header or name gives the rate, frequency and time; the options overrule them. With
    --elements or --sat, the satellite's Doppler shift is taken out of IQ first, and --sat all names
    every satellite that was heard.

    A FILE may also hold frames that are decoded already: KISS, SatNOGS DB's export or JSON lines.
    """
    from ...calls.decoding import iter_decode
    from ...reception.batch import files_in

    channels = satellite_channels(channel, transmitter_paths, orbit)
    paths = files_in(files, hints, takes_frames=True)
    is_batch = printer.titles_files = not combine and (len(files) > 1 or paths != list(files))
    if skew_s is not None and not combine:
        raise InputError("--skew is for --combine; give that too")
    if combine and (cluster or log_path):
        raise InputError("--cluster and --log take files one by one, so not with --combine")

    log = ResultLog(log_path) if log_path else None
    paths = _still_to_do(paths, log) if log else paths
    inventory, suggestions, is_interrupted = Inventory(), Suggestions(), False

    def watch(playback: Playback) -> None:
        nonlocal is_interrupted
        outputs.flush()
        while shows_failures and playback.failures:
            for line in playback.failures.popleft().lines():
                note(line)
        show((len(inventory) + playback.share_done) / (1 if combine else len(paths)))
        if playback.has_ended:
            summary = outputs.take_summary()
            is_interrupted |= playback.is_interrupted
            if log and not is_interrupted:
                log.finish(playback.path, has_failed=bool(playback.error))
            if not is_batch:
                _conclude(playback, summary)
            inventory.enter(playback, summary)

    how: dict[str, Any] = {"combine": combine, "skew_s": skew_s, "jobs": jobs, "cluster": cluster}
    results = iter_decode(paths, mode=channels, watch=watch, **how, **vars(hints))
    outputs = open_outputs(
        WITH_PICTURES_HERE.changed_by(destinations), printer, *filter(None, [log])
    )
    with outputs, progress("Decoding") as show, closing(results):
        for count, heard in enumerate(results, 1):
            suggestions.enter(heard)
            outputs.report(heard)
            if count % _RESULTS_PER_FLUSH == 0:
                outputs.flush()
    suggestions.show()
    if is_batch and paths:
        inventory.show()
    sys.exit(inventory.status)


def _still_to_do(paths: list[str], log: ResultLog) -> list[str]:
    if "-" in paths:
        raise InputError("--log goes by the files' names, and standard input has none; use --json")
    left = log.lacking(paths)
    if len(left) < len(paths):
        note(f"{log.name}: has {len(paths) - len(left):,} of these {len(paths):,} files already")
    return left


def _conclude(playback: Playback, summary: str) -> None:
    """Says how a lone file went, and if it gave nothing, why that may be."""
    if summary:
        note(f"{playback.path}: {summary}")
    elif not playback.error:
        tried = ", ".join({one.name: 0 for one in playback.transmitters})
        note(f"{playback.path}: nothing decoded" + (f"; tried {tried}" if tried else ""))
        for line in playback.explanation:
            note(f"{playback.path}: {line}")
        for guess in playback.assumptions:
            note(f"{playback.path}: assumed that {guess}")
