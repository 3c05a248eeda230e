# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a radio, to receive, to transmit or to do both at once."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from ...config.radio import EXAMPLES, RadioSettings, parse_device
from ...errors import Failure, InputError
from ...transmitters import Transmitter
from .port import DRIVER_ERRORS, Port

if TYPE_CHECKING:
    from .ends import RadioSink, RadioSource

log = logging.getLogger(__name__)

LEAST_SAMPLES_PER_SYMBOL = 5


@dataclass(frozen=True)
class Radio:
    """Blocks for one run of one flowgraph. An end that was not asked for is None."""

    sample_rate_hz: float
    source: RadioSource | None
    sink: RadioSink | None

    def check(self) -> None:
        """Call it often. Logs overflows and the like, and raises Failure if the radio is lost."""
        for end in self.source, self.sink:
            if end is not None:
                end.check()


def open_radio(
    settings: RadioSettings,
    *,
    receive_hz: float | None = None,
    transmit_hz: float | None = None,
    modes: Iterable[Transmitter] = (),
    least_rate_hz: float = 0,
    clock_offset_s: float = 0,
) -> Radio:
    """Sets the radio up for each direction that has a frequency.

    Unless the settings name a rate, it takes one that suits `modes` and `least_rate_hz`. A USRP's
    clock is set to the system's, plus `clock_offset_s`.
    """
    if settings.device is None:
        raise InputError(f"name the radio with --radio or in the configuration: {EXAMPLES}")
    from .ends import RadioSink, RadioSource

    try:
        receiver = None if receive_hz is None else _open_port(settings, settings.device, False)
        transmitter = None if transmit_hz is None else _open_port(settings, settings.device, True)
        ports = [port for port in (receiver, transmitter) if port]
        ports[0].set_references(clock_offset_s)
        fitting_hz = [LEAST_SAMPLES_PER_SYMBOL * mode.baud for mode in modes]
        rate_hz = _set_rate(ports, settings.sample_rate_hz, max([1, least_rate_hz, *fitting_hz]))
        for port in ports:
            port.set_front_end()
        return Radio(
            rate_hz,
            RadioSource(receiver, rate_hz, receive_hz) if receiver and receive_hz else None,
            RadioSink(transmitter, rate_hz, transmit_hz) if transmitter and transmit_hz else None,
        )
    except (InputError, Failure):
        raise
    except DRIVER_ERRORS as error:
        raise Failure(f"the radio cannot be set up: {_one_line(error)}") from error


def _open_port(settings: RadioSettings, device: str, transmits: bool) -> Port:
    driver, arguments = parse_device(device)
    module, name = ("soapy", "SoapyPort") if driver == "soapy" else ("usrp", "UsrpPort")
    kind = getattr(import_module(f"{__package__}.{module}"), name)  # each takes long to load
    try:
        return kind(settings, arguments, transmits)
    except InputError:
        raise
    except DRIVER_ERRORS as error:
        cause = "" if "No devices found" in str(error) else f" ({_one_line(error)})"
        raise Failure(f"no radio answers to {device!r}{cause}; {kind.advice}") from error


def _set_rate(ports: list[Port], wanted_hz: float | None, least_hz: float) -> float:
    rate_hz = ports[0].set_rate(wanted_hz or least_hz, or_more=wanted_hz is None)
    if wanted_hz and abs(rate_hz - wanted_hz) > 1e-6 * wanted_hz:
        log.warning("the radio has no rate of %.10g S/s; using %.10g", wanted_hz, rate_hz)
    for port in ports[1:]:
        if abs(port.set_rate(rate_hz, or_more=False) - rate_hz) > 1e-6 * rate_hz:
            raise InputError(f"the radio cannot both send and receive at {rate_hz:.10g} S/s")
    return rate_hz


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())
