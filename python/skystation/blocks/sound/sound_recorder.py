# SPDX-License-Identifier: GPL-3.0-or-later
"""Squelched audio to clips."""

import logging
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...base.errors import InputError, describe
from ...base.ports import to_pdu
from ...products.clips import Clipper, GrowingWav, Sound, wav_of
from ...products.media import new_file
from ...results.media import Clip

_EARLIEST_UTC_S = 4e8  # A radio's own clock starts at 0.
_SAVED_BYTES = 8000  # A crash loses at most so many: a quarter of a second at 16 kS/s.

_log = logging.getLogger(__name__)


class ClipSink(gr.sync_block):
    """Hands each clip to `keep` when it ends, and gives a line about it.

    With a folder, the clip's file grows there meanwhile, and its note has the path.
    """

    def __init__(
        self, mode: str, rate_hz: float, folder: Path | None, keep: Callable[[Clip], object]
    ) -> None:
        super().__init__("sound_recorder", [np.float32], None)
        if not 1000 <= rate_hz <= 192_000:
            raise InputError("the audio's rate must be from 1 to 192 kS/s")
        self._mode, self._rate_hz, self._keep = mode, rate_hz, keep
        self._folder, self._has_failed = folder, False
        self._file: GrowingWav | None = None
        self._clipper = Clipper(rate_hz)
        self._epoch_s: float | None = None
        self.message_port_register_out(pmt.intern("text"))

    def work(self, input_items: Any, output_items: Any) -> int:
        audio = input_items[0]
        for tag in self.get_tags_in_window(0, 0, len(audio), pmt.intern("rx_time")):
            if (time_s := float(np.sum(pmt.to_python(tag.value)))) > _EARLIEST_UTC_S:
                self._epoch_s = time_s - tag.offset / self._rate_hz
        self._hand_over(self._clipper.push(audio))
        sound = self._clipper.so_far(self._file.size if self._file else 0) if self._saves else None
        if sound and len(sound.pcm) >= _SAVED_BYTES:
            self._save(sound, sound.pcm)
        return len(audio)

    def stop(self) -> bool:
        self._hand_over(self._clipper.flush())
        return True

    @property
    def _saves(self) -> bool:
        return self._folder is not None and not self._has_failed

    def _hand_over(self, sounds: list[Sound]) -> None:
        for sound in sounds:
            self._save(sound, sound.pcm[self._file.size if self._file else 0 :])
            notes = {Clip.KEY: str(self._file.path)} if self._file and self._saves else {}
            clip = replace(
                self._clip_of(sound), content=wav_of(sound.pcm, self._rate_hz), notes=notes
            )
            self._file, self._has_failed = None, False
            self._keep(clip)
            self.message_port_pub(pmt.intern("text"), to_pdu(os.fsencode(f"{clip.as_text()}\n")))

    def _clip_of(self, sound: Sound) -> Clip:
        time_s = None if self._epoch_s is None else self._epoch_s + sound.offset_s
        return Clip(self._mode.encode(), self._mode, sound.offset_s, sound.duration_s, time_s, b"")

    def _save(self, sound: Sound, more_pcm: bytes) -> None:
        if self._folder is None or self._has_failed:
            return
        try:
            if not self._file:
                self._file = GrowingWav(new_file(self._clip_of(sound), self._folder), self._rate_hz)
            self._file.add(more_pcm)
        except OSError as error:
            self._has_failed = True
            _log.warning("the clip cannot be saved: %s", describe(error))


class sound_recorder(ClipSink):
    """Saves in `folder` a WAV file for each stretch of audio that a squelch lets through.

    A clip ends after 20 s in which the audio is exactly 0. `text` gives a line for each.
    """

    def __init__(self, folder: str | Path = "", sample_rate_hz: float = 16_000) -> None:
        super().__init__("sound", sample_rate_hz, Path(folder).expanduser(), lambda _: None)
