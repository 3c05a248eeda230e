# SPDX-License-Identifier: GPL-3.0-or-later
"""What `decode` and `scan` say of each file, and of them all at the end."""

from __future__ import annotations

import json
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import redirect_stdout
from typing import TYPE_CHECKING, Any

import click

from ..base.terminal import note, print_table, report_error
from ..results.heard import Heard

if TYPE_CHECKING:
    from ..reception.playback import Playback

MAX_JOBS = 64

jobs_option = click.option(
    "--jobs", type=click.IntRange(1, MAX_JOBS), default=1, help="Files at a time."
)


class Inventory:
    """A row for each file. `status` is the worst of their exit statuses."""

    def __init__(self) -> None:
        self.status = 0
        self._rows: list[tuple[str, str, str]] = []

    def __len__(self) -> int:
        return len(self._rows)

    def enter(self, playback: Playback, held: str) -> None:
        """An error is reported at once, since the rest may take long."""
        remarks = [held] if held else [*playback.explanation[:1]]
        if playback.error:
            self.status = max(self.status, report_error(playback.error))
            cause = str(playback.error).removeprefix(f"{playback.path}: ").partition(";")[0]
            remarks = [*filter(None, [held]), f"failed: {cause}"]
        elif not held:
            remarks.insert(0, "nothing")
        self._rows.append((playback.path, playback.description, "; ".join(remarks)))

    def show(self) -> None:
        """On stderr, so that stdout holds results alone."""
        note("")
        with redirect_stdout(sys.stderr):
            print_table(("File", "Read as", "Held"), self._rows, left=3)


class Suggestions:
    """How to name the modes that had to be found, unless they are plain AX.25."""

    def __init__(self) -> None:
        self._files: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)

    def enter(self, heard: Heard) -> None:
        keys: Any = heard.notes.get("transmitter")
        if keys and not keys["framing"].startswith("AX.25"):
            self._files[heard.mode, json.dumps(keys)][str(heard.notes["file"])] = None

    def show(self) -> None:
        if not self._files:
            return
        note("# To name what was found, put this in a file and give it to --transmitters:")
        note("name: found")
        note("transmitters:")
        for number, ((mode, keys), files) in enumerate(self._files.items(), 1):
            name = f"{mode} {number}" if len(self._files) > 1 else mode
            _show_transmitter(name, json.loads(keys), files)


def _show_transmitter(name: str, keys: Mapping[str, object], files: Iterable[str]) -> None:
    first, *others = files
    note(f"  # from {first}" + (f" and {len(others)} more" if others else ""))
    note(f"  {name}:")
    for key, value in keys.items():
        note(f"    {key}: {json.dumps(value)}")
