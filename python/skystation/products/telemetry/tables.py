# SPDX-License-Identifier: GPL-3.0-or-later
"""Values as CSV."""

from collections.abc import Iterable
from pathlib import Path

from ...base.errors import InputError, describe
from ...base.files import append_line
from ...base.text import csv_line
from .reading import Reading

HEADING = "time,satellite,kind,name,value,unit,alarm"


def csv_row(cells: Iterable[object]) -> str:
    """A flag becomes 0 or 1, which a spreadsheet can chart."""
    return csv_line(int(cell) if isinstance(cell, bool) else cell for cell in cells)


class ValueLog:
    """A row for each value, so that a file can grow whatever kinds of frame come later."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            with path.open("a+b") as file:
                file.seek(0)
                first = file.readline(200).decode("utf-8-sig", "replace").strip()
            if not first:
                append_line(path, HEADING)
        except OSError as error:
            raise InputError(describe(error)) from error
        if first not in ("", HEADING):
            raise InputError(f"{path} holds something else; name a new file for the telemetry")

    def add(self, time: str | float, satellite: str, reading: Reading) -> None:
        rows = (
            (time, satellite, reading.kind, name, found, *_notes(reading, name))
            for name, found in reading.values.items()
        )
        append_line(self._path, "\n".join(map(csv_row, rows)))


def _notes(reading: Reading, name: str) -> tuple[str, str]:
    return reading.units.get(name, ""), reading.alarms.get(name, "")
