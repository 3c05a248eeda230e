# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames and packets to files and pictures."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...base.ports import to_pdu
from ...products.collector import Arrival, Collector, Progress
from ...products.files.layout import load_layouts
from ...products.packets.demultiplexer import Demultiplexer
from ...satellites.transports import Transport, Unpacker, shows_kiss_stream
from ..message_block import MessageBlock
from ..metadata import finite_entry, is_repaired, is_unchecked


class file_assembler(MessageBlock):
    """Saves in `folder` the files and pictures that `frames` hold, as `skystation decode` does.

    `layout` is a file layout's path or name, or a dictionary. Pointing's `look` turns Meteor's
    pictures north up. `picture` gives the path of a picture that is being added to, and `text` a
    line for each tenth of a file that arrives.
    """

    def __init__(self, folder: str | Path = "", layout: object = "") -> None:
        super().__init__({"frames": self._on_frame, "look": self._on_look}, ["picture", "text"])
        layouts = load_layouts(str(layout)) if layout else []
        self._collector = Collector(Path(folder).expanduser(), layouts, self._say)
        self._demultiplexer, self._arrival = Demultiplexer(), Arrival()
        self._unpacker, self._kiss_frame_bytes = Unpacker(Transport()), 0
        self._picture: Path | None = None
        self._said = ""

    def stop(self) -> bool:
        super().stop()
        self._collector.close()
        return True

    def _on_look(self, message: Any) -> None:
        self._arrival = Arrival(
            azimuth_deg=finite_entry(message, "azimuth_deg"),
            elevation_deg=finite_entry(message, "elevation_deg"),
        )

    def _on_frame(self, pdu: Any) -> None:
        if not (frame := self._bytes_of(pdu)):
            return
        delivery = self._demultiplexer.push(frame, finite_entry(pdu, "offset_s") or 0)
        is_checked = not (is_repaired(pdu) or is_unchecked(pdu))
        if delivery and delivery.has_fecf:
            is_checked = not delivery.is_damaged
        arrival = replace(self._arrival, is_checked=is_checked, time_s=finite_entry(pdu, "time_s"))
        payloads = [frame, *(delivery.packets if delivery else ())]
        if shows_kiss_stream(frame) or len(frame) == self._kiss_frame_bytes:
            self._kiss_frame_bytes, payloads = len(frame), self._unpacker.packets(frame)
        for data in payloads:
            if progress := self._collector.add(data, arrival):
                self._show(progress)

    def _show(self, progress: Progress) -> None:
        if progress.picture and progress.picture != self._picture:
            self._picture = progress.picture
            self._publish("picture", to_pdu(os.fsencode(progress.picture)))
        amount = "arriving"
        if progress.download and progress.share is not None:
            amount = f"{10 * int(10 * progress.share)}%"
        line = f"{(progress.picture or progress.download or Path()).name}: {amount}"
        if line != self._said:
            self._say(line)

    def _say(self, line: str) -> None:
        self._said = line
        self._publish_line(line)
