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
from typing import Any

from ..base.errors import InputError
from ..base.text import json_lines, read_text
from ..base.units import parse_decimal
from ..link.frames import parse
from ..link.monitor import Monitor

CUT_OFF = "the station was cut off, as by a kill or a power cut"
_LATEST_S = 7_258_118_400  # 2200
_DECODER = json.JSONDecoder(parse_constant=lambda _: None)  # NaN is no JSON


def as_number(found: object) -> float | None:
    return float(found) if isinstance(found, int | float) and abs(found) < 1e300 else None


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

    @cached_property
    def data(self) -> bytes:
        try:
            return bytes.fromhex(self.text("hex"))
        except ValueError:
            return b""

    @property
    def check(self) -> str:
        return "repaired" if self.number("repaired_bits") else self.text("check") or "clean"

    @property
    def may_be_telemetry(self) -> bool:
        """Bytes that no check vouches for, or that may be anyone's, must not become values."""
        return not self.is_spot and self.check != "unchecked" and "unnamed" not in self.keys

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
        """As a monitor shows it, but with mostly binary contents in hex."""
        frame = parse(self.data) if self.is_ax25 else None
        if not frame:
            return self.data.hex(" ")
        if sum(32 <= byte < 127 for byte in frame.info) < 0.7 * len(frame.info):
            header = self.data[: -len(frame.info)]
            return f"{Monitor().text(header)} {frame.info.hex(' ')}"
        return Monitor().text(self.data)


class PassRecord(Record):
    """A pass or a stretch of WSPR: logged, under way or planned."""

    @cached_property
    def start_s(self) -> float:
        return self.time("start")

    @cached_property
    def end_s(self) -> float:
        return end_s if (end_s := self.time("end")) > self.start_s else self.start_s + 1

    @cached_property
    def id(self) -> str:
        """Names its page and its trace."""
        number = self.catalogue_number
        start = datetime.fromtimestamp(self.start_s, UTC)
        return f"{start:%Y%m%dT%H%M%S}Z_{'wspr' if number is None else number}"

    @property
    def name(self) -> str:
        return self.satellite or "WSPR"

    @property
    def heard(self) -> int:
        return int(self.number("heard") or 0)

    @property
    def problems(self) -> list[str]:
        overflows = int(self.number("overflows") or 0)
        lost = [f"samples were lost in {overflows} overflow{'s' * (overflows > 1)}"]
        return [*map(str, self.items("problems")), *lost * (overflows > 0)]

    def joined(self, later: "PassRecord") -> "PassRecord":
        """A station that is restarted during a pass logs it twice."""
        keys = self.keys | later.keys
        for key in "heard", "listened_s", "overflows":
            total = (self.number(key) or 0) + (later.number(key) or 0)
            keys[key] = round(total, 1) if key == "listened_s" else int(total)
        for key in "recordings", "problems":
            keys[key] = self.items(key) + later.items(key)
        return PassRecord(keys)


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
    """A file of JSON lines that a user saved, perhaps in another encoding."""
    text = read_text(path)
    if text.strip() and "{" not in text[:10_000]:
        raise InputError(f"{path}: no JSON lines; give what `decode --json` printed, or a folder")
    return map(Logged, json_lines(text, str(path)))
