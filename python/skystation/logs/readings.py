# SPDX-License-Identifier: GPL-3.0-or-later
"""The telemetry of logged frames."""

import logging
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ..base.errors import InputError
from ..products.packets.space_packets import packets_in
from ..products.telemetry import Decoder, Reading, annotate, annotate_morse, load_decoder
from ..products.telemetry.reading import MORSE_KIND
from ..products.telemetry.tables import csv_row
from .names import is_exactly, meant_by
from .records import Logged, Who

log = logging.getLogger(__name__)

_LEADING = "time", "satellite", "kind", "check"

Column = tuple[str, str]  # a value's name and unit


class Readings:
    """A satellite that has a decoder is decoded afresh, so a corrected layout mends old values.

    The others keep the values that were logged. `decoders` has a layout's path or a decoder's
    name, under a satellite's name or number, or under "" for all.
    """

    def __init__(self, decoders: Mapping[str, str] | None = None) -> None:
        self._sources = dict(decoders or {})
        self._paths = {name: Path(one).expanduser() for name, one in self._sources.items()}
        self._stamps = {name: _stamp(one) for name, one in self._paths.items()}
        self._decoders = {name: load_decoder(one) for name, one in self._sources.items()}
        self._by_part_of_name: dict[Who, str] = {}
        self._chosen: dict[Who, str] = {}
        self.faults: dict[str, str] = {}  # why a layout that was edited cannot be used

    @property
    def fingerprint(self) -> str:
        """Changes whenever the values would."""
        layouts = [(name, one.fingerprint) for name, one in self._decoders.items()]
        return repr([layouts, sorted(map(repr, self._by_part_of_name.items()))])

    def reload(self) -> None:
        """Takes up layouts that have been edited. One that is now wrong stays as it was."""
        for name, source in self._sources.items():
            if (stamp := _stamp(self._paths[name])) != self._stamps[name]:
                self._stamps[name] = stamp
                try:
                    self._decoders[name] = load_decoder(source)
                    self.faults.pop(name, None)
                except InputError as error:
                    self.faults[name] = f"{error}; the layout is used as it was before"
                    log.warning("%s", self.faults[name])

    def introduce(self, known: Collection[Who]) -> None:
        """Among these satellites, part of a name will do if it fits just one.

        A number after it marks a sibling, though: OURSAT-2 is not OURSAT.
        """
        found: dict[Who, str] = {}
        for name in filter(None, self._sources):
            meant, sibling = meant_by(name, known), re.compile(rf"{re.escape(name)}\W*\d", re.I)
            if len({who.subject for who in meant}) == 1:
                own = (who for who in meant if not sibling.search(who.satellite))
                found |= {who: name for who in own if not is_exactly(who, name)}
        if found != self._by_part_of_name:
            self._by_part_of_name, self._chosen = found, {}

    def of(self, frame: Logged) -> Reading | str:
        """Or why there is none, which is empty if there is nothing to decode it with."""
        keys = self._keys(frame)
        return Reading.from_json(keys) or str(keys.get("telemetry_error", ""))

    def each_of(self, frame: Logged) -> list[Reading] | str:
        """The same, but with the values of the frame's packets kept apart."""
        keys = self._keys(frame)
        return Reading.each_in(keys) or str(keys.get("telemetry_error", ""))

    def _keys(self, frame: Logged) -> Mapping[str, object]:
        if self.decoder(frame.who):
            return self.decoded(frame, frame.data)
        # Older logs have values that were read from Morse as if its letters were a frame.
        is_misread = frame.is_morse and frame.text("telemetry_kind") != MORSE_KIND
        return frame.keys if frame.may_be_telemetry and not is_misread else {}

    def decoded(self, about: Logged, data: bytes) -> Mapping[str, object]:
        """The keys that its satellite's decoder gives a frame."""
        if not about.may_be_telemetry or not (decoder := self.decoder(about.who)):
            return {}
        if about.is_morse:
            return annotate_morse(decoder, data)
        return annotate(decoder, data, packets_in(about.keys))

    def decoder(self, who: Who) -> Decoder | None:
        chosen = self._chosen
        if who not in chosen:
            names = sorted(self._sources, key=lambda name: (not name.isdecimal(), -len(name)))
            exact = next((name for name in names if is_exactly(who, name)), None)
            chosen[who] = exact or self._by_part_of_name.get(who, "")
        return self._decoders.get(chosen[who])


def _stamp(path: Path) -> tuple[int, int] | None:
    with suppress(OSError, ValueError):  # a decoder's name is no file
        stat = path.stat()
        return stat.st_size, stat.st_mtime_ns
    return None


def columns_of(readings: Iterable[Reading]) -> list[Column]:
    """In order of first appearance. Values that share a name but not a unit are kept apart."""
    return list({column: 0 for reading in readings for column in _cells(reading)})


def _cells(reading: Reading) -> dict[Column, object]:
    return {(name, str(reading.units.get(name, ""))): one for name, one in reading.values.items()}


def csv_lines(pairs: Iterable[tuple[Logged, Reading]], columns: Sequence[Column]) -> Iterator[str]:
    """A heading, then a row for each frame."""
    headings = (f"{name} ({unit})" if unit else name for name, unit in columns)
    yield csv_row([*_LEADING, *headings, "alarms"]) + "\n"
    for frame, reading in pairs:
        when = frame.text("time") or frame.number("offset_s")
        alarms = "; ".join(f"{name} {alarm}" for name, alarm in reading.alarms.items())
        values = map(_cells(reading).get, columns)
        yield csv_row((when, frame.satellite, reading.kind, frame.check, *values, alarms)) + "\n"
