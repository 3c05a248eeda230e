# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals and hand-built files for the tests of recordings."""

import json
import struct

import numpy as np
from gnuradio.skystation.recordings import Hints, open_recording

STEP = 1 / 32768


def noise_iq(count=5000, seed=1):
    """Values that 16 bits hold exactly."""
    parts = np.random.default_rng(seed).integers(-16000, 16000, 2 * count) * STEP
    return parts.astype(np.float32).view(np.complex64)


def columns(iq):
    return np.stack([iq.real, iq.imag], axis=1)


def pcm16(samples):
    return np.round(samples.view(np.float32) / STEP).astype("<i2").tobytes()


def chunk(name, body, size=None):
    return name + struct.pack("<I", len(body) if size is None else size) + body


def format_chunk(channels=2, rate=48000, bits=16, tag=1):
    frame_bytes = channels * bits // 8
    fields = tag, channels, rate, rate * frame_bytes, frame_bytes, bits
    return chunk(b"fmt ", struct.pack("<HHIIHH", *fields))


def riff(*chunks, size=None):
    return chunk(b"RIFF", b"WAVE" + b"".join(chunks), size)


def read(path, **hints):
    recording = open_recording(path, Hints(**hints))
    return recording, np.concatenate([np.empty(0, np.float32), *recording.chunks()])


def write_sigmf(folder, captures, data=None, encoding="utf-8", **fields):
    header = {"datatype": "ci16_le", "sample_rate": 1000, **fields}

    def core(entry):
        return {f"core:{key}": value for key, value in entry.items()}

    document = {"global": core(header), "captures": [core(entry) for entry in captures]}
    (folder / "a.sigmf-meta").write_text(json.dumps(document), encoding)
    (folder / "a.sigmf-data").write_bytes(pcm16(noise_iq()) if data is None else data)
    return folder / "a.sigmf-meta"
