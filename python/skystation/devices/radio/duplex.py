# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a radio, to receive, to transmit or to do both at once."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from ...base.errors import Failure, InputError
from ...config.radio import EXAMPLES, RadioSettings, parse_device
from ...modes.transmitters import Transmitter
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
    streams: int = 1,
    transmit_streams: int = 1,
) -> Radio:
    """Sets the radio up for each direction that has a frequency.

    Unless the settings name a rate, it takes one that suits `modes` and `least_rate_hz`. A USRP's
    clock is set to the system's, plus `clock_offset_s`. The source has `streams` outputs and the
    sink `transmit_streams` inputs, all in step.
    """
    if settings.device is None:
        raise InputError(f"name the radio with --radio or in the configuration: {EXAMPLES}")
    from .ends import RadioSink, RadioSource

    try:
        receiver = _open_port(settings, False, streams) if receive_hz else None
        transmitter = _open_port(settings, True, transmit_streams) if transmit_hz else None
        ports = [port for port in (receiver, transmitter) if port]
        ports[0].set_references(clock_offset_s)
        ports[-1].clock, ports[-1].clock_ahead_s = ports[0].clock, ports[0].clock_ahead_s
        fitting_hz = [LEAST_SAMPLES_PER_SYMBOL * mode.sizing_baud for mode in modes]
        rate_hz = _set_rate(ports, settings.sample_rate_hz, max([1, least_rate_hz, *fitting_hz]))
        for port in ports:
            port.set_front_end()
        source = RadioSource(receiver, rate_hz, receive_hz) if receiver and receive_hz else None
        # The transmitter is tuned last: a half-duplex radio starts on the frequency last set.
        sink = RadioSink(transmitter, rate_hz, transmit_hz) if transmitter and transmit_hz else None
        if source and sink:
            source.share_with(sink)
        return Radio(rate_hz, source, sink)
    except (InputError, Failure):
        raise
    except DRIVER_ERRORS as error:
        raise Failure(f"the radio cannot be set up: {_one_line(error)}") from error


def _open_port(settings: RadioSettings, transmits: bool, streams: int) -> Port:
    driver, arguments = parse_device(settings.device or "")
    name = {"soapy": "soapy_models", "uhd": "usrp", "udp": "udp"}[driver]
    module = import_module(f"{__package__}.{name}")  # each takes long to load
    try:
        return module.open_port(settings, arguments, transmits, streams)
    except (InputError, Failure):
        raise
    except DRIVER_ERRORS as error:
        if 'key "type" not found' in str(error):  # UHD 4.10
            raise Failure(
                "this UHD takes no `type` beside addr0 and addr1; leave it out"
            ) from error
        cause = "" if "No devices found" in str(error) else f" ({_one_line(error)})"
        raise Failure(f"no radio answers to {settings.device!r}{cause}; {module.ADVICE}") from error


def _set_rate(ports: list[Port], wanted_hz: float | None, least_hz: float) -> float:
    rate_hz, *others_hz = (port.set_rate(wanted_hz or least_hz, not wanted_hz) for port in ports)
    if wanted_hz and not math.isclose(rate_hz, wanted_hz, rel_tol=1e-6):
        log.warning("the radio has no rate of %.10g S/s; using %.10g", wanted_hz, rate_hz)
    if not all(math.isclose(rate_hz, other_hz, rel_tol=1e-6) for other_hz in others_hz):
        raise InputError(f"the radio cannot both send and receive at {rate_hz:.10g} S/s")
    return rate_hz


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())
