# SPDX-License-Identifier: GPL-3.0-or-later
"""How a slot has gone so far, and what the log of passes says of it."""

from collections import Counter
from dataclasses import dataclass, field

from ...base.units import format_time, parse_time
from .slots import Slot


@dataclass
class Tally:
    slot: Slot
    heard_from: Counter[object] = field(default_factory=Counter)  # by catalogue number
    listened_s: float = 0
    overflows: int = 0
    recordings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    radio_fault: str = ""  # the latest

    @property
    def heard(self) -> int:
        return self.heard_from.total()

    def note(self, problem: Exception | str) -> bool:
        """Whether it is a new one."""
        is_new = str(problem) not in self.problems
        self.problems += [str(problem)] * is_new
        return is_new

    def as_json(self, stopped_s: float | None = None) -> list[dict[str, object]]:
        """An object for each satellite. If the station was stopped, that is when they end."""
        records = [
            {
                **planned,
                "heard": self.heard_from[planned["number"]] if "number" in planned else self.heard,
                "unnamed": self.heard_from[None] if planned.keys() & {"number", "watch"} else 0,
                "listened_s": round(self.listened_s, 1),
                "overflows": self.overflows,
                "recordings": self.recordings,
                "problems": self.problems,
            }
            for planned in self.slot.as_json()
        ]
        if stopped_s is None:
            return records
        begun = [one for one in records if one["heard"] or _time_s(one["start"]) < stopped_s]
        return [_cut_short(record, stopped_s) for record in begun or records[:1]]


def _cut_short(record: dict[str, object], stopped_s: float) -> dict[str, object]:
    if _time_s(record["end"]) <= stopped_s:
        return record
    end_s = max(stopped_s, _time_s(record["start"]))
    return record | {"end": format_time(end_s), "planned_end": record["end"]}


def _time_s(text: object) -> float:
    return parse_time(str(text)).timestamp()
