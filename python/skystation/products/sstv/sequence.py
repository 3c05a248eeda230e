# SPDX-License-Identifier: GPL-3.0-or-later
"""Parts what an SSTV finder passes on into pictures."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image

from ...modes.sstv import GREY_HZ, SstvMode, sstv_modes
from ...results.media import Picture
from .pixels import develop
from .timing import MOST_CLOCK_ERROR, RATE_HZ, Baseband, Lines, find_lines

_KEPT_S = 40  # of what came before the first pulses that were seen
_PULSE_TOLERANCE_S = 0.008
_RIVAL_SIGHTINGS = 3  # in a row, which end a picture
_FIRST_CHECK_S = 5


@dataclass
class _Train:
    """Sightings of pulses that keep in step."""

    mode: SstvMode
    first_s: float
    last_s: float
    tone_hz: float
    is_mirrored: bool
    due_s: float  # Its picture may be over by then.
    sightings: int = 1
    has_header: bool = False

    def is_mirrored_by(self, other: "_Train") -> bool:
        """A white stripe looks like the other sideband's pulses, but a header proves the side."""
        return self.has_header and other.mode == self.mode and other.is_mirrored != self.is_mirrored

    def is_continued_by(self, other: "_Train") -> bool:
        line_s, passed_s = self.mode.line_ms / 1000, other.last_s - self.last_s
        miss_s = abs(passed_s - line_s * round(passed_s / line_s))
        is_in_step = miss_s < _PULSE_TOLERANCE_S + MOST_CLOCK_ERROR * max(passed_s, 4 * line_s)
        return other.mode == self.mode and is_in_step


class Sequence:
    """The pictures of one listener. It holds no more audio than the longest picture takes."""

    def __init__(self, about: Mapping[str, Any]) -> None:
        self._start_s: float = about["offset_s"]
        self._epoch_s = about["time_s"] - about["offset_s"] if "time_s" in about else None
        self._chunks: list[Baseband] = []
        self._about = about
        self._train: _Train | None = None
        self._rival: _Train | None = None

    def push(self, samples: Baseband, about: Mapping[str, Any]) -> list[Picture]:
        """Takes a PDU of the finder's, and gives the pictures that it completes."""
        self._chunks.append(samples)
        now_s, pictures = about["offset_s"] + len(samples) / RATE_HZ, []
        if "mode" in about:
            self._about = about
            pulses = about["sync_s"], about["sync_s"], about["sync_hz"], about["is_mirrored"]
            self._note(_Train(sstv_modes()[about["mode"]], *pulses, now_s + _FIRST_CHECK_S))
        is_ousted = self._rival and self._rival.sightings >= _RIVAL_SIGHTINGS
        while self._train and (is_ousted or about["is_last"] or now_s >= self._train.due_s):
            if lines := self._lines():
                self._train.has_header = lines.has_header
                self._train.due_s = self._start_s + lines.latest_end / RATE_HZ + 0.1
                if not (is_ousted or about["is_last"] or now_s >= self._train.due_s):
                    break
                pictures.append(self._picture(lines, is_draft=False))
                # A picture that drowns another has begun before that one's end.
                needed_s = self._rival.first_s - _KEPT_S if self._rival else now_s
                self._forget_until(min(self._start_s + lines.end / RATE_HZ, needed_s))
            self._train, self._rival, is_ousted = self._rival, None, False
        if not self._train:
            self._forget_until(now_s - _KEPT_S)
        return pictures

    def draft(self) -> Picture | None:
        """The picture that is arriving, as far as it has come."""
        lines = self._lines() if self._train else None
        return self._picture(lines, is_draft=True) if lines else None

    def _note(self, seen: _Train) -> None:
        if self._train and self._train.is_mirrored_by(seen):
            return
        if self._train and self._train.is_continued_by(seen):
            self._train.last_s, self._rival = seen.last_s, None
        elif self._rival and self._rival.is_continued_by(seen):
            self._rival.last_s = seen.last_s
            self._rival.sightings += 1
        elif self._train:
            self._rival = seen
        else:
            self._train = seen

    def _baseband(self) -> Baseband:
        assert self._train
        self._chunks = [np.concatenate(self._chunks)]
        return self._chunks[0].conj() if self._train.is_mirrored else self._chunks[0]

    def _forget_until(self, time_s: float) -> None:
        held = np.concatenate(self._chunks)
        count = min(max(round((time_s - self._start_s) * RATE_HZ), 0), len(held))
        self._chunks, self._start_s = [held[count:]], self._start_s + count / RATE_HZ

    def _lines(self) -> Lines | None:
        train = self._train
        assert train
        pulse = (train.first_s - self._start_s) * RATE_HZ
        tone_hz = -train.tone_hz if train.is_mirrored else train.tone_hz
        return find_lines(self._baseband(), train.mode, pulse, tone_hz)

    def _picture(self, lines: Lines, is_draft: bool) -> Picture:
        assert self._train
        mode, side = self._train.mode, -1 if self._train.is_mirrored else 1
        rows, snr_db = develop(self._baseband(), mode, lines, is_draft)
        image = Image.new("RGB", (mode.width, mode.height))
        # Without its header a picture has lost its beginning, and so most likely not its end.
        image.paste(rows, (0, 0 if lines.has_header or is_draft else mode.height - rows.height))
        offset_s = max(self._start_s + float(lines.starts[0]) / RATE_HZ, 0)
        to_dial_hz = 0 if self._about["is_fm"] else side * (lines.tuning_hz - GREY_HZ)
        image.save(png := io.BytesIO(), "PNG", compress_level=1 if is_draft else 6)
        name = f"sstv-{mode.name}"
        return Picture(
            name.encode(),
            name,
            offset_s,
            float(lines.end - lines.starts[0]) / RATE_HZ,
            None if self._epoch_s is None else self._epoch_s + offset_s,
            png.getvalue(),
            snr_db,
            self._about["freq_hz"] + to_dial_hz,
            share=rows.height / mode.height,
            has_header=lines.has_header,
            clock_ppm=float(1e6 * (lines.length / RATE_HZ * 1000 / mode.line_ms - 1)),
        )


class Sequences:
    """The pictures of all of a finder's listeners."""

    def __init__(self) -> None:
        self.open: dict[int, Sequence] = {}

    def push(self, samples: Baseband, about: Mapping[str, Any]) -> list[Picture]:
        sequence = self.open.setdefault(about["listener"], Sequence(about))
        if about["is_last"]:
            del self.open[about["listener"]]
        return [] if about.get("is_ghost") else sequence.push(samples, about)
