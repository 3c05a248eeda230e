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
from ...products.clips import Clipper, Sound
from ...products.media import save
from ...results.media import Clip

_EARLIEST_UTC_S = 4e8  # A radio's own clock starts at 0.

_log = logging.getLogger(__name__)


class ClipSink(gr.sync_block):
    """Hands each clip to `keep`, and then gives a line about it, or about what `keep` returns."""

    def __init__(self, mode: str, rate_hz: float, keep: Callable[[Clip], Clip | None]) -> None:
        super().__init__("sound_recorder", [np.float32], None)
        if not 1000 <= rate_hz <= 192_000:
            raise InputError("the audio's rate must be from 1 to 192 kS/s")
        self._mode, self._rate_hz, self._keep = mode, rate_hz, keep
        self._clipper = Clipper(rate_hz)
        self._epoch_s: float | None = None
        self.message_port_register_out(pmt.intern("text"))

    def work(self, input_items: Any, output_items: Any) -> int:
        audio = input_items[0]
        for tag in self.get_tags_in_window(0, 0, len(audio), pmt.intern("rx_time")):
            if (time_s := float(np.sum(pmt.to_python(tag.value)))) > _EARLIEST_UTC_S:
                self._epoch_s = time_s - tag.offset / self._rate_hz
        self._hand_over(self._clipper.push(audio))
        return len(audio)

    def stop(self) -> bool:
        self._hand_over(self._clipper.flush())
        return True

    def _hand_over(self, sounds: list[Sound]) -> None:
        for wav, offset_s, duration_s in sounds:
            time_s = None if self._epoch_s is None else self._epoch_s + offset_s
            clip = Clip(self._mode.encode(), self._mode, offset_s, duration_s, time_s, wav)
            line = (self._keep(clip) or clip).as_text()
            self.message_port_pub(pmt.intern("text"), to_pdu(os.fsencode(f"{line}\n")))


class sound_recorder(ClipSink):
    """Saves in `folder` a WAV file for each stretch of audio that a squelch lets through.

    A clip ends after 20 s in which the audio is exactly 0. `text` gives a line for each.
    """

    def __init__(self, folder: str | Path = "", sample_rate_hz: float = 16_000) -> None:
        super().__init__("sound", sample_rate_hz, self._save)
        self._folder = Path(folder).expanduser()

    def _save(self, clip: Clip) -> Clip | None:
        try:
            return replace(clip, notes={clip.KEY: save(clip, self._folder)})
        except OSError as error:
            _log.warning("the clip was not saved: %s", describe(error))
            return None
