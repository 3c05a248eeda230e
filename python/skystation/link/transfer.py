# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of a checked transfer. A parcel counts as delivered only on its receipt."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from ..base.errors import Failure
from .connection import Connection
from .parcels import DamagedParcelError, Parcel, ParcelKind, ParcelReader

_LONGEST_REASON = 200


class Sender:
    """Sends parcels over a link, collects their receipts, and closes it."""

    def __init__(self, link: Connection, parcels: Sequence[Parcel]) -> None:
        self.link = link
        self.delivered = 0  # this many of the parcels, from the first
        self.failure: str | None = None
        self.deadline_s = math.inf
        self._digests = [parcel.digest for parcel in parcels]
        self._reader = ParcelReader()
        for parcel in parcels:
            link.write(bytes(parcel))
        self.total_bytes = link.pending_bytes

    @property
    def is_decided(self) -> bool:
        return self.failure is not None or self.delivered == len(self._digests)

    def step(self, now_s: float) -> None:
        """Call after the link has heard or sent anything, and at `deadline_s`."""
        data = self.link.read()
        if not self.is_decided:
            self._reader.feed(data)
            self.failure = self._read_receipts() or self._check_link(now_s)
        if self.is_decided:
            self.deadline_s = math.inf
            if self.failure and self.link.pending_bytes:
                self.link.abort()
            self.link.close()

    def _read_receipts(self) -> str | None:
        try:
            while not self.is_decided and (answer := self._reader.take()):
                if answer.kind is ParcelKind.REFUSAL:
                    reason = answer.content[:_LONGEST_REASON].decode("utf-8", "replace")
                    return f"{self.link.remote} refused it: {reason}"
                if answer != Parcel(ParcelKind.RECEIPT, self._digests[self.delivered]):
                    return f"{self.link.remote} gave a receipt for something else"
                self.delivered += 1
        except DamagedParcelError:
            return (
                f"{self.link.remote} answered with no valid receipt: is it running `link listen`?"
            )
        return None

    def _check_link(self, now_s: float) -> str | None:
        if self.is_decided:
            return None
        if self.link.ending:
            return f"{self.link.remote} {self.link.ending.value}"
        if not self.link.pending_bytes:
            self.deadline_s = min(self.deadline_s, now_s + self.link.patience_s)
        if now_s >= self.deadline_s:
            return f"{self.link.remote} gave no receipt: is it running `link listen`?"
        return None


class Receiver:
    """Checks the parcels that arrive on a link, hands them to `keep`, and sends receipts.

    If `keep` raises Failure, the sender is told why instead.
    """

    def __init__(self, link: Connection, keep: Callable[[Parcel], None]) -> None:
        self.link = link
        self.failure: str | None = None
        self._keep = keep
        self._reader = ParcelReader()

    def feed(self, data: bytes) -> None:
        """Call with what was read from the link, and once more when it has ended."""
        if self.failure:
            return
        self._reader.feed(data)
        try:
            while parcel := self._reader.take():
                if parcel.kind not in (ParcelKind.TEXT, ParcelKind.FILE):
                    raise DamagedParcelError("the transfer is neither a text nor a file")
                self._keep(parcel)
                self.link.write(bytes(Parcel(ParcelKind.RECEIPT, self._reader.last_digest)))
        except (DamagedParcelError, Failure) as error:
            self.failure = str(error)
            self.link.write(bytes(Parcel(ParcelKind.REFUSAL, self.failure.encode())))
            self.link.close()
            return
        if self.link.ending and self._reader.partial_bytes:
            arrived = self._reader.partial_bytes
            self.failure = f"{self.link.remote} {self.link.ending.value} after {arrived} bytes"
