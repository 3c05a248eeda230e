# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation study hf`."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

import click

from ...base.terminal import emit, note, print_table, progress
from ...config.radio import RadioSettings
from ...link.trials import Score, burst, make_text
from ...modes.transmitters import Transmitter
from ..options.common import MODE, Number, json_option, setting
from ..options.on_air import OnAir, on_air_options
from ..options.study import numbers, out_option, seed_option

_HEADINGS = ("Way", "Characters", "SNR, dB", "BER", "CER", "FER", "Intact", "bit/s")
_SHOWN_CHARACTERS = 2000  # in the burst whose constellation and loop are plotted


@click.command("hf")
@setting("--mode", "mode", MODE, "hf", "hf or hfN; a skywave mode implies --antennas.")
@setting(
    "--channel",
    "profile",
    str,
    "mid-moderate",
    "white, mid-disturbed-nvis, or low-, mid- or high- with quiet, moderate or disturbed.",
)
@setting("--snr", "snr_db", Number(-10, 60), 12, "The mean, in the signal's width, dB.")
@setting("--lengths", "lengths", numbers(1, 10_000, int), "500,700,1000,1500,2000", "Of the texts.")
@setting(
    "--repeats",
    "repeats",
    click.IntRange(1, 1000),
    10,
    "Texts of each length, or blocks at each SNR.",
)
@click.option("--antennas", is_flag=True, help="Compare 1x1, 1x2 and 2x2, against SNR in 3 kHz.")
@setting("--correlation", "correlation", Number(0, 1), 0, "Of the two antennas at each end.")
@seed_option
@out_option("study-hf")
@on_air_options
@json_option
def command(
    mode: Transmitter,
    profile: str,
    snr_db: float,
    lengths: list[int],
    repeats: int,
    antennas: bool,
    correlation: float,
    seed: int,
    out: Path,
    on_air: OnAir,
    radio: RadioSettings,
    as_json: bool,
) -> None:
    """Texts over skywave: unchecked, in UI frames and connected.

    All three use the real modem, and meet the same fading at the same SNR. With --antennas, it
    compares one and two antennas at each end instead.
    """
    from ...lab.plots.hf import plot_receiver
    from ...lab.studies.hf import WAYS, trials
    from ...lab.studies.skywave import Skywave

    if on_air.is_wanted:
        if heard := on_air.run(radio, mode, lengths, repeats, out):
            _report(heard, f"Mode {mode.name} between two radios", "radio", out, as_json)
            note(f"{out}: errors.png, texts.csv")
        elif on_air.listens:
            note("none of the texts was heard")
        return
    if antennas or correlation or mode.gear:
        from ..antenna_study import compare_antennas

        compare_antennas(mode, profile.lower(), snr_db, correlation, repeats, seed, out, as_json)
        return
    path = Skywave(mode, profile.lower(), snr_db, seed)
    out.mkdir(parents=True, exist_ok=True)
    scores: dict[str, dict[int, Score]] = {way: defaultdict(Score) for way in WAYS}
    with progress("Sending texts") as show:
        done = 0
        for way in WAYS:
            for length, score in trials(way, path, lengths, repeats):
                scores[way][length] += score
                done += length
                show(done / (len(WAYS) * repeats * sum(lengths)))

    title = f"Mode {mode.name} on the {path.profile} channel at {snr_db:g} dB SNR"
    _report(scores, title, path.profile, out, as_json)
    shown = path.send_frames(burst(make_text(_SHOWN_CHARACTERS, 0), "ui", "N0CALL"), 0)
    plot_receiver(out / "receiver.png", title, shown.runs)
    note(f"{out}: errors.png, receiver.png")


def _report(
    scores: dict[str, dict[int, Score]], title: str, channel: str, out: Path, as_json: bool
) -> None:
    from ...lab.plots.hf import plot_scores

    rows = [(way, length, score) for way in scores for length, score in scores[way].items()]
    if as_json:
        for way, length, score in rows:
            emit({"way": way, "characters": length, "channel": channel, **_record(score)})
    else:
        print(f"{title}\n")
        totals = [(way, "all", sum(scores[way].values(), Score())) for way in scores]
        print_table(_HEADINGS, [_cells(*row) for row in (*rows, *totals)])
    plot_scores(out / "errors.png", title, scores)


def _record(score: Score) -> dict[str, object]:
    names = "snr_db", "ber", "cer", "fer", "texts", "texts_intact", "throughput_bit_s"
    return {name: getattr(score, name) for name in names}


def _cells(way: str, length: object, score: Score) -> list[str]:
    return [
        way,
        str(length),
        "none" if score.snr_db is None else f"{score.snr_db:.1f}",
        *(f"{rate:.4f}" for rate in (score.ber, score.cer, score.fer)),
        f"{score.texts_intact}/{score.texts}",
        f"{score.throughput_bit_s:.0f}",
    ]
