# SPDX-License-Identifier: GPL-3.0-or-later
"""TM and AOS frames to space packets."""

import time
from collections.abc import Collection
from typing import Any

import pmt

from ...base.ports import to_pdu
from ...products.packets.demultiplexer import Demultiplexer
from ...products.packets.space_packets import apid_of
from ..message_block import MessageBlock
from ..metadata import finite_entry, with_entries


class packet_extractor(MessageBlock):
    """Each space packet in `frames` leaves `packets`, and each loss leaves `text` as a line.

    A packet has its last frame's metadata, with `spacecraft`, `virtual_channel` and `apid` added.
    If `apids` is not empty, only those packets pass.
    """

    def __init__(self, apids: Collection[int] = ()) -> None:
        super().__init__({"frames": self._on_frame}, ["packets", "text"])
        self._apids, self._demultiplexer = set(apids), Demultiplexer(is_told=True)

    def _on_frame(self, pdu: Any) -> None:
        time_s = finite_entry(pdu, "offset_s") or finite_entry(pdu, "time_s") or time.time()
        delivery = self._demultiplexer.push(self._bytes_of(pdu) or b"", time_s)
        if not delivery:
            return
        header = delivery.header
        if delivery.lost_frames:
            channel = f"spacecraft {header.spacecraft}, virtual channel {header.virtual_channel}"
            self._publish_line(f"{channel}: lost {delivery.lost_frames}")
        about = {"spacecraft": header.spacecraft, "virtual_channel": header.virtual_channel}
        for packet in delivery.packets:
            if apid_of(packet) in self._apids or not self._apids:
                inherited = pmt.cons(pmt.car(pdu), pmt.cdr(to_pdu(packet)))
                self._publish("packets", with_entries(inherited, about | {"apid": apid_of(packet)}))
