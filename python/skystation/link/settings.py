# SPDX-License-Identifier: GPL-3.0-or-later
"""How a connected link is run."""

from __future__ import annotations

import enum
from dataclasses import dataclass

from ..base.errors import InputError
from ..modes.transmitters import AFSK_1200, Transmitter
from .frames import DEFAULT_INFO_BYTES, MAX_INFO_BYTES

_LINK_FRAMINGS = "fx25", "il2p", "g3ruh", "plain"
_LONGEST_HEADER_BYTES = 73  # ten addresses, two control bytes and a PID


class Recovery(enum.Enum):
    """What is sent again after a frame is lost."""

    STOP_AND_WAIT = "stop-and-wait"
    GO_BACK_N = "go-back-n"
    SELECTIVE = "selective-reject"


def parse_recovery(name: str) -> Recovery:
    try:
        return Recovery(name)
    except ValueError:
        names = ", ".join(recovery.value for recovery in Recovery)
        raise InputError(f"the recovery is one of {names}, not {name!r}") from None


@dataclass(frozen=True)
class LinkSettings:
    """What one end asks for. A link uses less where the other end offers less."""

    modulo: int = 128
    recovery: Recovery = Recovery.SELECTIVE
    window: int | None = None  # k; by default 32, or all that modulo 8 allows
    frame_bytes: int = DEFAULT_INFO_BYTES  # N1
    retries: int = 10  # N2
    mode: Transmitter = AFSK_1200  # With the next, it sets the timers T1 and T2.
    turnaround_s: float = 0.7  # from deciding to send until the first frame starts
    burst_s: float = 10  # longest transmission, unless a single frame is longer
    idle_s: float = 180  # T3
    buffer_bytes: int = 1 << 20  # unread bytes at which this end says that it is busy
    changes_gear: bool = True  # An outside TNC stays in its skywave gear.

    def __post_init__(self) -> None:
        if self.modulo not in (8, 128):
            raise InputError(f"the modulo is 8 or 128, not {self.modulo}")
        widest = self._widest_window(self.modulo)
        if self.window is not None and not 1 <= self.window <= widest:
            raise InputError(
                f"with modulo {self.modulo} and {self.recovery.value}, "
                f"the window is 1 to {widest} frames, not {self.window}"
            )
        if not 1 <= self.frame_bytes <= MAX_INFO_BYTES:
            raise InputError(f"a frame holds 1 to {MAX_INFO_BYTES} bytes, not {self.frame_bytes}")
        if (framing := self.mode.framing).kind == "packet":
            if framing.name not in _LINK_FRAMINGS:
                raise InputError(f"a link needs AX.25, FX.25 or IL2P, not {framing.name}")
            if self.frame_bytes > (most := framing.most_bytes - _LONGEST_HEADER_BYTES):
                raise InputError(f"a frame of {framing.name} holds 1 to {most} bytes")
        for name in ("retries", "turnaround_s", "burst_s", "idle_s", "buffer_bytes"):
            if not 0 < getattr(self, name) < 1e9:
                raise InputError(f"{name} must be above zero, not {getattr(self, name)}")

    def window_for(self, modulo: int) -> int:
        """Frames that may await acknowledgement on a link that came up with this modulo."""
        return min(self.window or 32, self._widest_window(modulo))

    def _widest_window(self, modulo: int) -> int:
        # A receiver that keeps early frames tells them from repeats only within half the modulo.
        if self.recovery is Recovery.STOP_AND_WAIT:
            return 1
        if modulo == 128:
            return 63
        return 4 if self.recovery is Recovery.SELECTIVE else 7
