# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames and spots on stdout."""

from dataclasses import dataclass, field

from ..base.terminal import emit, note
from ..base.text import printable
from ..link.monitor import Monitor
from ..results.heard import Frame, Heard
from ..wspr.spot import Spot


@dataclass(eq=False)
class Printer:
    """With `titles_files`, the lines of each recording follow its name."""

    as_json: bool = False
    as_wsprd: bool = False
    titles_files: bool = False
    awaits_verdict: bool = False
    name: str = "stdout"
    _monitor: Monitor = field(default_factory=Monitor)
    _title: object = None

    def write(self, heard: Heard) -> None:
        if isinstance(heard, Frame) and heard.is_sent:
            note(f"sent: {heard.body(self._monitor)}")
        elif self.as_json:
            emit(heard.as_json())
        else:
            print(self._heading(heard) + self._line(heard), flush=True)

    def close(self) -> None:
        pass

    def _heading(self, heard: Heard) -> str:
        before, self._title = self._title, heard.notes.get("file")
        is_due = self.titles_files and not self.as_wsprd and before != self._title
        return f"# {printable(str(self._title))}\n" if is_due else ""

    def _line(self, heard: Heard) -> str:
        if isinstance(heard, Frame):
            return heard.as_text(self._monitor) + _telemetry(heard)
        return (
            heard.as_wsprd_line() if self.as_wsprd and isinstance(heard, Spot) else heard.as_text()
        )


def _telemetry(frame: Frame) -> str:
    """Further lines, if the frame or its packets went through a decoder."""
    if "telemetry" in frame.notes:
        from ..products.telemetry import Reading

        return "".join(f"\n    {one.as_text()}" for one in Reading.each_in(frame.notes))
    error = frame.notes.get("telemetry_error")
    return f"\n    no telemetry: {printable(str(error))}" if error else ""
