# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel's receivers of SSTV and of sound."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from .. import _native
from ..base.errors import InputError
from ..base.ports import from_sample_pdu
from ..modes.transmitters import ANY
from ..results.heard import Heard
from ..results.media import Clip
from .channel import Channel
from .frames import cut_out
from .stream import Listener, Stream

if TYPE_CHECKING:
    from ..products.sstv.sequence import Sequences


def listeners(
    corrected: Callable[[], Stream], channel: Channel, others: Sequence[Listener]
) -> list[Listener]:
    """Unless SSTV is named, it is found by the band's receiver, which is among the `others`."""
    sstv = [one for one in channel.transmitters if one.modulation == "sstv"]
    sounds = [one for one in channel.transmitters if one.is_sound]
    if not (sstv or ANY in channel.transmitters or sounds):
        return []
    stream, found = corrected(), []
    read = _picture_reader(stream, channel)
    if not sstv and ANY in channel.transmitters:
        found += [one._replace(port="sstv", read=read) for one in others if one.port == "signals"]
    if not (sstv or sounds):
        return found
    cut, rate_hz = cut_out(stream, channel)
    chain, links = [*stream.chain, *cut], stream.earlier_links
    if sounds and not stream.is_iq:
        raise InputError(f"{sounds[0].name} makes audio of IQ, and this is audio already")
    try:
        if sstv:
            finder = _native.sstv_finder(rate_hz, stream.is_iq, channel.search_hz or 0)
            found.append(Listener([*chain, finder], "sstv", read, sstv, rate_hz, links))
        for one in sounds:
            demodulator = _native.sound_demodulator(one.name, rate_hz, channel.squelch_db)
            listener = _clip_listener(stream, channel, [*chain, demodulator], one.name)
            found.append(listener._replace(transmitters=[one]))
    except ValueError as error:
        raise InputError(f"{(sstv or sounds)[0].name}: {error}") from error
    return found


def _picture_reader(stream: Stream, channel: Channel) -> Callable[[Any], list[Heard]]:
    @cache
    def sequences() -> "Sequences":  # Most receptions have no SSTV, and need no image library.
        from ..products.sstv.sequence import Sequences

        return Sequences()

    def read(pdu: Any) -> list[Heard]:
        return [
            replace(
                one,
                centre_hz=channel.frequency_hz or stream.centre_hz(one.offset_s),
                notes=channel.notes,
            )
            for one in sequences().push(*from_sample_pdu(pdu))
        ]

    return read


def _clip_listener(stream: Stream, channel: Channel, chain: list[Any], mode: str) -> Listener:
    from ..blocks.sound.sound_recorder import ClipSink

    clips, rate_hz = deque[Clip](), _native.sound_demodulator.audio_rate_hz

    def read(_: Any) -> Heard:
        clip = clips.popleft()
        centre_hz = channel.frequency_hz or stream.centre_hz(clip.offset_s)
        return replace(clip, centre_hz=centre_hz, notes={**channel.notes, **clip.notes})

    links = [*stream.earlier_links]
    if channel.speaker is not None:
        links.append((chain[-1], _speaker(channel.speaker, rate_hz)))
    return Listener(
        [*chain, ClipSink(mode, rate_hz, channel.sounds, clips.append)],
        "text",
        read,
        (),
        rate_hz,
        links,
    )


def _speaker(device: str, rate_hz: float) -> Any:
    from gnuradio import audio

    try:
        return audio.sink(round(rate_hz), device, True)
    except RuntimeError as error:
        raise InputError(
            f"--speaker: cannot open {device or 'the sound card'}; `aplay -L` lists the devices"
        ) from error
