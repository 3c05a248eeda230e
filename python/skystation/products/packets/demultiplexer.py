# SPDX-License-Identifier: GPL-3.0-or-later
"""Sorts transfer frames into virtual channels, counts their losses and takes out their packets.

Half of all frames begin with a transfer frame's version, so that alone proves nothing. Frames are
taken for TM or AOS once a packet has ended exactly where they say that it does.
"""

from collections import defaultdict, deque
from dataclasses import dataclass, field
from typing import NamedTuple

from ...base.recent import Recent
from .space_packets import NO_START, Extractor
from .transfer_frames import (
    IDLE_AOS_CHANNEL,
    Header,
    Options,
    data_field,
    header_of,
    passes_fecf,
    possible_options,
)

LRPT_FRAME_BYTES, LRPT_CHANNEL, LRPT_OPTIONS = 892, 5, Options(lead_bytes=2)

_MOST_SPACECRAFT = 64
_MOST_HELD_FRAMES = 64  # of a spacecraft whose options are still unknown
# Where an AOS frame's field ends is itself in doubt, and a packet may end there by chance.
_LEAST_FILLED_AOS_FRAMES = 4
_PAUSE_S = 60  # frames that a longer silence hid were not lost, but sent to someone else


class Delivery(NamedTuple):
    header: Header
    lost_frames: int  # of its virtual channel, just before it
    packets: list[bytes]
    has_fecf: bool = False
    is_damaged: bool = False  # it failed the FECF, so that not even its header can be trusted

    def as_json(self) -> dict[str, object]:
        if self.is_damaged:
            return {"fecf": "bad"}
        return {
            "spacecraft": self.header.spacecraft,
            "virtual_channel": self.header.virtual_channel,
            "frame_count": self.header.frame_count,
            "lost_frames": self.lost_frames,
            **({"fecf": "good"} if self.has_fecf else {}),
            "packets": [one.hex() for one in self.packets],
        }


@dataclass
class VirtualChannel:
    frames: int = 0
    lost_frames: int = 0
    extractor: Extractor = field(default_factory=Extractor)
    _is_count_stuck: bool = False
    _last: tuple[int, bytes, float] | None = None  # count, frame and time

    def take(
        self, header: Header, frame: bytes, options: Options | None, time_s: float = 0
    ) -> Delivery:
        before, self._last = self._last, (header.frame_count, frame, time_s)
        if before and before[1] == frame:
            return Delivery(header, 0, [])
        lost = None
        if before and abs(time_s - before[2]) < _PAUSE_S:
            lost = self._lost_since(before[0], header)
        if lost != 0:
            self.extractor.interrupt()
        self.frames += 1
        self.lost_frames += lost or 0
        found = options and data_field(frame, options)
        is_idle = header.is_aos and header.virtual_channel == IDLE_AOS_CHANNEL
        packets = self.extractor.packets(*found) if found and not is_idle else []
        return Delivery(
            header, 0 if is_idle else lost or 0, packets, bool(options and options.has_fecf)
        )

    def _lost_since(self, last_count: int, header: Header) -> int | None:
        """None if the count has started again. A count that stands still tells of no loss."""
        step = (header.frame_count - last_count) % header.count_modulus
        self._is_count_stuck = step == 0 or (self._is_count_stuck and step % 256 == 0)
        if header.is_aos and step > header.count_modulus // 2:
            return None
        return 0 if self._is_count_stuck else step - 1


@dataclass
class _Spacecraft:
    options: Options | None = None
    held: deque[bytes] = field(default_factory=lambda: deque(maxlen=_MOST_HELD_FRAMES))
    channels: dict[int, VirtualChannel] = field(default_factory=lambda: defaultdict(VirtualChannel))


class Demultiplexer:
    """For one transmitter's frames, in order. With `is_told`, they are known to be TM or AOS."""

    def __init__(self, is_told: bool = False) -> None:
        self._is_told = is_told
        self._known = Recent[tuple[bool, int, int], _Spacecraft](_MOST_SPACECRAFT)
        self._doubtful = Recent[tuple[bool, int, int], _Spacecraft](_MOST_SPACECRAFT)

    def describe(self) -> list[str]:
        """A sentence on each virtual channel."""
        return [
            f"spacecraft {key[1]}, virtual channel {number}: "
            f"{channel.frames:,} frames received and {channel.lost_frames:,} lost"
            for key, spacecraft in self._known.items()
            for number, channel in sorted(spacecraft.channels.items())
            if number != IDLE_AOS_CHANNEL
        ]

    def push(self, frame: bytes, time_s: float = 0) -> Delivery | None:
        """None while it is not known to be a transfer frame.

        The frame that settles that also gives the packets of the frames before it.
        """
        if not (header := header_of(frame)):
            return None
        key = header.is_aos, header.spacecraft, len(frame)
        spacecraft = self._known.use(key) or self._doubtful.use(key, _Spacecraft)
        earlier = (
            [] if spacecraft.options else self._seek_options(spacecraft, header, frame, time_s)
        )
        if not (spacecraft.options or self._is_told):
            return None
        if key not in self._known:
            self._known.use(key, lambda: self._doubtful.pop(key))
        if spacecraft.options and spacecraft.options.has_fecf and not passes_fecf(frame):
            return Delivery(header, 0, [], has_fecf=True, is_damaged=True)
        channel = spacecraft.channels[header.virtual_channel]
        delivery = channel.take(header, frame, spacecraft.options, time_s)
        return delivery._replace(packets=earlier + delivery.packets) if earlier else delivery

    def _seek_options(
        self, spacecraft: _Spacecraft, header: Header, frame: bytes, time_s: float
    ) -> list[bytes]:
        """If this frame shows what they are, gives the packets of the frames that were held."""
        spacecraft.options = self._options(spacecraft.held, header, frame)
        if not spacecraft.options:
            spacecraft.held.append(frame)
            return []
        spacecraft.channels.clear()
        packets = []
        for held in spacecraft.held:
            own = header_of(held)
            if own and (passes_fecf(held) or not spacecraft.options.has_fecf):
                channel = spacecraft.channels[own.virtual_channel]
                packets += channel.take(own, held, spacecraft.options, time_s).packets
        spacecraft.held.clear()
        return packets

    def _options(self, held: deque[bytes], header: Header, frame: bytes) -> Options | None:
        if _is_lrpt(header, frame):
            return LRPT_OPTIONS
        if self._is_told and not header.is_aos and passes_fecf(frame):
            return Options(has_fecf=True)
        run = [*(one for one in held if one[:2] == frame[:2]), frame]
        if header.is_aos and len(run) == 1:
            return None
        for options in possible_options(frame):
            found = data_field(frame, options)
            is_plausible = found and (found[0] < len(found[1]) or found[0] == NO_START)
            if is_plausible and _holds_packets(run, options, header.is_aos):
                return options
        return None


def _holds_packets(frames: list[bytes], options: Options, is_aos: bool) -> bool:
    """Only the latest frames, from a packet's start on, can bring new evidence."""
    first = max(len(frames) - _LEAST_FILLED_AOS_FRAMES, 0)
    while first and (found := data_field(frames[first], options)) and found[0] == NO_START:
        first -= 1
    trial = VirtualChannel()
    for frame in frames[first:]:
        if header := header_of(frame):
            trial.take(header, frame, options)
    least_filled = _LEAST_FILLED_AOS_FRAMES if is_aos else 1
    return trial.extractor.ends_at_pointer > 0 or trial.extractor.ends_with_field >= least_filled


def _is_lrpt(header: Header, frame: bytes) -> bool:
    """Meteor's frames have a length and a channel of their own, and 29 bits that are zero."""
    is_alike = header.is_aos and (len(frame), header.virtual_channel) == (
        LRPT_FRAME_BYTES,
        LRPT_CHANNEL,
    )
    return is_alike and frame[5:8] == bytes(3) and frame[8] < 8
