# SPDX-License-Identifier: GPL-3.0-or-later
"""The telemetry of logged frames."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ..products.telemetry import Decoder, Reading, annotate, load_decoder
from ..products.telemetry.tables import csv_line
from .records import Logged, Record

_LEADING = "time", "satellite", "kind", "check"


def is_named(record: Record, wanted: str) -> bool:
    """By its number, its name, or whole words of its name."""
    if wanted.strip().isdecimal():
        return record.catalogue_number == int(wanted)
    words = "[\\W_]*".join(re.findall(r"\d+|[^\W\d_]+", wanted))
    return bool(re.search(rf"(?<![^\W_]){words}(?![^\W_])", record.satellite, re.I))


class Readings:
    """A satellite that has a decoder is decoded afresh, so a corrected layout mends old values.

    The others keep the values that were logged. `decoders` has a layout's path or a decoder's
    name, under a satellite's name or number, or under "" for all.
    """

    def __init__(self, decoders: Mapping[str, str] | None = None) -> None:
        self._decoders = {name: load_decoder(one) for name, one in (decoders or {}).items()}
        self._chosen: dict[tuple[str, int | None], Decoder | None] = {}
        self.fingerprint = repr([(name, one.fingerprint) for name, one in self._decoders.items()])

    def of(self, frame: Logged) -> Reading | str:
        """Or why there is none, which is empty if there is nothing to decode it with."""
        decoder = self.decoder(frame)
        keys = annotate(decoder, frame.data) if decoder and not frame.is_spot else frame.keys
        return Reading.from_json(keys) or str(keys.get("telemetry_error", ""))

    def decoder(self, frame: Record) -> Decoder | None:
        key = frame.satellite, frame.catalogue_number
        if key not in self._chosen:
            names = sorted(self._decoders, key=len, reverse=True)
            fitting = (one for one in names if not one or is_named(frame, one))
            self._chosen[key] = next((self._decoders[name] for name in fitting), None)
        return self._chosen[key]


def columns_of(readings: Iterable[Reading]) -> dict[str, str]:
    """Each value's unit, in order of first appearance."""
    columns: dict[str, str] = {}
    for reading in readings:
        if not reading.values.keys() <= columns.keys():
            columns |= {name: str(reading.units.get(name, "")) for name in reading.values}
    return columns


def csv_lines(pairs: Iterable[tuple[Logged, Reading]], columns: Mapping[str, str]) -> Iterator[str]:
    """A heading, then a row for each frame."""
    headings = (f"{name} ({unit})" if unit else name for name, unit in columns.items())
    yield csv_line([*_LEADING, *headings, "alarms"]) + "\n"
    for frame, reading in pairs:
        when = frame.text("time") or frame.number("offset_s")
        alarms = [f"{name} {alarm}" for name, alarm in reading.alarms.items() if name in columns]
        values: Sequence[object] = [reading.values.get(name) for name in columns]
        cells = when, frame.satellite, reading.kind, frame.check, *values, "; ".join(alarms)
        yield csv_line(cells) + "\n"
