# SPDX-License-Identifier: GPL-3.0-or-later
"""The lines of the logs. Any key may be missing or wrong, since logs are old and get edited."""

import json
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ..base.errors import InputError
from ..base.text import json_lines, read_text
from ..base.units import parse_decimal
from ..link.monitor import Monitor

CUT_OFF = "its record was cut off, as by a kill or a power cut"
UNSENT = "refused", "expired", "cancelled"  # the outcomes of a command that never reached the radio
EARLY_S, LATE_S = 15, 35  # the radio starts before a pass, and may overrun it
_LATEST_S = 7_258_118_400  # 2200
_FILE_KEYS = "picture", "download", "audio"
_DECODER = json.JSONDecoder(parse_constant=lambda _: None)  # NaN is no JSON


def as_number(found: object) -> float | None:
    return float(found) if isinstance(found, int | float) and abs(found) < 1e300 else None


class Who(NamedTuple):
    """Whose a frame or a pass is. A frame with no satellite is unnamed."""

    satellite: str = ""
    number: int | None = None
    is_spot: bool = False
    candidates: tuple[str, ...] = ()  # the objects that cannot be told apart

    @property
    def subject(self) -> int | str:
        """Stays the same when a catalogue renames the satellite."""
        return self.satellite if self.number is None else self.number

    @property
    def name(self) -> str:
        if self.is_spot:
            return "WSPR"
        return self.satellite or " or ".join(self.candidates) or "Unnamed"


@dataclass(frozen=True, eq=False)
class Record:
    keys: dict[str, Any]

    def number(self, key: str) -> float | None:
        """Also from text, as a spreadsheet's export has it."""
        if isinstance(found := self.keys.get(key), str):
            with suppress(InputError):
                found = parse_decimal(found)
        return as_number(found)

    def text(self, key: str) -> str:
        found = self.keys.get(key)
        text = "" if found is None else str(found)
        return text if text.isascii() else text.encode(errors="replace").decode()

    def items(self, key: str) -> list[Any]:
        return found if isinstance(found := self.keys.get(key), list) else []

    def part(self, key: str) -> "Record":
        return Record(found if isinstance(found := self.keys.get(key), dict) else {})

    def passes(self, key: str = "passes") -> "list[PassRecord]":
        found = (PassRecord(one) for one in self.items(key) if isinstance(one, dict))
        return [one for one in found if not math.isnan(one.start_s)]

    def time(self, key: str) -> float:
        """In Unix seconds; NaN if there is none."""
        try:
            time = datetime.fromisoformat(self.keys.get(key, ""))
        except (TypeError, ValueError):
            return math.nan
        time_s = (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()
        return time_s if 0 <= time_s < _LATEST_S else math.nan

    @property
    def satellite(self) -> str:
        return self.text("satellite")

    @property
    def catalogue_number(self) -> int | None:
        return None if (found := self.number("number")) is None else int(found)


class Logged(Record):
    """A frame or a spot."""

    @cached_property
    def time_s(self) -> float:
        return self.time("time")

    @property
    def is_spot(self) -> bool:
        return self.keys.get("mode") == "wspr"

    @property
    def is_morse(self) -> bool:
        return self.keys.get("mode") == "morse"

    @cached_property
    def who(self) -> Who:
        if self.satellite:
            return Who(self.satellite, self.catalogue_number)
        rivals = (Record(one) for one in self.items("candidates") if isinstance(one, dict))
        names = sorted(one.satellite or one.text("number") for one in rivals)
        return Who(is_spot=self.is_spot, candidates=tuple(names))

    @cached_property
    def data(self) -> bytes:
        try:
            return bytes.fromhex(self.text("hex"))
        except ValueError:
            return b""

    @property
    def files(self) -> list[str]:
        """The paths of the picture, download or clip that it is or adds to."""
        found = (self.keys[key] for key in _FILE_KEYS if key in self.keys)
        return [one for one in found if isinstance(one, str) and one.isprintable()]

    @property
    def check(self) -> str:
        return "repaired" if self.number("repaired_bits") else self.text("check") or "clean"

    @property
    def may_be_telemetry(self) -> bool:
        """Bytes that no check vouches for, or that may be anyone's, must not become values. Morse
        may, because a beacon's strict form stands in for a check."""
        is_vouched_for = self.check != "unchecked" or self.is_morse
        return not self.is_spot and is_vouched_for and "unnamed" not in self.keys

    @property
    def received_hz(self) -> float | None:
        """Before Doppler correction, if the log says what that was."""
        freq_hz, doppler_hz = self.number("freq_hz"), self.number("doppler_hz")
        return None if freq_hz is None or doppler_hz is None else freq_hz + doppler_hz

    @property
    def is_ax25(self) -> bool:
        return "source" in self.keys

    @property
    def body(self) -> str:
        """As a monitor shows it. Morse has text, and any other frame only its bytes."""
        if self.is_ax25:
            return Monitor().text(self.data)
        return self.text("text") or self.data.hex(" ")


@dataclass(frozen=True, eq=False)
class PassRecord(Record):
    """A pass, or a stretch of WSPR or of watching for all satellites: past, present or planned."""

    is_live: bool = False
    later_ids: tuple[str, ...] = ()  # of the parts that restarts added

    @cached_property
    def start_s(self) -> float:
        return self.time("start")

    @cached_property
    def end_s(self) -> float:
        return end_s if (end_s := self.time("end")) > self.start_s else self.start_s + 1

    @cached_property
    def planned_end_s(self) -> float:
        return end_s if (end_s := self.time("planned_end")) > self.end_s else self.end_s

    @cached_property
    def span_s(self) -> tuple[float, float]:
        """When its frames may have been heard. Times are logged to the millisecond."""
        if self.is_unscheduled:
            return self.start_s - 0.001, self.end_s + 0.001
        end_s = self.planned_end_s if self.satellite else self.end_s
        return self.start_s - EARLY_S, end_s + LATE_S

    @cached_property
    def who(self) -> Who:
        return Who(self.satellite, self.catalogue_number if self.satellite else None, self.is_wspr)

    @property
    def is_watch(self) -> bool:
        return not self.satellite and "watch" in self.keys

    @cached_property
    def is_wspr(self) -> bool:
        return not self.satellite and not self.is_watch

    @property
    def is_unscheduled(self) -> bool:
        """Its satellite was heard while the station listened for another, or for all."""
        return bool(self.keys.get("is_unscheduled"))

    @cached_property
    def subject(self) -> int | str:
        return self.who.subject if self.satellite else self.name

    @cached_property
    def id(self) -> str:
        """Names its page and its trace."""
        label = "wspr" if self.is_wspr else "all" if self.is_watch else self.who.number
        start = datetime.fromtimestamp(self.start_s, UTC)
        return f"{start:%Y%m%dT%H%M%S}Z_{'pass' if label is None else label}"

    @property
    def ids(self) -> tuple[str, ...]:
        return self.id, *self.later_ids

    @property
    def name(self) -> str:
        return "All satellites" if self.is_watch else self.who.name

    @cached_property
    def heard(self) -> int:
        return int(self.number("heard") or 0)

    @cached_property
    def unnamed(self) -> int:
        return int(self.number("unnamed") or 0)

    @cached_property
    def recordings(self) -> list[str]:
        return [Path(str(one)).name for one in self.items("recordings")]

    @cached_property
    def logged_problems(self) -> list[str]:
        return [str(one) for one in self.items("problems")]

    @cached_property
    def problems(self) -> list[str]:
        overflows = int(self.number("overflows") or 0)
        lost = [f"samples were lost in {overflows} overflow{'s' * (overflows > 1)}"]
        return [*self.logged_problems, *lost * (overflows > 0)]

    def overlaps(self, other: "PassRecord") -> bool:
        """Whether both are of one pass. Stretches that a restart split stay apart."""
        ends_s = (one.planned_end_s if one.satellite else one.end_s for one in (self, other))
        return self.subject == other.subject and max(self.start_s, other.start_s) < min(ends_s)

    def joined(self, other: "PassRecord") -> "PassRecord":
        """With a part that starts no earlier."""
        first, last = sorted((self, other), key=lambda one: (one.is_live, one.end_s))
        keys = first.keys | last.keys | {"start": self.keys["start"]}
        if "planned_end" not in last.keys:
            keys.pop("planned_end", None)
        for key in {"heard", "unnamed", "listened_s", "overflows"} & keys.keys():
            total = (first.number(key) or 0) + (last.number(key) or 0)
            keys[key] = round(total, 1) if key == "listened_s" else int(total)
        keys["recordings"] = list(dict.fromkeys(first.recordings + last.recordings))
        keys["problems"] = list(dict.fromkeys(first.logged_problems + last.logged_problems))
        if errors_deg := [deg for one in (first, last) if (deg := one.number("rotator_error_deg"))]:
            keys["rotator_error_deg"] = max(errors_deg)
        ids = dict.fromkeys((*self.ids, *other.ids))
        return PassRecord(keys, last.is_live, tuple(ids)[1:])


def cut_off(attending: Record) -> list[dict[str, Any]]:
    """The records of the passes that were under way when a station died."""
    passes = (PassRecord(one) for one in attending.items("passes") if isinstance(one, dict))
    return [
        one.keys | {"problems": [*one.items("problems"), CUT_OFF]}
        if "planned_end" in one.keys
        else one.keys
        for one in passes
    ]


def parse_lines(lines: Iterable[bytes]) -> Iterator[dict[str, Any]]:
    """Passes over what is not a JSON object, such as the half line that a power cut left."""
    for line in lines:
        try:
            found = _DECODER.decode(line.decode("utf-8", "replace").lstrip("\ufeff"))
        except (ValueError, RecursionError):
            continue
        if isinstance(found, dict):
            yield found


def read_lines(path: Path) -> Iterator[Logged]:
    """A file of JSON lines that a user saved."""
    text = read_text(path)
    if text.strip() and "{" not in text[:10_000]:
        raise InputError(f"{path}: no JSON lines; give what `decode --json` printed, or a folder")
    return map(Logged, json_lines(text, str(path)))
