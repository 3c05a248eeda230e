# SPDX-License-Identifier: GPL-3.0-or-later
"""FSK and AFSK beside Dire Wolf and gr-satellites, and how often a frame is false."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from direwolf_peer import LADDERS, atest, atest_at_its_best
from fsk_signals import Sender, fm_audio, in_noise, save
from gr_satellites_peer import gr_satellites
from stock_signals import HEADER, noise
from tools import Run, half_point_db, skystation, table

RATE_HZ = 48_000
LEVELS_DB = list(range(3, 15))
BURSTS_PER_LEVEL = 40
DAMAGED_BURSTS = 4000
NOISE_MINUTES = 30

G3RUH = Sender("fsk9600", deviation_hz=3000, offset_hz=100, clock_error=1e-4, lead_flags=300)
BELL_202 = Sender("afsk1200", clock_error=1e-4, lead_flags=37)


def measure(scratch: Path) -> str:
    return f"""## FSK and AFSK

{BURSTS_PER_LEVEL} bursts at each decibel from {LEVELS_DB[0]} to {LEVELS_DB[-1]} dB, in white noise,
at 48 kS/s. Each has a quarter second of flags and one 100-byte frame; SciPy modulates them. FSK has
3 kHz of deviation and a BT of 0.5, and its audio comes from the discriminator of a 12.5 kHz
channel. Eb/N0 is that of the radio signal for FSK, and of the audio for AFSK. Dire Wolf runs as
`atest -F 1`, and takes only audio.

{sensitivity(scratch)}

### Dire Wolf's test files

Frames decoded of the 100 that `gen_packets -n 100` sends in rising noise. `atest` has the better of
its results with one slicer and with several, both with `-F 1`. Tilt is the gain at the upper tone
over the lower, or at 4800 Hz over 0 Hz.

{noise_ladders(scratch)}

### False frames

{false_frames_in_noise(scratch)}

Wrong frames come from damaged ones. These are {DAMAGED_BURSTS} bursts of 100 bytes, so weak that
most are damaged. A damaged frame is one that `--no-repair` does not give.

{false_frames_from_repair(scratch)}"""


def decode(path: Path, mode: str, *options: str) -> tuple[list[bytes], Run]:
    done = skystation("decode", path, "--mode", mode, *options)
    return [bytes.fromhex(record["hex"]) for record in done.records()], done


def random_frames(count: int, seed: int) -> list[bytes]:
    random = np.random.default_rng(seed)
    return [HEADER + random.bytes(100 - len(HEADER)) for _ in range(count)]


def sensitivity(scratch: Path) -> str:
    sent = [random_frames(BURSTS_PER_LEVEL, level_db) for level_db in LEVELS_DB]
    rows = []
    for sender in G3RUH, BELL_202:
        levels = zip(LEVELS_DB, sent, strict=True)
        bursts = [sender.burst(frame, level_db) for level_db, frames in levels for frame in frames]
        air = in_noise(bursts, RATE_HZ // 10)
        forms = {"IQ": air, "audio": fm_audio(air, RATE_HZ)} if sender is G3RUH else {"audio": air}
        for form, samples in forms.items():
            path = save(scratch / "bursts.wav", samples, RATE_HZ)
            for receiver, frames, done in contestants(path, sender.mode, form == "IQ"):
                shares = [len(set(level) & set(frames)) / len(level) for level in sent]
                figures = f"{half_point_db(LEVELS_DB, shares):.1f}", f"{done.cpu_s:.1f}"
                rows.append((f"{sender.mode}, {form}", receiver, *figures))
    return table(("Signal", "Receiver", "Half decode at Eb/N0 (dB)", "CPU (s)"), rows)


def contestants(path: Path, mode: str, is_iq: bool) -> Iterator[tuple[str, list[bytes], Run]]:
    yield "skystation", *decode(path, mode)
    yield "skystation --no-repair", *decode(path, mode, "--no-repair")
    yield "skystation --mode auto", *decode(path, "auto")
    if not is_iq:
        yield "Dire Wolf", *atest(path, mode, "-F", 1)
    yield "gr-satellites", *gr_satellites(path, mode, *["--deviation", 3000] * is_iq)


def noise_ladders(scratch: Path) -> str:
    rows = []
    for ladder in LADDERS:
        path = ladder.record(scratch / "ladder.wav")
        ours = {frame for frame in decode(path, ladder.mode)[0] if b"quick brown fox" in frame}
        file = ladder.mode, ladder.rate_hz, ladder.sample_bits, f"{ladder.tilt_db:g}"
        rows.append((*file, len(ours), atest_at_its_best(path, ladder.mode)))
    return table(("Mode", "Rate (S/s)", "Bits", "Tilt (dB)", "skystation", "atest"), rows)


def false_frames_in_noise(scratch: Path) -> str:
    modes = "afsk300,afsk1200," + ",".join(
        f"fsk{baud}{line}" for baud in (1200, 2400, 4800, 9600, 19200) for line in ("", "-plain")
    )
    rows = []
    for form, channels in ("IQ", 2), ("FM discriminator audio", 1):
        path = scratch / "noise.wav"
        with soundfile.SoundFile(path, "w", RATE_HZ, channels) as file:
            for minute in range(NOISE_MINUTES):
                hiss = noise(60 * RATE_HZ, 1, minute)
                iq = hiss.view(float).reshape(-1, 2)
                file.write(0.1 * (iq if channels == 2 else fm_audio(hiss, RATE_HZ)))
        frames, done = decode(path, modes)
        rows.append((form, len(frames), f"{done.cpu_s / (60 * NOISE_MINUTES):.1%}"))
    return f"""{NOISE_MINUTES} minutes of noise, with twelve FSK and AFSK modes
listening at once:

{table(("Noise", "Frames", "Share of one core"), rows)}"""


def false_frames_from_repair(scratch: Path) -> str:
    fsk, afsk = Sender("fsk9600", deviation_hz=3000), Sender("afsk1200", 12_000)
    cases = (fsk, "IQ", 4.6), (fsk, "audio", 5.6), (afsk, "audio", 5.8)
    rows = []
    for seed, (sender, form, level_db) in enumerate(cases):
        sent = random_frames(DAMAGED_BURSTS, seed)
        air = in_noise([sender.burst(frame, level_db) for frame in sent], 2000, seed)
        if sender is fsk and form == "audio":
            air = fm_audio(air, RATE_HZ)
        path = save(scratch / "damaged.wav", air, sender.rate_hz)
        clean = set(decode(path, sender.mode, "--no-repair")[0])
        repaired = set(decode(path, sender.mode)[0]) - clean
        damaged, wrong = len(set(sent) - clean), len(repaired.difference(sent))
        counts = damaged, len(clean.difference(sent)), len(repaired) - wrong, wrong
        rows.append((f"{sender.mode}, {form}", *counts))
    headings = "Signal", "Damaged", "Wrong without repair", "Rightly repaired", "Wrongly repaired"
    return table(headings, rows)
