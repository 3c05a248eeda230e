# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation scan`."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ...base.errors import InputError
from ...base.terminal import emit, note, print_table, progress
from ...base.text import printable
from ...recordings import Hints
from ..batches import Inventory, jobs_option
from ..options.common import json_option
from ..options.plot import plot_option
from .decode import hint_options

if TYPE_CHECKING:
    from ...reception.replay import Scan
    from ...results.signals import Signal

_MOST_KINDS = 4  # of signal that a file's row names
_HEADINGS = "Signal", "From, s", "For, s", "Frequency, Hz", "Width, Hz", "SNR, dB", "Frames"


@click.command("scan")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@hint_options
@plot_option
@json_option
@jobs_option
def command(
    files: tuple[str, ...], hints: Hints, plot: Path | None, as_json: bool, jobs: int
) -> None:
    """List the signals in recordings, decoded or not.

    Each comes with its time, frequency, width and SNR in that width, and where they are found its
    modulation, baud rate and framing. Morse is read. A FILE may be a folder. --plot draws a
    labelled waterfall.
    """
    from ...calls.decoding import iter_scan
    from ...reception.batch import files_in

    paths = files_in(files, hints)
    is_batch = len(files) > 1 or paths != list(files)
    if plot and len(paths) > 1:
        raise InputError(f"--plot draws one recording, not {len(paths)}; name that one alone")
    if plot and paths == ["-"]:
        raise InputError("--plot reads the recording twice, so it needs a file, not a pipe")

    inventory = Inventory()
    signals: list[Signal] = []

    def watch(replay: Scan) -> None:
        show((len(inventory) + replay.share_done) / len(paths))
        if not replay.has_ended:
            return
        _list(replay.path, signals, as_json, is_batch)
        inventory.enter(replay, _summary(signals))
        for line in () if signals or is_batch or replay.error else replay.explanation:
            note(f"{replay.path}: {line}")
        if plot and not replay.error:
            from ...lab.plots.waterfall import plot_waterfall

            plot_waterfall(plot, replay.recording, signals)
        signals.clear()

    found = iter_scan(paths, jobs=jobs, watch=watch, **vars(hints))
    with progress("Scanning") as show, closing(found):
        for signal in found:
            signals.append(signal)
    if is_batch:
        inventory.show()
    sys.exit(inventory.status)


def _list(path: str, signals: Sequence[Signal], as_json: bool, has_title: bool) -> None:
    if as_json:
        for signal in signals:
            emit({"file": path, **signal.as_json()})
    elif signals:
        if has_title:
            print(f"# {printable(path)}")
        print_table(_HEADINGS, map(_row, signals))
        sys.stdout.flush()


def _summary(signals: Sequence[Signal]) -> str:
    kinds = Counter(one.label for one in signals).most_common()
    named = [label if count == 1 else f"{label} ({count})" for label, count in kinds[:_MOST_KINDS]]
    others = sum(count for _, count in kinds[_MOST_KINDS:])
    return ", ".join(named) + (f" and {others} more" if others else "")


def _row(signal: Signal) -> tuple[str, ...]:
    return (
        signal.label + (f": {signal.text}" if signal.text else ""),
        f"{signal.offset_s:.2f}",
        f"{signal.duration_s:.2f}",
        f"{round(signal.freq_hz):,}",
        f"{signal.bandwidth_hz:,.0f}",
        f"{signal.snr_db:.1f}",
        "passed over" if signal.passed_over and not signal.frames else str(signal.frames or ""),
    )
