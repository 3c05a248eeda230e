# SPDX-License-Identifier: GPL-3.0-or-later
"""What the two drivers have in common: one direction of a radio, and the checks on its settings."""

import logging
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from ...base.errors import InputError
from ...base.units import format_hz
from ...config.radio import RadioSettings

log = logging.getLogger(__name__)

Span = tuple[float, float]

DRIVER_ERRORS = (RuntimeError, ValueError, LookupError)
CLEAN_RATES_HZ = (250e3, 500e3, 1e6, 2e6, 2.5e6, 5e6, 10e6, 25e6)  # 100 MHz over an even number


class Port(ABC):
    """A radio's receiver or transmitter. `block` is the driver's own source or sink."""

    # lib/blocks/radio_traits.h describes these.
    clock = "none"
    clock_ahead_s = 0.0
    oversampling = 1
    full_scale = 1.0
    padding_s: float
    flush_s = 0.0
    most_ahead_s = math.inf
    latency_s: float

    is_half_duplex = False
    confirms_bursts = False  # it reports the end of each
    block: Any

    def __init__(self, settings: RadioSettings, transmits: bool, streams: int) -> None:
        self.settings, self.transmits, self.streams = settings, transmits, streams
        self.role = "transmitter" if transmits else "receiver"
        self.correction = settings.correction(transmits)

    @abstractmethod
    def set_references(self, clock_offset_s: float) -> None:
        """Selects the 10 MHz and the pulses, and sets the radio's clock if it has one."""

    @abstractmethod
    def set_rate(self, wanted_hz: float, or_more: bool) -> float:
        """Gives the rate that the radio took: the nearest, or with `or_more` a clean one above."""

    @abstractmethod
    def tune(self, centre_hz: float) -> float:
        """Gives the frequency that the samples now hold at 0 Hz. Both are as on its dial."""

    def watch(self) -> None:  # noqa: B027
        """Called about once a second while it runs."""

    def discard(self) -> None:  # noqa: B027
        """Called once its flowgraph has stopped early: drops what the radio has yet to send."""

    def set_front_end(self) -> None:
        settings = self.settings
        self._choose_antenna(settings.tx_antenna if self.transmits else settings.antenna)
        self._choose_gain(settings.tx_gain_db if self.transmits else settings.gain_db)

    @abstractmethod
    def _antennas(self) -> Sequence[str]: ...

    @abstractmethod
    def _set_antenna(self, name: str) -> None: ...

    @abstractmethod
    def _gain_span_db(self) -> Span: ...

    @abstractmethod
    def _set_gain(self, gain_db: float) -> None: ...

    def _usual_gain_db(self) -> float:
        """Of the receiver."""
        return sum(self._gain_span_db()) / 2

    def _choose_antenna(self, wanted: str | None) -> None:
        if wanted is None:
            return
        names = [name for name in self._antennas() if name]
        if names:
            self._set_antenna(choose(wanted, names, f"the {self.role} has no antenna"))
        else:
            log.warning("the %s has no named antennas, so %s is ignored", self.role, wanted)

    def _choose_gain(self, wanted_db: float | None) -> None:
        low, high = self._gain_span_db()
        if low == high:
            if wanted_db:
                log.warning("the %s has no gain control, so %g dB is ignored", self.role, wanted_db)
        elif wanted_db is None:
            self._set_gain(low if self.transmits else self._usual_gain_db())
        elif low <= wanted_db <= high:
            self._set_gain(wanted_db)
        else:
            raise InputError(
                f"the {self.role}'s gain goes from {low:g} to {high:g} dB, not to {wanted_db:g}"
            )


class BarePort(Port):
    """One with no hardware behind it, and so nothing to set."""

    padding_s = latency_s = 0

    def set_references(self, clock_offset_s: float) -> None:
        pass

    def set_rate(self, wanted_hz: float, or_more: bool) -> float:
        return wanted_hz

    def tune(self, centre_hz: float) -> float:
        return centre_hz

    def _antennas(self) -> Sequence[str]:
        return ()

    def _set_antenna(self, name: str) -> None:
        pass

    def _gain_span_db(self) -> Span:
        return 0, 0

    def _set_gain(self, gain_db: float) -> None:
        pass


def check_frequency(role: str, centre_hz: float, spans: Sequence[Span]) -> None:
    if spans and not any(low <= centre_hz <= high for low, high in spans):
        covered = " and ".join(f"{format_hz(max(a, 0))} to {format_hz(b)}" for a, b in spans)
        raise InputError(f"the {role} cannot tune to {format_hz(centre_hz)}; it covers {covered}")


def choose(wanted: str, names: Sequence[str], refusal: str) -> str:
    """The radio's own spelling of a name."""
    for name in names:
        if name.lower() == wanted.lower():
            return name
    raise InputError(f"{refusal} {wanted!r}; it has {', '.join(names) or 'none to choose from'}")
