# SPDX-License-Identifier: GPL-3.0-or-later
"""The sliding windows of a link. Frames are counted from zero, and wrap only on the air."""

from __future__ import annotations

from collections.abc import Iterator


class SendWindow:
    """Bytes on their way out, kept until the other end has acknowledged them."""

    def __init__(self, modulo: int) -> None:
        self.modulo = modulo
        self.acknowledged = 0  # V(A)
        self._unsent = bytearray()
        self._in_flight: list[bytes] = []  # V(A) up to V(S)
        self._lost: set[int] = set()

    @property
    def frames_in_flight(self) -> int:
        return len(self._in_flight)

    @property
    def pending_bytes(self) -> int:
        return len(self._unsent) + sum(map(len, self._in_flight))

    @property
    def has_lost_frames(self) -> bool:
        return bool(self._lost)

    def write(self, data: bytes) -> None:
        self._unsent += data

    def pending(self) -> bytes:
        return b"".join([*self._in_flight, self._unsent])

    def is_valid(self, receive_number: int) -> bool:
        """Whether N(R) lies between V(A) and V(S)."""
        return self._offset(receive_number) <= len(self._in_flight)

    def acknowledge(self, receive_number: int) -> bool:
        """Drop the frames before N(R), and say whether there were any."""
        count = self._offset(receive_number)
        del self._in_flight[:count]
        self.acknowledged += count
        self._lost = {index for index in self._lost if index >= self.acknowledged}
        return count > 0

    def mark_lost(self, send_number: int) -> None:
        if self._offset(send_number) < len(self._in_flight):
            self._lost.add(self.acknowledged + self._offset(send_number))

    def go_back(self) -> None:
        self._lost = set(range(self.acknowledged, self.acknowledged + len(self._in_flight)))

    def take(self, window: int, frame_bytes: int) -> Iterator[tuple[int, bytes]]:
        """N(S) and payload of lost frames, then of new ones. Each counts as sent once yielded."""
        for index in sorted(self._lost):
            self._lost.remove(index)
            yield index % self.modulo, self._in_flight[index - self.acknowledged]
        while self._unsent and len(self._in_flight) < window:
            index = self.acknowledged + len(self._in_flight)
            self._in_flight.append(bytes(self._unsent[:frame_bytes]))
            del self._unsent[:frame_bytes]
            yield index % self.modulo, self._in_flight[-1]

    def _offset(self, number: int) -> int:
        return (number - self.acknowledged) % self.modulo


class ReceiveWindow:
    """Puts payloads back in order, each once."""

    def __init__(self, modulo: int) -> None:
        self.modulo = modulo
        self.unread = bytearray()
        self.has_gap = False
        self._expected = 0
        self._early: dict[int, bytes] = {}

    @property
    def receive_number(self) -> int:
        """V(R)."""
        return self._expected % self.modulo

    def accept(self, send_number: int, payload: bytes, keep_early: bool) -> None:
        ahead = (send_number - self._expected) % self.modulo
        if ahead == 0 or (keep_early and ahead < self.modulo // 2):
            self._early[self._expected + ahead] = payload
        while self._expected in self._early:
            self.unread += self._early.pop(self._expected)
            self._expected += 1
        self.has_gap = bool(self._early) or (ahead > 0 and not keep_early)

    def missing(self) -> list[int]:
        """N(S) of each frame that a kept frame has overtaken, oldest first."""
        indices = range(self._expected, max(self._early, default=0))
        return [index % self.modulo for index in indices if index not in self._early]


def encode_reject_list(numbers: list[int], modulo: int) -> bytes:
    """The information field of an SREJ that asks for further frames."""
    return bytes(number << _list_shift(modulo) for number in numbers)


def decode_reject_list(info: bytes, modulo: int) -> Iterator[int]:
    """The frames that such a field names. Two entries with the low bit set are a span."""
    span_start = None
    for entry in info:
        number = entry >> _list_shift(modulo)
        if span_start is None:
            span_start = number if entry & 1 else None
            yield number
        else:
            steps = range(1, (number - span_start) % modulo + 1)
            yield from ((span_start + step) % modulo for step in steps)
            span_start = None


def _list_shift(modulo: int) -> int:
    return 1 if modulo == 128 else 5
