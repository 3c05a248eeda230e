# SPDX-License-Identifier: GPL-3.0-or-later
"""A file that can be read in more than one way: which to play next, and what was assumed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ..recordings import Recording
from ..results.heard import Frame, Heard

_SAME_TIME_S = 0.2  # radios and their filters differ by far less, and a repeat comes later


class Readings:
    """Each audio channel in turn; then, if nothing was heard, the other kind of samples."""

    def __init__(self, recording: Recording) -> None:
        self.current = recording
        self._other_reading = recording.other_reading
        self._has_heard = False
        self._offsets_s: dict[int, list[float]] = defaultdict(list)  # in the channel before

    def advance(self) -> bool:
        """Moves to the next reading that is worth playing, if there is one."""
        following = self.current.second_channel
        if not (following or self._has_heard):
            following, self._other_reading = self._other_reading, None
        self.current = following or self.current
        return following is not None

    def news(self, heard: Iterable[Heard]) -> Iterator[Heard]:
        """Leaves out what the other channel gave too."""
        for one in heard:
            self._has_heard = True
            key = hash(one.data if isinstance(one, Frame) else one.message)
            if self.current.second_channel:
                self._offsets_s[key].append(one.offset_s)
            elif any(abs(one.offset_s - at) < _SAME_TIME_S for at in self._offsets_s.get(key, ())):
                continue
            yield one


def assumptions(recording: Recording, may_be_mirrored: bool, has_wspr: bool) -> list[str]:
    """What was guessed, and could be why nothing decoded; each names the option to change it."""
    guesses = list(recording.assumptions)
    if has_wspr and recording.captures[0].start is None:
        guesses.append("it starts on an even minute, for WSPR (--start)")
    if recording.is_iq and may_be_mirrored:
        guesses.append("its spectrum is not mirrored (--swap-iq)")
    return guesses
