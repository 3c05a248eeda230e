# SPDX-License-Identifier: GPL-3.0-or-later
"""Which frames are a satellite's own, in a stream from which its Doppler shift is already gone."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..link.frames import transmitting_station
from ..orbit import Satellite, look
from ..orbit.attribution import Sky
from ..results.heard import Frame
from .naming import Namer

# A crystal's drift through a pass, with elements that are a few seconds off.
_STEADY_SHARE = 3e-6  # of the carrier, to either side
_LEAST_STEADY = 0.7  # the share of a sender's frames


def named_by_curve(frames: Sequence[Frame], satellite: Satellite, sky: Sky) -> list[Frame]:
    """Puts the shift back, and judges them as the station would."""
    if not frames:
        return []
    seen = look(satellite, sky.station, [one.time_s or 0 for one in frames])
    names = {"satellite": satellite.name, "number": satellite.number}
    shifted = (
        replace(one, notes={**one.notes, **names, "doppler_hz": float(shift_hz)})
        for one, shift_hz in zip(frames, seen.doppler_hz(frames[0].centre_hz or 0), strict=True)
    )
    judged = Namer(sky, ()).in_hindsight(shifted, is_last=True)
    pairs = zip(frames, judged, strict=True)
    return [one for one, verdict in pairs if verdict.notes.get("number") == satellite.number]


def steady(frames: Sequence[Frame]) -> list[Frame]:
    """With no elements: the satellite stays on one frequency, while any other sender drifts."""
    senders: dict[tuple[str, str], list[Frame]] = defaultdict(list)
    for one in frames:
        senders[one.mode, transmitting_station(one.data)].append(one)
    kept: list[Frame] = []
    for own in senders.values():
        offsets_hz = np.array([one.freq_offset_hz for one in own])
        is_near = abs(offsets_hz - np.median(offsets_hz)) < _STEADY_SHARE * (own[0].centre_hz or 0)
        if is_near.mean() >= _LEAST_STEADY:
            kept += (one for one, near in zip(own, is_near, strict=True) if near)
    return sorted(kept, key=lambda one: one.offset_s)
