# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation scan`."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ...base.errors import InputError
from ...base.terminal import emit, note, print_table, progress, warn
from ...modes.transmitters import ANY
from ...reception.channel import Channel
from ...recordings import Hints
from ..options.common import json_option
from ..options.plot import plot_option
from .decode import hint_options

if TYPE_CHECKING:
    from ...results.signals import Signal

MOST_KEPT_SIGNALS = 100_000
_HEADINGS = "Signal", "From, s", "For, s", "Frequency, Hz", "Width, Hz", "SNR, dB", "Frames"


@click.command("scan")
@click.argument("file")
@hint_options
@plot_option
@json_option
def command(file: str, hints: Hints, plot: Path | None, as_json: bool) -> None:
    """List the signals in a recording, decoded or not.

    Each comes with its time, frequency, width and SNR in that width, and where they are found its
    modulation, baud rate and framing. Morse is read. --plot draws a labelled waterfall.
    """
    from ...reception.replay import Replay, replay_all

    if plot and file == "-":
        raise InputError("--plot reads the recording twice, so it needs a file, not a pipe")
    replay = Replay(file, hints, [Channel((ANY,))], MOST_KEPT_SIGNALS)
    with progress("Scanning") as show, closing(replay_all([file], lambda _: replay, 1)) as steps:
        for _ in steps:
            replay.heard.clear()
            show(replay.share_done)
    signals = sorted(replay.signals, key=lambda one: (round(one.offset_s, 1), one.freq_hz))
    if len(signals) >= MOST_KEPT_SIGNALS:
        warn(f"{file}: only the last {MOST_KEPT_SIGNALS:,} signals are listed")
    if as_json:
        for signal in signals:
            emit({"file": file, **signal.as_json()})
    elif signals:
        print_table(_HEADINGS, map(_row, signals))
    if replay.error:
        raise replay.error
    for line in () if signals else replay.explanation:
        note(f"{file}: {line}")
    if plot:
        from ...lab.plots.waterfall import plot_waterfall

        plot_waterfall(plot, replay.recording, signals)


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
