# SPDX-License-Identifier: GPL-3.0-or-later
"""SSTV pictures and clips of sound to their files."""

import logging
from pathlib import Path

from ..base.errors import Failure, describe
from ..products.media import save
from ..results.heard import Heard
from ..results.media import Clip, Medium

_log = logging.getLogger(__name__)


class MediaFiles:
    """An annotator that adds `picture` or `audio`. A failure does not stop the reception."""

    def __init__(self, pictures: Path, audio: Path) -> None:
        self._pictures, self._audio = pictures, audio
        self._lost = 0

    def annotate(self, heard: Heard) -> Heard:
        if not isinstance(heard, Medium) or heard.KEY in heard.notes:
            return heard
        try:
            path = save(heard, self._audio if isinstance(heard, Clip) else self._pictures)
        except OSError as error:
            self._lost += 1
            _log.warning("the %s was not saved: %s", heard.KIND, describe(error))
            return heard
        return heard.noting({heard.KEY: str(path)})

    def close(self) -> None:
        if self._lost:
            raise Failure(f"{self._lost} of the pictures and clips could not be saved")
