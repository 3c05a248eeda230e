# SPDX-License-Identifier: GPL-3.0-or-later
"""WSPR beside wsprd: sensitivity, a crowded band, accuracy, false spots and speed."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.random import Generator

import wspr_signals as signals
from tools import ROOT, half_point_db, run, skystation, table
from wspr_signals import Array, Sender, random_message

CENTRES_HZ = np.linspace(-140, 140, 15)
SLOTS_PER_LEVEL = {"skystation": 6, "wsprd": 2}
# For each path: what the senders do, the most drift in Hz, and the levels at which skystation
# and wsprd are tried first.
PATHS: dict[str, tuple[dict[str, Any], float, int, int]] = {
    "Steady": ({}, 0, -34, -32),
    "Up to 3 Hz of drift": ({}, 3, -34, -30),
    "0.1 Hz of spread": ({"spread_hz": 0.1}, 0.5, -32, -30),
    "1 Hz of spread": ({"spread_hz": 1}, 0.5, -29, -27),
    "Steady, but a jump in phase at every symbol": ({"jumps_in_phase": True}, 0, -30, -30),
}
SLOTS_PER_TRAP = 250
RECORDINGS = ROOT.parent / "shared/recordings/wspr"

Scene = tuple[Array, Sequence[Sender]]
Spots = list[dict[str, Any]]


def measure(scratch: Path) -> str:
    parts = _sensitivity, _accuracy, _false_spots, _speed
    return "\n\n".join(["## WSPR", *(part(scratch, np.random.default_rng(1)) for part in parts)])


def _ours(path: Path, scenes: Iterable[Scene]) -> list[tuple[Spots, Sequence[Sender]]]:
    """Each scene's spots and senders, by way of one long recording."""
    sent = []
    with path.with_suffix(".cf32").open("wb") as file:
        for samples, senders in scenes:
            file.write(samples.astype("<c8").tobytes())
            sent.append(senders)
    spots: list[Spots] = [[] for _ in sent]
    for spot in skystation("decode", "--mode=wspr", "--rate=375", file.name).records():
        spots[round(spot["offset_s"] / signals.SLOT_S)].append(spot)
    Path(file.name).unlink()
    return list(zip(spots, sent, strict=True))


def _score(scratch: Path, decoder: str, scenes: Sequence[Scene]) -> tuple[int, int]:
    """How many spots are right, and how many wrong."""
    if decoder == "wsprd":
        files = (signals.write_c2(scratch / "260101_1200.c2", samples) for samples, _ in scenes)
        heard = [set(map(signals.message_in, signals.wsprd(file))) for file in files]
    else:
        heard = [{one["message"] for one in spots} for spots, _ in _ours(scratch / "all", scenes)]
    right = sum(
        len(messages & {sender.message for sender in senders})
        for messages, (_, senders) in zip(heard, scenes, strict=True)
    )
    return right, sum(map(len, heard)) - right


def _scene(rng: Generator, senders: Sequence[Sender]) -> Scene:
    return signals.slot(rng, senders), senders


def _row(rng: Generator, snr_db: float, most_drift_hz: float, **path: Any) -> list[Sender]:
    """Fifteen senders side by side."""
    places = rng.uniform([-2, -1, -most_drift_hz], [2, 2, most_drift_hz], (len(CENTRES_HZ), 3))
    places[:, 0] += CENTRES_HZ
    return [Sender(random_message(rng), snr_db, *place, **path) for place in places]


def _crowd(rng: Generator, count: int) -> list[Sender]:
    rows = rng.uniform([-30, -100, -1, -1, 0.05], [-5, 100, 2, 1, 0.4], (count, 5))
    return [Sender(random_message(rng), *row) for row in rows]


def _sensitivity(scratch: Path, rng: Generator) -> str:
    wrong = {"skystation": 0, "wsprd": 0}

    def count_right(decoder: str, scenes: Sequence[Scene]) -> int:
        right, wrong_here = _score(scratch, decoder, scenes)
        wrong[decoder] += wrong_here
        return right

    def half_point(decoder: str, lowest_db: int, drift_hz: float, path: dict[str, Any]) -> str:
        shares: dict[int, float] = {}
        wanted = [lowest_db, lowest_db + 1]  # and more, until they span one half
        for level in wanted:
            rows = [_row(rng, level, drift_hz, **path) for _ in range(SLOTS_PER_LEVEL[decoder])]
            right = count_right(decoder, [_scene(rng, row) for row in rows])
            shares[level] = right / sum(map(len, rows))
            if level == wanted[-1] and shares[max(shares)] < 0.5 and len(wanted) < 12:
                wanted.append(max(shares) + 1)
            elif level == wanted[-1] and shares[min(shares)] >= 0.5:
                wanted.append(min(shares) - 1)
        levels = sorted(shares)
        return f"{half_point_db(levels, [shares[level] for level in levels]):.1f} dB"

    rows = [
        (
            name,
            *(half_point(who, low, drift_hz, path) for who, low in zip(wrong, lows, strict=True)),
        )
        for name, (path, drift_hz, *lows) in PATHS.items()
    ]
    crowds = [_scene(rng, _crowd(rng, 50)) for _ in range(5)]
    rows.append(("Crowded: spots of 250", *(str(count_right(who, crowds)) for who in wrong)))
    rows.append(("Wrong spots in all of these", *map(str, wrong.values())))
    ours, theirs = (len(CENTRES_HZ) * slots for slots in SLOTS_PER_LEVEL.values())
    return f"""\
The SNR in 2500 Hz at which half of the transmissions decode, from {ours} at each whole decibel
({theirs} for wsprd), which makes it good to about 0.2 dB. The symbols come from `wsprsim`.
Fading is Rayleigh, and spread is twice the deviation of its Gaussian spectrum. A crowded slot has
50 fading signals of -30 to -5 dB within 200 Hz. Both decoders have their default settings
(`wsprd -w`) and know no call signs.

{table(("Path", *wrong), rows)}"""


def _accuracy(scratch: Path, rng: Generator) -> str:
    rows = []
    for spread_hz in 0, 0.3:
        levels_db = -28, -20, -10, 0, 10
        scenes = [_scene(rng, _row(rng, db, 4, spread_hz=spread_hz)[::2]) for db in levels_db * 3]
        names = "snr_db", "freq_offset_hz", "dt_s", "drift_hz", "spread_hz"
        errors = [
            np.subtract(
                [spot[name] for name in names],
                [one.snr_db, one.freq_hz, one.dt_s, one.drift_hz, one.spread_hz],
            )
            for spots, senders in _ours(scratch / "all", scenes)
            for spot in spots
            for one in senders
            if one.message == spot["message"]
        ]
        rms, worst = np.sqrt(np.mean(np.square(errors), axis=0)), np.abs(errors).max(axis=0)
        cells = (f"{usual:.2f} ({most:.2f})" for usual, most in zip(rms, worst, strict=True))
        rows.append((f"{spread_hz} Hz", len(errors), *cells))
    headings = "Spread", "Spots", "SNR, dB", "Frequency, Hz", "DT, s", "Drift, Hz", "Spread, Hz"
    return f"""\
Errors of the figures in a spot, rms and in brackets the largest, for signals from -28 to +10 dB
with up to 4 Hz of drift:

{table(headings, rows)}"""


def _strong(rng: Generator) -> Scene:
    rows = rng.uniform([-10, -140, -2, -3, 0, -0.003], [30, 140, 4, 3, 0.6, 0.003], (4, 6))
    samples, senders = _scene(rng, [Sender(random_message(rng), *row) for row in rows])
    samples *= 1 + 0.03 * np.sin(2 * np.pi * 50 * np.arange(len(samples)) / signals.RATE_HZ)
    limit = np.quantile(np.abs(samples), rng.uniform(0.8, 1))
    return samples / np.maximum(np.abs(samples) / limit, 1), senders


def _impostors(rng: Generator) -> Scene:
    rows = rng.uniform([-34, -140, -1, -1, 0], [-20, 140, 2, 1, 0.5], (8, 5))
    senders = (Sender("K1ABC FN42 37", *row) for row in rows)
    return signals.slot(rng, (replace(one, is_impostor=True) for one in senders)), []


TRAPS: dict[str, Callable[[Generator], Scene]] = {
    "White noise": lambda rng: _scene(rng, []),
    "Eight carriers (steady, drifting, wobbling or keyed) and static": lambda rng: (
        signals.interference(rng),
        [],
    ),
    "Four fading signals of -10 to +30 dB, with hum, clipped": _strong,
    "Eight signals of -34 to -20 dB with WSPR's sync but random data": _impostors,
}


def _false_spots(scratch: Path, rng: Generator) -> str:
    def count(number: int, name: str, seed: int) -> tuple[str, int, int, int]:
        own_rng = np.random.default_rng(seed)
        scenes = (TRAPS[name](own_rng) for _ in range(SLOTS_PER_TRAP))
        are_true = [
            spot["message"] in {sender.message for sender in senders}
            for spots, senders in _ours(scratch / f"trap{number}", scenes)
            for spot in spots
        ]
        return name, SLOTS_PER_TRAP, are_true.count(True), are_true.count(False)

    with ThreadPoolExecutor(2) as pool:
        rows = list(pool.map(count, range(len(TRAPS)), TRAPS, rng.integers(2**32, size=len(TRAPS))))
    false = sum(row[-1] for row in rows)
    return f"""\
False spots: {false} in {SLOTS_PER_TRAP * len(TRAPS):,} slots that were made to provoke them.

{table(("Each slot holds", "Slots", "True spots", "False spots"), rows)}"""


def _speed(scratch: Path, rng: Generator) -> str:
    sets: dict[str, list[Path]] = {}
    for name, count in ("Noise", 0), ("12 fading signals", 12), ("50 fading signals", 50):
        sets[name] = [scratch / f"{count}-{n}-260101_1200.wav" for n in range(3)]
        for path in sets[name]:
            soundfile.write(path, signals.as_audio(signals.slot(rng, _crowd(rng, count))), 12_000)
    if off_air := sorted(RECORDINGS.glob("*.wav")):
        sets["Off the air: the samples of WSJT-X and of K9AN's wsprcan"] = off_air
    rows = []
    for name, paths in sets.items():
        ours = [skystation("decode", "--mode=wspr", path) for path in paths]
        theirs = [run("wsprd", "-H", "-a", scratch, "-w", path) for path in paths]
        spots = (
            sum(len(one.records()) for one in ours),
            sum(one.stdout.count("\n") - 1 for one in theirs),
        )
        seconds = (f"{np.mean([one.cpu_s for one in side]):.2f}" for side in (ours, theirs))
        rows.append((name, len(paths), *spots, *seconds, round(max(one.peak_mb for one in ours))))
    headings = "Slot", "Slots", "Spots", "wsprd's", "CPU, s", "wsprd's", "Memory, MB"
    return f"""\
One command for each slot, a WAV file at 12,000 S/s. Spots are totals and CPU times are means.

{table(headings, rows)}"""
