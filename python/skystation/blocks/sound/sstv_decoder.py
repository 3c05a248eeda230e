# SPDX-License-Identifier: GPL-3.0-or-later
"""What an SSTV finder passes on, to pictures."""

import logging
import os
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...base.errors import describe
from ...base.files import atomic_write
from ...base.ports import from_sample_pdu, to_pdu
from ...products.media import save
from ...products.sstv.sequence import Sequences
from ...results.media import Picture
from ..message_block import MessageBlock

_REST_PER_DRAFT = 8  # so that drafts take at most a ninth of the time
_KEYS = {"listener", "offset_s", "freq_hz", "is_fm", "is_last"}

_log = logging.getLogger(__name__)


class sstv_decoder(MessageBlock):
    """Saves in `folder` the pictures that reach `sstv` from an SSTV Finder or a Band Receiver.

    Each file grows as its lines arrive, and loses its noise at the end. `picture` gives its path,
    and `text` a line when it begins and another when it ends.
    """

    def __init__(self, folder: str | Path = "") -> None:
        super().__init__({"sstv": self._on_passage}, ["picture", "text"])
        self._folder, self._sequences = Path(folder).expanduser(), Sequences()
        self._paths: dict[int, Path] = {}  # of the drafts, by their listeners
        self._next_draft_s = 0.0

    def _on_passage(self, pdu: Any) -> None:
        samples, about = from_sample_pdu(pdu)
        if not about.keys() >= _KEYS:
            _log.warning("%s: dropped a message that is not an SSTV Finder's", self.name())
            return
        listener = about["listener"]
        for picture in self._sequences.push(samples, about):
            self._save(listener, picture, is_draft=False)
        if about["is_last"]:
            if (draft_path := self._paths.pop(listener, None)) and about.get("is_ghost"):
                draft_path.unlink(missing_ok=True)
        elif "mode" in about and (start_s := time.monotonic()) >= self._next_draft_s:
            if draft := self._sequences.open[listener].draft():
                self._save(listener, draft, is_draft=True)
            self._next_draft_s = start_s + (1 + _REST_PER_DRAFT) * (time.monotonic() - start_s)

    def _save(self, listener: int, picture: Picture, is_draft: bool) -> None:
        path = self._paths.pop(listener, None)
        try:
            if path and path.name.startswith(f"{picture.mode}-"):
                atomic_write(path, picture.content)
            else:
                path = save(picture, self._folder)
                self._publish("picture", to_pdu(os.fsencode(path)))
                self._publish_line(f"{path.name}: arriving")
        except OSError as error:
            if not is_draft:
                _log.warning("the picture was not saved: %s", describe(error))
            return
        if is_draft:
            self._paths[listener] = path
        else:
            self._publish_line(replace(picture, notes={picture.KEY: path.name}).as_text())
