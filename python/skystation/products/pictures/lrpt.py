# SPDX-License-Identifier: GPL-3.0-or-later
"""Meteor-M's strips to pictures, and a picture to LRPT frames for a simulated pass."""

import io
import itertools
import math
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...base.files import atomic_path
from ..files.names import claim, require_room
from ..packets.demultiplexer import LRPT_CHANNEL, LRPT_FRAME_BYTES, LRPT_OPTIONS
from ..packets.space_packets import space_packet
from ..packets.transfer_frames import aos_frames
from . import jpeg
from .lrpt_packets import (
    DAY_MS,
    FIRST_APID,
    PACKET_COLUMNS,
    STRIP_MS,
    STRIP_ROWS,
    TELEMETRY_APID,
    WIDTH_PIXELS,
    Segment,
)

MOST_STRIPS = 1000  # twenty minutes, which is longer than any pass

_EARTH_TO_ORBIT = 6371 / (6371 + 825)  # the ratio of their radii
_LEAST_TRAVEL_RAD = 0.001  # north or south, as seen from the Earth's centre
_LAST_VISIBLE_CHANNEL = 3
_WHITE_PERCENTILE, _MOST_GAIN, _NIGHT_LEVEL = 99.9, 4, 24
_SENT_QUALITY, _TELEMETRY_BYTES = 80, 58

Pixels = NDArray[np.uint8]


class Swath:
    """The ground that one pass scans. What was lost is black."""

    def __init__(self, stem: Path, first: Segment) -> None:
        require_room(stem.parent)
        self.picture = claim(stem.with_name(f"{stem.name}.png"))
        self.has_news = False
        self.is_northbound: bool | None = None
        self._channel_paths: dict[int, Path] = {}
        self._strips: dict[int, dict[int, Pixels]] = {}  # by channel, then by number
        self._latest = first.time_ms, 0  # a strip's time and number
        self._numbers = range(1)
        self._received: set[tuple[int, int, int]] = set()
        self._first_north_rad: float | None = None

    @property
    def share_received(self) -> float:
        """Of the strips between the first and the last."""
        packets = len(self._strips) * len(self._numbers) * WIDTH_PIXELS // PACKET_COLUMNS
        return len(self._received) / max(packets, 1)

    def describe(self) -> str:
        channels = ", ".join(map(str, sorted(self._strips)))
        way = "north is up"
        if self.is_northbound is None:
            way = "upside down if the pass was northbound, which only its orbit can tell"
        rows, percent = STRIP_ROWS * len(self._numbers), int(100 * self.share_received)
        return f"{self.picture}: {rows} rows of channels {channels}, {percent}% received; {way}"

    def fits(self, segment: Segment) -> bool:
        """False for one of another pass."""
        return len(self._numbers_with(self._number_of(segment))) <= MOST_STRIPS

    def add(self, segment: Segment) -> None:
        if (pixels := pixels_of(segment)) is None:
            return
        number = self._number_of(segment)
        self._latest, self._numbers = (segment.time_ms, number), self._numbers_with(number)
        strips = self._strips.setdefault(segment.channel, {})
        if number not in strips:
            strips[number] = np.zeros((STRIP_ROWS, WIDTH_PIXELS), np.uint8)
        strips[number][:, segment.column : segment.column + PACKET_COLUMNS] = pixels
        self._received.add((segment.channel, number, segment.column))
        self.has_news = True

    def follow(self, azimuth_deg: float, elevation_deg: float) -> None:
        """Learns which way the satellite flies from where the station sees it."""
        elevation = math.radians(elevation_deg)
        distance_rad = math.acos(_EARTH_TO_ORBIT * math.cos(elevation)) - elevation
        north_rad = distance_rad * math.cos(math.radians(azimuth_deg))
        if self._first_north_rad is None:
            self._first_north_rad = north_rad
        elif abs(north_rad - self._first_north_rad) > _LEAST_TRAVEL_RAD:
            self.is_northbound = north_rad > self._first_north_rad

    def save(self) -> None:
        channels = {channel: self._pixels(channel) for channel in sorted(self._strips)}
        for channel, pixels in channels.items():
            if channel not in self._channel_paths:
                wanted = self.picture.with_stem(f"{self.picture.stem}-channel-{channel}")
                self._channel_paths[channel] = claim(wanted)
            _write(self._channel_paths[channel], pixels)
        _write(self.picture, composite(channels) if channels else self._pixels(0))
        self.has_news = False

    def _number_of(self, segment: Segment) -> int:
        """All the packets of a strip have its time, which places it after a loss of any length."""
        time_ms, number = self._latest
        step_ms = (segment.time_ms - time_ms + DAY_MS // 2) % DAY_MS - DAY_MS // 2
        return number + round(step_ms / STRIP_MS)

    def _numbers_with(self, number: int) -> range:
        return range(min(self._numbers.start, number), max(self._numbers.stop, number + 1))

    def _pixels(self, channel: int) -> Pixels:
        strips, lost = self._strips.get(channel, {}), np.zeros((STRIP_ROWS, WIDTH_PIXELS), np.uint8)
        pixels = np.vstack([strips.get(number, lost) for number in self._numbers])
        return pixels[::-1, ::-1] if self.is_northbound else pixels


def composite(channels: dict[int, Pixels]) -> Pixels:
    """Channels 3, 2 and 1 as red, green and blue, or 2, 2 and 1, brightened alike.

    At night they show nothing, so a thermal channel is given instead, if there is one.
    """
    visible = sorted(one for one in channels if one <= _LAST_VISIBLE_CHANNEL)
    thermal = sorted(channels.keys() - visible)
    levels = [np.percentile(channels[one][::3, ::3], _WHITE_PERCENTILE) for one in visible]
    white = max(levels, default=0)
    if thermal and white < _NIGHT_LEVEL:
        return channels[thermal[0]]
    colours = visible[-1], visible[len(visible) // 2], visible[0]
    curve = np.minimum(np.arange(256) * 255 / max(white, 255 / _MOST_GAIN), 255).astype(np.uint8)
    brightened: Pixels = curve[np.dstack([channels[one] for one in colours])]
    return brightened


def pixels_of(segment: Segment) -> Pixels | None:
    file = io.BytesIO(jpeg.with_scan(_header(segment.quality), segment.scan))
    try:
        return np.asarray(Image.open(file, formats=["JPEG"]))
    except OSError:
        return None


def frames_for(picture: Image.Image, start_ms: int = 0, repeats: bool = False) -> Iterator[bytes]:
    """Its blue, green and red are sent as channels 1, 2 and 3, scaled to the imager's width."""
    strips = max(round(picture.height * WIDTH_PIXELS / picture.width / STRIP_ROWS), 1)
    bands = (
        picture.convert("RGB").resize((WIDTH_PIXELS, STRIP_ROWS * min(strips, MOST_STRIPS))).split()
    )
    counts = itertools.count()
    packets = (
        space_packet(apid, next(counts), data, has_secondary_header=True)
        for apid, data in _packet_data(bands[::-1], start_ms, repeats)
    )
    return aos_frames(packets, LRPT_FRAME_BYTES, 0, LRPT_CHANNEL, bytes(LRPT_OPTIONS.lead_bytes))


def _packet_data(
    bands: tuple[Image.Image, ...], start_ms: int, repeats: bool
) -> Iterator[tuple[int, bytes]]:
    tables = [jpeg.row_order(_quantiser(_SENT_QUALITY))]
    tops = range(0, bands[0].height, STRIP_ROWS)
    for number, top in enumerate(itertools.cycle(tops) if repeats else tops):
        day, time_ms = divmod(start_ms + round(number * STRIP_MS), DAY_MS)
        for channel, band in enumerate(bands, 1):
            for left in range(0, WIDTH_PIXELS, PACKET_COLUMNS):
                part = band.crop((left, top, left + PACKET_COLUMNS, top + STRIP_ROWS))
                part.save(file := io.BytesIO(), "JPEG", qtables=tables)
                scan = jpeg.bare_scan(file.getvalue())
                segment = Segment(channel, day, time_ms, left, _SENT_QUALITY, scan)
                yield FIRST_APID + channel - 1, segment.packet_data()
        yield TELEMETRY_APID, bytes(_TELEMETRY_BYTES)


def _quantiser(quality: int) -> list[int]:
    percent = 5000 / quality if quality < 50 else 200 - 2 * quality
    return [max(int(step * percent / 100 + 0.5), 1) for step in jpeg.luminance_quantiser()]


@cache
def _header(quality: int) -> bytes:
    return jpeg.header(PACKET_COLUMNS, STRIP_ROWS, [_quantiser(quality)])


def _write(path: Path, pixels: Pixels) -> None:
    with atomic_path(path) as draft:
        Image.fromarray(pixels).save(draft, "PNG", compress_level=1)
