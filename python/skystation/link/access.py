# SPDX-License-Identifier: GPL-3.0-or-later
"""When a station may take a shared channel: carrier sense with persistence, as KISS defines it."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..base.errors import InputError
from ..modes.transmitters import AFSK_1200, Transmitter
from . import kiss

LONGEST_DELAY_S = 2.55  # all that KISS can express
_MODEM_DELAY_S = 0.3  # buffers and look-ahead, from one end's framer to the other's deframer
_LONGEST_DEFERRAL_S = 60.0  # a carrier that never drops must not silence the station for ever


@dataclass(frozen=True)
class AccessSettings:
    tx_delay_s: float = 0.3  # flags before the first frame, while the transmitter comes up
    persistence: int = 63  # a clear slot is taken with a chance of (persistence + 1) / 256
    slot_s: float = 0.1
    full_duplex: bool = False  # send at once, whatever is heard

    def __post_init__(self) -> None:
        if not 0 <= self.persistence <= 255:
            raise InputError(f"the persistence is 0 to 255, not {self.persistence}")
        for name, seconds in ("TX delay", self.tx_delay_s), ("slot time", self.slot_s):
            if not 0 <= seconds <= LONGEST_DELAY_S:
                raise InputError(f"the {name} is 0 to {LONGEST_DELAY_S} s, not {seconds}")

    @property
    def turnaround_s(self) -> float:
        """From wanting a clear channel until the other end hears a frame start, on average."""
        slots = 0 if self.full_duplex else 256 / (self.persistence + 1) - 1
        return self.tx_delay_s + slots * self.slot_s + _MODEM_DELAY_S

    def after(self, command: int, value: int) -> AccessSettings:
        """These settings as a KISS command leaves them."""
        match command:
            case kiss.Command.TX_DELAY:
                return replace(self, tx_delay_s=value / 100)
            case kiss.Command.PERSISTENCE:
                return replace(self, persistence=value)
            case kiss.Command.SLOT_TIME:
                return replace(self, slot_s=value / 100)
            case kiss.Command.FULL_DUPLEX:
                return replace(self, full_duplex=value != 0)
        return self

    def as_commands(self) -> dict[str, bytes]:
        """The KISS packet that sets each field in an outside TNC."""
        values = {
            "tx_delay_s": (kiss.Command.TX_DELAY, round(self.tx_delay_s * 100)),
            "persistence": (kiss.Command.PERSISTENCE, self.persistence),
            "slot_s": (kiss.Command.SLOT_TIME, round(self.slot_s * 100)),
            "full_duplex": (kiss.Command.FULL_DUPLEX, self.full_duplex),
        }
        return {name: kiss.encode(bytes([value]), code) for name, (code, value) in values.items()}


class ChannelAccess:
    """With something to send, call `request`: again at `deadline_s`, or when the carrier drops."""

    def __init__(
        self, settings: AccessSettings, mode: Transmitter = AFSK_1200, seed: int | None = None
    ) -> None:
        self.settings, self.mode = settings, mode
        self.gear = mode.gear  # of a skywave mode, for the next burst
        self.has_carrier = False
        self.sending_until_s = -math.inf
        self._random = random.Random(seed)
        self._slot_end_s = -math.inf
        self._deferring_since_s = math.inf

    @property
    def deadline_s(self) -> float:
        if self.settings.full_duplex:
            return self.sending_until_s
        deferral_end_s = self._deferring_since_s + _LONGEST_DEFERRAL_S
        is_deferring = self.has_carrier and deferral_end_s < math.inf
        return max(self.sending_until_s, deferral_end_s if is_deferring else self._slot_end_s)

    def request(self, now_s: float) -> bool:
        """Whether to send now."""
        is_deferring = self.has_carrier and not self.settings.full_duplex
        self._deferring_since_s = min(self._deferring_since_s, now_s) if is_deferring else math.inf
        if now_s < self.deadline_s:
            return False
        self._deferring_since_s = math.inf
        must_draw = not (self.settings.full_duplex or self.has_carrier)
        if must_draw and self._random.randrange(256) > self.settings.persistence:
            self._slot_end_s = now_s + self.settings.slot_s
            return False
        return True

    def air_time_s(self, frames: Iterable[bytes]) -> float:
        """Without the flags that lead a burst."""
        return self.mode.air_time_s(map(len, frames), self.gear)

    def occupy(self, frames: list[bytes], now_s: float) -> None:
        """Note that these frames have been handed to the transmitter."""
        self.sending_until_s = now_s + self.settings.tx_delay_s + self.air_time_s(frames)
