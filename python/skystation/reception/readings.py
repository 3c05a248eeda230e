# SPDX-License-Identifier: GPL-3.0-or-later
"""A file that can be read in more than one way: which to play next, and which to believe."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ..recordings import Recording
from ..results.heard import Heard

_SAME_TIME_S = 0.2  # radios and their filters differ by far less, and a repeat comes later


class Readings:
    """Each audio channel in turn. Channels that may be IQ or audio are played as both."""

    def __init__(self, recording: Recording) -> None:
        self.current = recording
        self._other_reading = recording.other_reading
        self._offsets_s: dict[int, list[float]] = defaultdict(list)  # in the channel before
        self._held: dict[bool, list[Heard]] = {}  # by whether it was read as IQ, the likelier first
        if recording.other_reading:
            self._held = {recording.is_iq: [], not recording.is_iq: []}

    def advance(self) -> bool:
        """Moves to the next reading, if there is one."""
        following = self.current.second_channel
        if not following:
            following, self._other_reading = self._other_reading, None
            self._offsets_s.clear()
        self.current = following or self.current
        return following is not None

    def news(self, heard: Iterable[Heard]) -> Iterator[Heard]:
        """Leaves out what the other channel gave too."""
        for one in heard:
            key = hash(one.data)
            if self.current.second_channel:
                self._offsets_s[key].append(one.offset_s)
            elif any(abs(one.offset_s - at) < _SAME_TIME_S for at in self._offsets_s.get(key, ())):
                continue
            yield one

    def undisputed(self, heard: Iterable[Heard]) -> Iterable[Heard]:
        """What may be given out at once. The rest waits for `better`."""
        if not self._held:
            return heard
        self._held[self.current.is_iq] += heard
        return ()

    def better(self) -> list[Heard]:
        """At the end: what was heard as IQ or as audio, whichever passed more checks."""
        held, self._held = self._held, {}
        return max(held.values(), key=_worth, default=[])


def _worth(heard: list[Heard]) -> tuple[int, bool]:
    checked = [one for one in heard if one.check != "unchecked"]
    return len(checked), bool(heard)


def assumptions(recording: Recording, may_be_mirrored: bool, has_wspr: bool) -> list[str]:
    """What was guessed, and could be why nothing decoded; each names the option to change it."""
    guesses = list(recording.assumptions)
    if has_wspr and recording.captures[0].start is None:
        guesses.append("it starts on an even minute, for WSPR (--start)")
    if recording.is_iq and may_be_mirrored:
        guesses.append("its spectrum is not mirrored (--swap-iq)")
    return guesses
