# SPDX-License-Identifier: GPL-3.0-or-later
"""What a test can choose about a radio. README.md describes each."""

from dataclasses import dataclass
from math import inf
from pathlib import Path


@dataclass(frozen=True)
class Options:
    board: str = "wbx"
    ppm: float = 0
    reference: bool = True
    pps: bool = True
    mimo: str | None = None
    synthesiser: bool = True
    play: str | None = None
    play_b: str | None = None
    play_at: float | None = None
    play_freq: float | None = None
    repeat: bool = False
    noise: float = 0.003
    speed: float = 1
    overflow_at: float = inf
    gap: float = 0.1
    underflow_at: float = inf
    vanish_at: float = inf
    unplugged: str | None = None
    capture: str | None = None
    log: str | None = None

    @property
    def is_unplugged(self):
        return bool(self.unplugged) and Path(self.unplugged).exists()

    def note(self, **values):
        if self.log:
            with Path(self.log).open("a") as file:
                file.write("".join(f"{name} {value}\n" for name, value in values.items()))
