# SPDX-License-Identifier: GPL-3.0-or-later
"""Text over skywave against SNR, what the equaliser adds, and the picture downlink's BER."""

import time
from pathlib import Path

import numpy as np
from gnuradio import skystation
from gnuradio.skystation.blocks import modems
from gnuradio.skystation.lab.studies.arrays import array_source, run, transform
from gnuradio.skystation.lab.studies.doppler import PictureDownlink
from gnuradio.skystation.lab.studies.hf import trials
from gnuradio.skystation.lab.studies.skywave import Skywave
from gnuradio.skystation.link.trials import Score
from gnuradio.skystation.modes.transmitters import parse_mode
from gnuradio.skystation.orbit.circular import CircularPass
from gnuradio.skystation.products.pictures.files import built_in_picture
from gnuradio.skystation.products.pictures.raster import theoretical_ber
from scipy.special import erfcinv

import tools
from stock_signals import HEADER, channel_bits
from tools import table

PROFILES = "white", "mid-quiet", "mid-moderate", "low-quiet", "low-moderate", "low-disturbed"
HARDER = "mid-disturbed-nvis", "high-moderate", "high-disturbed"
SNRS_DB = 5, 10, 15, 20, 30
TEXTS, CHARACTERS, SEED = 8, 2000, 7
FRAMES, SPS = 300, 6
PICTURES = 6


def throughput_cell(mode: str, profile: str, snr_db: float) -> str:
    path = Skywave(parse_mode(mode), profile, snr_db, SEED)
    score = sum((each for _, each in trials("connected", path, [CHARACTERS], TEXTS)), Score())
    lost = "" if score.texts_intact == TEXTS else f" ({score.texts_intact})"
    return f"{score.throughput_bit_s:,.0f}{lost}"


def throughput() -> str:
    cases = [("hf", profile) for profile in PROFILES]
    cases += [("hf1200", "mid-moderate"), ("hf1200", "low-moderate")]
    rows = [
        [f"`{mode}`", profile, *(throughput_cell(mode, profile, snr_db) for snr_db in SNRS_DB)]
        for mode, profile in cases
    ]
    return table(["Mode", "Channel", *(f"{snr_db} dB" for snr_db in SNRS_DB)], rows)


def share_heard(mode: str, profile: str) -> tuple[float, float]:
    """The share of frames at 20 dB SNR, and the CPU that the receiver took per second of signal."""
    baud, chance = parse_mode(mode).baud, np.random.default_rng(SEED)
    bits = channel_bits([HEADER + chance.bytes(100) for _ in range(FRAMES)])
    deframer, heard = skystation.hdlc_deframer(repair_patterns=0), skystation.message_queue()
    sender = skystation.bpsk_modulator(SPS * baud, baud, 0.5)
    sent = transform(bits, sender)
    noise_rms = np.std(sent) * np.sqrt(SPS / 1.5 / 100)
    faded = transform(sent, skystation.watterson_channel(SPS * baud, profile, noise_rms, SEED))
    receiver = [modems.demodulator(parse_mode(mode), SPS * baud, True, 0)]
    started_s = time.process_time()
    run(array_source(faded), *receiver, deframer, messages=[(deframer, "frames", heard, "in")])
    cpu_s = time.process_time() - started_s
    count = 0
    while heard.pop() is not None:
        count += 1
    return count / FRAMES, cpu_s * baud / len(bits)


def equaliser() -> str:
    rows = []
    for profile in PROFILES + HARDER:
        (plain, _), (share, load) = share_heard("bpsk6666.667", profile), share_heard("hf", profile)
        rows.append([profile, f"{plain:.0%}", f"{share:.0%}", f"{load:.1%}"])
    return table(["Channel", "BPSK demodulator", "HF demodulator", "Its share of a core"], rows)


def downlink() -> str:
    link = PictureDownlink(np.asarray(built_in_picture()), CircularPass(700, 53), 2.4e9, 10)
    rows = []
    for ebn0_db in 0, 1, 3, 5, 7, 9:
        ber = np.mean([link.send("compensated", ebn0_db, seed).ber for seed in range(PICTURES)])
        loss_db = ebn0_db - 20 * np.log10(erfcinv(2 * ber))
        without = link.send("uncompensated", ebn0_db, SEED).ber
        rows.append(
            [
                ebn0_db,
                f"{theoretical_ber(ebn0_db):.2e}",
                f"{ber:.2e}",
                f"{loss_db:z.2f}",
                f"{without:.2f}",
            ]
        )
    return table(["Eb/N0, dB", "Theory", "Compensated", "Loss, dB", "Uncompensated"], rows)


def measure(scratch: Path) -> str:
    texts, picture = (
        tools.skystation("study", name, "--out", scratch).cpu_s for name in ("hf", "doppler")
    )
    return f"""
## HF and the picture downlink

All paths are simulated by the Watterson block. SNR is the mean in the signal's width, which is
1.5 times the baud rate.

### Throughput against SNR

Bits of text per second in connected mode, from the call to the end of the link,
over {TEXTS} texts of {CHARACTERS:,} characters. Where some failed, the number that arrived
is in brackets. One cell is `skystation study hf` with `--mode`, `--channel`, `--snr` and
`--lengths {CHARACTERS} --repeats {TEXTS} --seed {SEED}`.

{throughput()}

### The equaliser

The share of {FRAMES} frames of 116 bytes heard at 6,667 baud and 20 dB SNR, without repair,
from the same samples.

{equaliser()}

### The picture downlink

BER over {PICTURES} runs of `skystation study doppler` (one when uncompensated). The loss is
against theory. At 9 dB these runs hold about a hundred errors, which makes it uncertain
by 0.05 dB.

{downlink()}

With their defaults, `study hf` takes {texts:.0f} s of CPU and `study doppler` {picture:.0f} s.
"""
