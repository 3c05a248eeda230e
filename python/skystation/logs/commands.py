# SPDX-License-Identifier: GPL-3.0-or-later
"""What was sent up, or refused."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence

from ..link.frames import parse
from .folder import COMMANDS, StationFolder, day_of
from .names import meant_by
from .records import LATE_S, UNSENT, Logged, PassRecord, Who, parse_lines

_LONGEST_BURST_S = 600


class Command(Logged):
    @property
    def outcome(self) -> str:
        return self.text("outcome")

    @property
    def reached_the_radio(self) -> bool:
        return self.outcome not in UNSENT

    def is_older_than_a_burst(self, now_s: float) -> bool:
        return not now_s - self.time_s < _LONGEST_BURST_S

    @property
    def is_ax25(self) -> bool:
        return parse(self.data) is not None


def read_commands(
    folder: StationFolder, start_s: float = 0, end_s: float = math.inf
) -> list[Command]:
    """In order of time, each once: when it began to go, with what became of it."""
    lines: Iterable[bytes] = folder.lines(COMMANDS)
    if end_s - start_s <= 86_400:
        first, last = day_of(start_s).encode(), day_of(end_s + LATE_S).encode()
        lines = (line for line in lines if first in line or last in line)
    commands: list[Command] = []
    going: dict[tuple[str, str], deque[Command]] = defaultdict(deque)
    for one in map(Command, parse_lines(lines)):
        same = going[one.satellite, one.text("hex")]
        while same and same[0].is_older_than_a_burst(one.time_s):
            same.popleft()  # the station was killed before it knew
        if same and one.outcome in ("sent", "unconfirmed"):
            same.popleft().keys.update(outcome=one.outcome, reason=one.keys.get("reason"))
        else:
            commands.append(one)
            same.extend([one] * (one.outcome == "sending"))
    chosen = (one for one in commands if start_s <= one.time_s <= end_s)
    return sorted(chosen, key=lambda one: one.time_s)


def commands_in(
    one: PassRecord, commands: Sequence[Command], known: Collection[Who]
) -> list[Command]:
    """A command is logged under its satellite's name in the configuration, one of those `known`."""
    first = bisect_left(commands, one.span_s[0], key=lambda each: each.time_s)
    last = bisect_right(commands, one.span_s[1], key=lambda each: each.time_s)
    names = {each.satellite for each in commands[first:last]}
    own = {name for name in names if one.who in meant_by(name, known)}
    return [each for each in commands[first:last] if each.satellite in own]
