# SPDX-License-Identifier: GPL-3.0-or-later
"""The values in one frame, and the keys under which they are logged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, Self

from ...base.text import printable

Value = int | float | str | bool | None  # None is a float that is not finite

MORSE_KIND = "Morse"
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

    @classmethod
    def each_in(cls, record: Mapping[str, Any]) -> list[Self]:
        """A frame has one for each of its packets that gave values."""
        listed = record.get("telemetry_packets")
        parts = listed if isinstance(listed, list) else [record]
        return [
            found for one in parts if isinstance(one, Mapping) and (found := cls.from_json(one))
        ]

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

    def describes(self, packet: bytes) -> bool:
        """Whether it is a space packet that `decode` is meant for."""

    def beacons_in(self, morse: str) -> list[bytes]:
        """Those in the text that it knows, each as `decode` takes it."""


def annotate(decoder: Decoder, frame: bytes, packets: Sequence[bytes] = ()) -> dict[str, Any]:
    """The keys to add to a frame's JSON: its values or those of its packets, or why it has none."""
    return _keys_of(decoder, list(filter(decoder.describes, packets)) or [frame])


def annotate_morse(decoder: Decoder, text: bytes) -> dict[str, Any]:
    """No check vouches for these values, so they are of a kind of their own."""
    return _keys_of(decoder, decoder.beacons_in(text.decode("ascii", "replace")), MORSE_KIND)


def _keys_of(decoder: Decoder, parts: Sequence[bytes], kind: str = "") -> dict[str, Any]:
    readings, keys = [], {}
    for data in parts:
        try:
            reading = decoder.decode(data)
            readings.append(replace(reading, kind=kind) if kind else reading)
        except Misfit as error:
            keys = {"telemetry_error": str(error)}
    if len(readings) < 2:
        return readings[0].as_json() if readings else keys
    latest = Reading({}, ", ".join({one.kind: 0 for one in readings if one.kind}))
    for one in readings:
        for name in one.values:
            latest.alarms.pop(name, None)
        latest.values.update(one.values)
        latest.units.update(one.units)
        latest.alarms.update(one.alarms)
    return latest.as_json() | {"telemetry_packets": [one.as_json() for one in readings]}


def format_value(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"
    return "–" if value is None else str(value)
