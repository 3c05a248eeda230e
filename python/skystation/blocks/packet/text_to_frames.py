# SPDX-License-Identifier: GPL-3.0-or-later
"""Text to unacknowledged AX.25 frames."""

from typing import Any

import pmt

from ...link.address import Address, parse_path
from ...link.frames import DEFAULT_INFO_BYTES, split_bytes, ui_frame
from ..forgiving import forgiving
from ..message_block import MessageBlock


@forgiving()
class text_to_frames(MessageBlock):
    """Each string or PDU into `text` leaves `frames` as one burst of UI frames.

    A string gets `line_end` added. No UTF-8 character is cut in two.
    """

    def __init__(
        self,
        source: str,
        destination: str = "CQ",
        path: str = "",
        frame_bytes: int = DEFAULT_INFO_BYTES,
        line_end: str = "",
    ) -> None:
        super().__init__({"text": self._on_text}, ["frames"])
        split_bytes(b"", frame_bytes)  # refuses a bad size now, rather than at the first text
        self._frame_bytes, self._line_end = frame_bytes, line_end.encode()
        self.set_source(source)
        self.set_destination(destination)
        self.set_path(path)

    def set_source(self, source: str) -> None:
        self._source = str(Address.parse(source))

    def set_destination(self, destination: str) -> None:
        self._destination = str(Address.parse(destination))

    def set_path(self, path: str) -> None:
        self._path = ",".join(map(str, parse_path(path)))

    def _on_text(self, message: Any) -> None:
        if pmt.is_eof_object(message):
            self._publish("frames", message)
        elif data := self._bytes_of(message, self._line_end):
            pieces = split_bytes(data, self._frame_bytes)
            self._publish_burst(
                [ui_frame(self._source, self._destination, piece, self._path) for piece in pieces]
            )
