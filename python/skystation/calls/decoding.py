# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings and arrays to results; see docs/reference/python.md."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from ..base.units import parse_time
from ..modes.transmitters import parse_modes, with_distinct_names
from ..reception.batch import files_in, open_playback
from ..reception.channel import Channel
from ..reception.playback import P, Playback, replay_all
from ..reception.replay import Scan
from ..recordings import Hints, Recording
from ..recordings.arrays import array_recording
from ..results.heard import Heard
from ..results.signals import Signal
from .errors import as_input_errors

if TYPE_CHECKING:
    from ..orbit import Satellite, Station

Source = str | os.PathLike[str] | NDArray[Any] | Recording
Sources = Source | Iterable[Source]


def decode(
    source: Sources,
    sample_rate_hz: float | None = None,
    mode: str | Sequence[Channel] = "auto",
    **options: Any,
) -> list[Heard]:
    """All that recordings or arrays hold. The options are those of `iter_decode`."""
    return list(iter_decode(source, sample_rate_hz, mode, **options))


def iter_decode(
    source: Sources,
    sample_rate_hz: float | None = None,
    mode: str | Sequence[Channel] = "auto",
    *,
    transmitters: str | os.PathLike[str] | None = None,
    satellite: Satellite | None = None,
    station: Station | None = None,
    search_hz: float | None = None,
    repair: bool = True,
    combine: bool = False,
    skew_s: float | None = None,
    jobs: int = 1,
    cluster: str | None = None,
    watch: Callable[[Playback], None] | None = None,
    **hints: Any,
) -> Generator[Heard, None, None]:
    """Gives each result as it is found, so that no length of recording fills the memory.

    `transmitters` is a SatYAML file. With `satellite` and `station` the Doppler shift is taken out.
    Channels in place of a mode's name stand for those three, `search_hz` and `repair`. The other
    keywords are the fields of `recordings.Hints`.
    """
    with as_input_errors():
        if isinstance(mode, str):
            channel = replace(_channel(mode, transmitters), search_hz=search_hz, repair=repair)
            mode = [_following(channel, satellite, station)]
        known = _hints(sample_rate_hz, **hints)
        sources = _opened(source, known, takes_frames=True)
        if combine and cluster:
            raise InputError("--cluster takes files one by one, so it cannot combine them")
        if combine:
            from ..reception.combining import CombinedReplay

            combined: Playback = CombinedReplay(sources, known, mode, skew_s, jobs)
            steps = replay_all([combined], lambda one: one, jobs=1)
        elif cluster:
            from ..reception.cluster import decode_on_cluster

            steps = decode_on_cluster(cluster, sources, partial(decode, mode=mode, **vars(known)))
        else:
            steps = replay_all(sources, partial(open_playback, hints=known, channels=mode), jobs)
    with closing(_watched(steps, watch)) as watched:
        for playback in watched:
            while playback.heard:
                yield playback.heard.popleft()


def combine(
    sources: Iterable[Source],
    sample_rate_hz: float | None = None,
    mode: str = "auto",
    **options: Any,
) -> list[Heard]:
    """All that several stations' recordings of the same transmissions hold together."""
    return decode(sources, sample_rate_hz, mode, combine=True, **options)


def scan(source: Sources, sample_rate_hz: float | None = None, **options: Any) -> list[Signal]:
    """The signals in recordings or arrays, decoded or not. The options are those of `iter_scan`."""
    return list(iter_scan(source, sample_rate_hz, **options))


def iter_scan(
    source: Sources,
    sample_rate_hz: float | None = None,
    *,
    jobs: int = 1,
    watch: Callable[[Scan], None] | None = None,
    **hints: Any,
) -> Generator[Signal, None, None]:
    """Gives each recording's signals when it has ended, in order of time."""
    with as_input_errors():
        known = _hints(sample_rate_hz, **hints)
        steps = replay_all(_opened(source, known), partial(Scan, hints=known), jobs)
    with closing(_watched(steps, watch)) as watched:
        for scanning in watched:
            if scanning.has_ended:
                yield from scanning.in_order()


def _watched(
    steps: Generator[P, None, None], watch: Callable[[P], None] | None
) -> Generator[P, None, None]:
    """A step's results come before its watcher is called, and before its error is raised."""
    with closing(steps):
        for playback in _refusing(steps):
            yield playback
            if watch:
                watch(playback)
            elif playback.error and playback.has_ended:
                with as_input_errors():
                    raise playback.error


def _refusing(steps: Iterator[P]) -> Iterator[P]:
    with as_input_errors():
        yield from steps


def _channel(mode: str, transmitters: str | os.PathLike[str] | None) -> Channel:
    """Described transmitters replace `auto`, and add to a named mode."""
    if transmitters is None:
        return Channel(parse_modes(mode))
    from ..satellites.directory import Directory

    listings = Directory([Path(transmitters)]).described
    described = with_distinct_names(one for listing in listings for one in listing.transmitters)
    return Channel((*described, *(() if described and mode == "auto" else parse_modes(mode))))


def _following(channel: Channel, satellite: Satellite | None, station: Station | None) -> Channel:
    if satellite and station:
        return channel.following(satellite, station)
    if satellite or station:
        raise InputError("Doppler correction needs both satellite and station")
    return channel


def _hints(sample_rate_hz: float | None, start: datetime | str | None = None, **more: Any) -> Hints:
    time = parse_time(start) if isinstance(start, str) else start
    return Hints(sample_rate_hz, start=time, **more)


def _opened(source: Any, hints: Hints, takes_frames: bool = False) -> Sequence[str | Recording]:
    if isinstance(source, np.ndarray):
        return [array_recording(source, hints)]
    if isinstance(source, str | os.PathLike):
        return files_in([os.fspath(source)], hints, takes_frames)
    if isinstance(source, Recording):
        return [source]
    if not isinstance(source, Iterable):
        raise InputError(f"give paths or NumPy arrays, not a value of type {type(source).__name__}")
    return [one for part in source for one in _opened(part, hints, takes_frames)]
