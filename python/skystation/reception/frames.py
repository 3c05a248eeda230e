# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel's receiver of frames."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import pmt

from .. import _native
from ..base.ports import from_pdu
from ..blocks.packet.band_receiver import band_receiver
from ..modes.framings import AUTO
from ..modes.transmitters import Transmitter, as_found, parse_mode
from ..results.failures import FailedFrame
from ..results.heard import Frame
from ..results.signals import Signal
from ..satellites.satyaml import describe
from .channel import Channel
from .stream import Listener, Stream

_LEAST_DECIMATION = 3  # below it, cutting the channel out costs more than it saves


def listeners(antennas: Sequence[Stream], channel: Channel) -> list[Listener]:
    """There is a stream for each antenna."""
    stream = antennas[0]
    wanted = {one.name: one for one in channel.transmitters if one.sends_frames}
    if not wanted:
        return []

    def centre_hz(offset_s: float) -> float | None:
        return channel.frequency_hz or stream.centre_hz(offset_s)

    def read(pdu: Any) -> Frame:
        data, about = from_pdu(pdu)
        offset_s = max(about["offset_s"], 0)
        sender, found = _sender(about, wanted)
        return Frame(
            data,
            about["mode"],
            offset_s,
            about.get("snr_db", 0.0),
            about.get("freq_hz", 0.0),
            about["check"],
            about["repaired_bits"],
            sender.contents,
            about.get("time_s"),
            centre_hz(offset_s),
            notes={**channel.notes, **found},
            duration_s=about["duration_s"],
        )

    def read_signal(message: Any) -> Signal:
        about = pmt.to_python(message)
        where = centre_hz(about["offset_s"])
        return Signal.from_dictionary(about, centre_hz=where, notes=channel.notes)

    def read_failure(pdu: Any) -> FailedFrame:
        data, about = from_pdu(pdu)
        when = max(about["offset_s"], 0), about.get("snr_db", 0.0)
        return FailedFrame(about["mode"], about["outcome"], *when, data, bytes(about["raw_bits"]))

    cut, rate_hz = cut_out(stream, channel)
    form = wanted.values(), rate_hz, stream.is_iq, channel.search_hz or 0, channel.repair
    receiver = band_receiver(*form, antennas=len(antennas))
    receiver.set_live(stream.is_live)
    chain, links = [*stream.chain, *cut, receiver], [*stream.earlier_links]
    for port, other in enumerate(antennas[1:], 1):
        way = [*other.chain, *cut_out(other, channel)[0], (receiver, port)]
        links += [*other.earlier_links, *pairwise(way)]
    ports: list[tuple[str, Callable[[Any], Any]]] = [("frames", read), ("signals", read_signal)]
    if channel.hears_failures:
        ports.append(("failures", read_failure))
    return [Listener(chain, port, reader, receiver.modes, rate_hz, links) for port, reader in ports]


def _sender(
    about: Mapping[str, Any], wanted: Mapping[str, Transmitter]
) -> tuple[Transmitter, dict[str, object]]:
    """Who sent a frame; and if that had to be found, its description as a key for JSON."""
    told = wanted.get(about.get("sought_as", about["mode"]))
    if "settings" in about:
        return told or parse_mode(about["mode"]), {"settings": about["settings"]}
    if told and told.framing.name != AUTO:
        return told, {}
    if "framing" not in about:  # the signal named its own mode
        return parse_mode(about["mode"]), {}
    if not told:
        told = Transmitter(AUTO, about["modulation"], about["nominal_baud"])
        told = replace(
            told, af_carrier_hz=about.get("af_carrier_hz"), deviation_hz=about.get("deviation_hz")
        )
    sender = as_found(told, about["framing"], about.get("options", {}))
    return sender, {"transmitter": describe(sender)}


def cut_out(stream: Stream, channel: Channel) -> tuple[list[Any], float]:
    """The blocks that centre and decimate the channel, once for all its demodulators."""
    rate_hz, centre_hz = stream.sample_rate_hz, stream.centre_hz()
    offset_hz = channel.frequency_hz - centre_hz if channel.frequency_hz and centre_hz else 0
    width_hz = min(channel.width_hz or rate_hz, rate_hz)
    if not stream.is_iq or (not offset_hz and rate_hz < _LEAST_DECIMATION * width_hz):
        return [], rate_hz
    block = _native.channel_filter(rate_hz, offset_hz, width_hz)
    return [block], block.output_rate_hz()
