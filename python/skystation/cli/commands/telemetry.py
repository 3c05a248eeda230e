# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation telemetry`."""

import heapq
import math
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path

import click

from ...base.errors import InputError
from ...base.terminal import emit, note, warn
from ...base.text import printable
from ...logs.doubts import Doubts
from ...logs.folder import StationFolder
from ...logs.readings import Readings, columns_of, csv_lines
from ...logs.records import Logged, Who, read_lines
from ...logs.summary import describe_damage
from ...products.telemetry import Reading
from ..options.common import json_option
from ..options.logs import (
    Selection,
    chosen_folder,
    chosen_readings,
    decoder_options,
    selection_options,
)
from ..options.plot import plot_option

_FRAME_KEYS = "time", "offset_s", "satellite", "number", "source", "check"
_MOST_REASONS = 100


@click.command("telemetry")
@click.argument("logs", nargs=-1, type=click.Path(exists=True, path_type=Path))
@selection_options
@click.option(
    "--field", "patterns", metavar="NAME", multiple=True, help="Only these values; * is a wildcard."
)
@decoder_options
@plot_option
@json_option
@click.option("--csv", "as_csv", is_flag=True, help="For a spreadsheet: a column for each value.")
def command(
    logs: tuple[Path, ...],
    selection: Selection,
    patterns: tuple[str, ...],
    telemetry: str | None,
    plot: Path | None,
    as_json: bool,
    as_csv: bool,
) -> None:
    """Export and plot the telemetry in a station's logs.

    LOGS are stations' folders, by default the configuration's, or files of `decode --json`.
    """
    if as_json and as_csv:
        raise InputError("choose one of --json and --csv")
    paths = logs or (chosen_folder(None),)
    source = _Source(paths, selection, chosen_readings(telemetry), patterns)
    if as_csv:
        if columns := columns_of(reading for _, reading in source.decoded()):
            sys.stdout.writelines(csv_lines(source.decoded(), columns))
    elif as_json or not plot:
        for frame, found in source.frames():
            _print(frame, found, as_json)
    if plot:
        from ...lab.plots.telemetry import plot_telemetry

        if left_out := plot_telemetry(plot, source.decoded()):
            note(f"{plot} leaves out {left_out} more values; choose with --field")
    source.conclude()


def _print(frame: Logged, found: Reading | str, as_json: bool) -> None:
    if as_json:
        keys = found.as_json() if isinstance(found, Reading) else {"telemetry_error": found}
        about = {key: frame.keys[key] for key in _FRAME_KEYS if key in frame.keys}
        emit({**about, "check": frame.check, **keys, "hex": frame.data.hex()})
    elif isinstance(found, Reading):
        when = frame.text("time") or f"{frame.text('offset_s')} s"
        mark = "[repaired]" * (frame.check == "repaired")
        print(printable(" ".join(filter(None, (when, frame.satellite, mark, found.as_text())))))


@dataclass
class _Source:
    """Reads the logs anew each time, so that memory does not grow with them."""

    paths: Sequence[Path]
    selection: Selection
    readings: Readings
    patterns: Sequence[str]
    _counts: Counter[str] = field(default_factory=Counter)
    _reasons: Counter[str] = field(default_factory=Counter)
    _is_wanted: dict[str, bool] = field(default_factory=dict)

    def frames(self) -> Iterator[tuple[Logged, Reading | str]]:
        """Those with values, and those that a decoder refused."""
        self._counts, self._reasons = Counter(), Counter()
        for frame in self._logged():
            found = self.readings.each_of(frame)
            if not frame.may_be_telemetry or (frame.is_morse and not found):
                self._counts["doubtful"] += 1
                continue
            self._counts["frames"] += 1
            if isinstance(found, list):
                self._counts["decoded"] += 1
                yield from ((frame, one) for one in map(self._narrowed, found) if one.values)
            elif found:
                self._counts["misfits"] += 1
                if found in self._reasons or len(self._reasons) < _MOST_REASONS:
                    self._reasons[found] += 1
                yield frame, found

    def decoded(self) -> Iterator[tuple[Logged, Reading]]:
        return ((frame, found) for frame, found in self.frames() if isinstance(found, Reading))

    def conclude(self) -> None:
        for pattern in self.patterns if self._is_wanted else ():
            if not any(_matches(name, pattern) for name in self._is_wanted):
                near = get_close_matches(pattern, self._is_wanted) or list(self._is_wanted)[:10]
                raise InputError(f"--field: no value is named {pattern!r}; try {', '.join(near)}")
        if doubtful := self._counts["doubtful"]:
            note(f"{doubtful} frames that are unnamed or have no check were left out")
        if misfits := self._counts["misfits"]:
            reason = self._reasons.most_common(1)[0][0]
            note(f"{misfits} of {self._counts['frames']} frames did not fit, most often: {reason}")
        elif not self._counts["frames"] + doubtful:
            note("the logs have no frame of that satellite and span")
        elif self._counts["frames"] and not self._counts["decoded"]:
            note("no frame has telemetry; decode them with --telemetry NAME|FILE")

    def _logged(self) -> Iterator[Logged]:
        """In order of time, and those that have none as they come."""
        logs, is_wanted = self._logs
        return (one for one in heapq.merge(*logs, key=_order) if one.data and is_wanted(one.who))

    @cached_property
    def _logs(self) -> tuple[list[Iterable[Logged]], Callable[[Who], bool]]:
        span_s = self.selection.start_s, self.selection.end_s
        logs, known = list[Iterable[Logged]](), set[Who]()
        for path in self.paths:
            if path.is_dir():
                logs.append(frames := (folder := StationFolder(path)).heard(*span_s))
                known |= {one.who for one in folder.passes()}
                known |= {one.who for one in frames.roll_call()}
                if damage := describe_damage(folder.damaged_lines(folder.days_of(*span_s))):
                    warn(f"{path}: {damage}")
            else:
                lines = sorted(map(Doubts().reviewed, read_lines(path)), key=_order)
                known |= {one.who for one in lines}
                is_whole = all(map(math.isinf, span_s))
                logs.append(
                    [one for one in lines if is_whole or span_s[0] <= one.time_s <= span_s[1]]
                )
        self.readings.introduce(known)
        return logs, self.selection.satellites_among(known)

    def _narrowed(self, reading: Reading) -> Reading:
        if not self.patterns:
            return reading
        for name in reading.values.keys() - self._is_wanted.keys():
            self._is_wanted[name] = any(_matches(name, one) for one in self.patterns)
        values, units, alarms = (
            {name: part[name] for name in part if self._is_wanted.get(name)}
            for part in (reading.values, reading.units, reading.alarms)
        )
        return replace(reading, values=values, units=units, alarms=alarms)  # type: ignore[arg-type]


def _order(frame: Logged) -> float:
    return -math.inf if math.isnan(frame.time_s) else frame.time_s


def _matches(name: str, pattern: str) -> bool:
    return name == pattern or fnmatchcase(name.lower(), pattern.lower())
