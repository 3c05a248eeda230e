# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel's receiver of frames."""

from itertools import pairwise
from typing import Any

from .. import _native
from ..blocks.ax25_receiver import ax25_receiver
from ..heard import Frame
from ..ports import from_pdu
from .channel import Channel
from .stream import Listener, Stream

_LEAST_DECIMATION = 3  # below it, cutting the channel out costs more than it saves


def listeners(stream: Stream, channel: Channel, second: Stream | None = None) -> list[Listener]:
    """`second` is another antenna's stream, to be equalised jointly with the first."""
    wanted = {one.name: one for one in channel.transmitters if one.sends_frames}
    if not wanted:
        return []

    def read(pdu: Any) -> Frame:
        data, about = from_pdu(pdu)
        offset_s = max(about["offset_s"], 0)
        return Frame(
            data,
            about["mode"],
            offset_s,
            about.get("snr_db", 0.0),
            about.get("freq_hz", 0.0),
            about["check"],
            about["repaired_bits"],
            wanted[about["mode"]].contents if about["mode"] in wanted else "ax25",
            about.get("time_s"),
            channel.frequency_hz or stream.centre_hz(offset_s),
            notes=channel.notes,
        )

    cut, rate_hz = _cut_out(stream, channel)
    form = rate_hz, stream.is_iq, channel.search_hz or 0, channel.repair
    receiver = ax25_receiver(wanted.values(), *form, 2 if second else 1)
    links = stream.earlier_links
    if second:
        way = [*second.chain, *_cut_out(second, channel)[0], (receiver, 1)]
        links = [*links, *second.earlier_links, *pairwise(way)]
    return [Listener([*stream.chain, *cut, receiver], "frames", read, receiver.modes, links)]


def _cut_out(stream: Stream, channel: Channel) -> tuple[list[Any], float]:
    """The blocks that centre and decimate the channel, once for all its demodulators."""
    rate_hz, centre_hz = stream.sample_rate_hz, stream.centre_hz()
    offset_hz = channel.frequency_hz - centre_hz if channel.frequency_hz and centre_hz else 0
    width_hz = min(channel.width_hz or rate_hz, rate_hz)
    if not stream.is_iq or (not offset_hz and rate_hz < _LEAST_DECIMATION * width_hz):
        return [], rate_hz
    block = _native.channel_filter(rate_hz, offset_hz, width_hz)
    return [block], block.output_rate_hz()
