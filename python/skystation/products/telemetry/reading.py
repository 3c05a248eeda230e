# SPDX-License-Identifier: GPL-3.0-or-later
"""The values in one frame, and the keys under which they are logged."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, Self

from ...base.text import printable

Value = int | float | str | bool | None  # None is a float that is not finite

_KEYS = "telemetry", "telemetry_kind", "telemetry_units", "telemetry_alarms"


class Misfit(Exception):
    """The frame is not one that the decoder describes. The message says why."""


@dataclass(frozen=True)
class Reading:
    values: dict[str, Value]
    kind: str = ""
    units: dict[str, str] = field(default_factory=dict)
    alarms: dict[str, str] = field(default_factory=dict)  # such as "below 6.8"

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> Self | None:
        values, units, alarms = (
            found if isinstance(found := record.get(key), dict) else {}
            for key in ("telemetry", "telemetry_units", "telemetry_alarms")
        )
        return cls(values, str(record.get("telemetry_kind", "")), units, alarms) if values else None

    def as_json(self) -> dict[str, Any]:
        parts = self.values, self.kind, self.units, self.alarms
        return {key: part for key, part in zip(_KEYS, parts, strict=True) if part}

    def as_text(self) -> str:
        words = ", ".join(f"{name} {self.describe(name)}" for name in self.values)
        return printable(f"{self.kind}: {words}" if self.kind else words)

    def describe(self, name: str) -> str:
        alarm = f"({self.alarms[name]})" if name in self.alarms else ""
        parts = format_value(self.values[name]), str(self.units.get(name, "")), alarm
        return " ".join(filter(None, parts))


class Decoder(Protocol):
    @property
    def fingerprint(self) -> str:
        """Changes whenever the values would."""

    def decode(self, frame: bytes) -> Reading:
        """Raises Misfit."""


def annotate(decoder: Decoder, frame: bytes) -> dict[str, Any]:
    """The keys to add to a frame's JSON: its values, or why it has none."""
    try:
        return decoder.decode(frame).as_json()
    except Misfit as error:
        return {"telemetry_error": str(error)}


def format_value(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"
    return "–" if value is None else str(value)
