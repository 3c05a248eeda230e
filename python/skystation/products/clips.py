# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts squelched audio into clips."""

import io
import struct
import wave
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

LONGEST_PAUSE_S = 20  # The other side of a contact is not heard, and its turn stays in the clip.
LONGEST_CLIP_S = 600  # This bounds the memory.
SHORTEST_SOUND_S = 0.5  # Less is a crackle.


class Sound(NamedTuple):
    pcm: bytes  # 16 bits to a sample
    offset_s: float
    duration_s: float


def wav_of(pcm: bytes, rate_hz: float) -> bytes:
    with wave.open(file := io.BytesIO(), "wb") as wav:
        wav.setparams((1, 2, round(rate_hz), 0, "NONE", ""))
        wav.writeframes(pcm)
    return file.getvalue()


class GrowingWav:
    """A file that is whole after each addition, so that a crash leaves what it had."""

    def __init__(self, path: Path, rate_hz: float) -> None:
        self.path, self.size = path, 0
        self._rate_hz = rate_hz

    def add(self, pcm: bytes) -> None:
        header = bytearray(wav_of(b"", self._rate_hz))
        size = self.size + len(pcm)
        struct.pack_into("<I", header, 4, len(header) - 8 + size)
        struct.pack_into("<I", header, len(header) - 4, size)
        with self.path.open("r+b") as file:
            file.seek(len(header) + self.size)
            file.write(pcm)
            file.seek(0)
            file.write(header)
        self.size = size


class Clipper:
    """The audio is exactly 0 while the squelch is closed."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = round(rate_hz)
        self._held = bytearray()
        self._count = self._first = self._last = self._audible = 0

    def push(self, audio: NDArray[np.float32]) -> list[Sound]:
        """Gives the clips that have ended."""
        sounds = []
        for start in range(0, len(audio), self._rate_hz):
            second = np.nan_to_num(audio[start : start + self._rate_hz]).clip(-1, 1)
            pcm = np.rint(second * 32767).astype("<i2")
            if len(audible := np.flatnonzero(pcm)):
                self._first = self._first if self._held else self._count + int(audible[0])
                self._last = self._count + int(audible[-1]) + 1
                self._audible += len(audible)
            if self._audible:
                self._held += pcm[max(self._first - self._count, 0) :].tobytes()
            self._count += len(pcm)
            is_long = self._count - self._first >= LONGEST_CLIP_S * self._rate_hz
            if is_long or self._count - self._last >= LONGEST_PAUSE_S * self._rate_hz:
                sounds += self.flush()
        return sounds

    def so_far(self, first_byte: int = 0) -> Sound | None:
        """The clip that is under way, if it is long enough to keep, with its later samples."""
        if self._audible < SHORTEST_SOUND_S * self._rate_hz:
            return None
        count = self._last - self._first
        pcm = bytes(self._held[first_byte : 2 * count])
        return Sound(pcm, self._first / self._rate_hz, count / self._rate_hz)

    def flush(self) -> list[Sound]:
        sound = self.so_far()
        self._held, self._audible = bytearray(), 0
        return [sound] if sound else []
