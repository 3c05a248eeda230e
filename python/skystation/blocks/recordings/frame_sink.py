# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames to a pcap or KISS file."""

import logging
from pathlib import Path
from typing import Any

from ...base.errors import Failure, InputError
from ...link.frame_files import FrameFile, KissFile, PcapFile
from ...link.frames import parse
from ..message_block import MessageBlock
from ..metadata import finite_entry, is_unchecked

_FORMATS: dict[str, type[FrameFile]] = {".pcap": PcapFile, ".kiss": KissFile, ".kss": KissFile}

_log = logging.getLogger(__name__)


class frame_sink(MessageBlock):
    """Appends each PDU into `frames` to a .pcap or .kiss file, stamped with its `time_s`."""

    def __init__(self, path: str | Path) -> None:
        super().__init__({"frames": self._on_frame})
        suffix = Path(path).suffix.lower()
        if suffix not in _FORMATS:
            raise InputError(f"{path}: the name must end in .pcap or .kiss")
        self._file = _FORMATS[suffix](path)

    def _on_frame(self, pdu: Any) -> None:
        try:
            if (frame := self._bytes_of(pdu)) and not is_unchecked(pdu):
                self._file.write(frame, finite_entry(pdu, "time_s"), parse(frame) is not None)
        except Failure as error:
            _log.warning("%s", error)
