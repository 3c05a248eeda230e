# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-correcting framings beside gr-satellites."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from gnuradio.skystation import _native
from gnuradio.skystation.modes.framings import described
from gnuradio.skystation.modes.transmitters import Transmitter, parse_mode

from fsk_signals import Samples, Sender, fm_audio, in_noise, save
from gr_satellites_peer import gr_satellites, satyaml
from stock_signals import HEADER, bpsk
from tools import Run, half_point_db, skystation, table

RATE_HZ, BAUD = 48_000, 9600
LEVELS_DB = list(range(-3, 12))
BURSTS_PER_LEVEL = 16
OFFSET_HZ, DEVIATION_HZ = 70, 2450
FRAME_BYTES = {"fsk9600-ax100": 100, "fsk9600-usp": 100, "bpsk9600-ccsds": 223}
PEER_TUNING = {
    "fsk": ("--clk_bw", 0.02, "--disable_dc_block"),
    "bpsk": ("--clk_bw", 0.02, "--disable_fll", "--costas_bw", 100),
}


def measure(scratch: Path) -> str:
    rows = [row for mode in FRAME_BYTES for row in sensitivity(scratch, mode)]
    headings = "Signal", "Receiver", "Half decode at Es/N0 (dB)", "Wrong frames", "CPU (s)"
    return f"""## Coded modes

{BURSTS_PER_LEVEL} bursts at each decibel from {LEVELS_DB[0]} to {LEVELS_DB[-1]} dB, in white noise,
at 48 kS/s and {OFFSET_HZ} Hz off. Each has one frame, of 223 bytes for CCSDS and otherwise 100,
after 50 bytes of preamble, or 150 for BPSK. Our framer makes the bits, and SciPy modulates them.
FSK has {DEVIATION_HZ} Hz of deviation and a BT of 0.5, and its audio comes from the discriminator
of a 12.5 kHz channel. Es/N0 is that of the radio signal's channel symbols. gr-satellites has its
loops narrowed for these signals. CCSDS has differential precoding, without which it finds only one
polarity.

{table(headings, rows)}"""


def transmitter(mode: str) -> Transmitter:
    named = parse_mode(mode)
    if named.framing.name != "ccsds":
        return named
    return replace(named, framing=described("ccsds", {"precoding": "differential"}))


def burst(mode: str, frame: bytes, level_db: float) -> Samples:
    is_fsk = mode.startswith("fsk")
    framing = transmitter(mode).framing
    scheme = _native.framing_scheme(framing.name or "g3ruh", dict(framing.options))
    bits = np.array(scheme.burst([list(frame)], 50 if is_fsk else 150, 4), np.uint8)
    if is_fsk:
        sender = Sender(mode, deviation_hz=DEVIATION_HZ, offset_hz=OFFSET_HZ, clock_error=1e-4)
        return sender.modulated(bits, level_db)
    clean = bpsk(bits, RATE_HZ // BAUD) * np.sqrt(10 ** (level_db / 10) * BAUD / RATE_HZ)
    return np.asarray(clean * np.exp(2j * np.pi * OFFSET_HZ / RATE_HZ * np.arange(len(clean))))


def sensitivity(scratch: Path, mode: str) -> Iterator[tuple[object, ...]]:
    random, size = np.random.default_rng(1), FRAME_BYTES[mode] - len(HEADER)
    sent = [[HEADER + random.bytes(size) for _ in range(BURSTS_PER_LEVEL)] for _ in LEVELS_DB]
    levels = zip(LEVELS_DB, sent, strict=True)
    air = in_noise([burst(mode, one, db) for db, frames in levels for one in frames], RATE_HZ // 10)
    forms = {"IQ": air} | ({"audio": fm_audio(air, RATE_HZ)} if mode.startswith("fsk") else {})
    for form, samples in forms.items():
        path = save(scratch / "bursts.wav", samples, RATE_HZ)
        for receiver, frames, done in contestants(path, mode, form == "IQ"):
            shares = [len(set(level) & set(frames)) / len(level) for level in sent]
            half_db, wrong = half_point_db(LEVELS_DB, shares), len(set(frames).difference(*sent))
            half = "not within these levels" if np.isnan(half_db) else f"{half_db:.1f}"
            yield f"{mode}, {form}", receiver, half, wrong, f"{done.cpu_s:.1f}"


def contestants(path: Path, mode: str, is_iq: bool) -> Iterator[tuple[str, list[bytes], Run]]:
    sender = transmitter(mode)
    done = skystation("decode", path, "--transmitters", satyaml(path, sender))
    yield "skystation", [bytes.fromhex(record["hex"]) for record in done.records()], done
    modulation = sender.modulation
    deviation = ("--deviation", DEVIATION_HZ) * (is_iq and modulation == "fsk")
    yield "gr-satellites", *gr_satellites(path, sender, *PEER_TUNING[modulation], *deviation)
