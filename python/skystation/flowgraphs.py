# SPDX-License-Identifier: GPL-3.0-or-later
"""What the command line does for a command, for a flowgraph: defaults, checks and plain errors."""

import atexit
import ctypes
import logging
import re
import sys
from collections.abc import Callable
from types import TracebackType
from typing import Any

from .base.errors import Failure, InputError
from .base.terminal import WarningHandler, report_error
from .base.units import format_hz, parse_hz
from .config.file import load_config
from .config.radio import parse_device
from .devices.radio import usrp_checks
from .devices.radio.port import check_frequency
from .orbit.history import EXAMPLE_HISTORIES

__all__ = ["EXAMPLE_HISTORIES", "Setup", "check_radio", "fit_window"]

_log = logging.getLogger(__package__)

_UHD_REFUSAL = re.compile(
    r"(\S*) is not a valid .*?(subdevice|antenna|time source).*values are: \[(.*)]", re.DOTALL
)
_RATE_TOLERANCE = 1e-6


class Setup:
    """A flowgraph's radio, frequency and call sign, from its options' text.

    None marks what the flowgraph does not need. Empty text takes the user's configuration, and is
    refused if that has nothing either. The frequency never comes from the configuration.
    """

    def __init__(
        self, *, radio: str | None = None, freq: str | None = None, callsign: str | None = None
    ) -> None:
        self.freq_hz = 0.0 if freq is None else _frequency_hz(freq)
        self.callsign = "" if callsign is None else _callsign(callsign)
        self.radio = "" if radio is None else _usrp_arguments(radio)
        self._claims: list[Any] = []

    @classmethod
    def for_program(cls, **options: str | None) -> "Setup":
        """Claims the radio. From here on, bad input to any block ends the program with one line."""
        sys.excepthook = _report
        if not any(isinstance(one, WarningHandler) for one in _log.handlers):
            _log.addHandler(WarningHandler())
        setup = cls(**options)
        if setup.radio:
            setup._claims = usrp_checks.claim(setup.radio)
            atexit.register(_leave_libraries_standing)
        return setup


def check_radio(usrp: Any, sample_rate_hz: float, freq_hz: float) -> None:
    """A USRP takes the nearest frequency and rate that it has, and carries on, locked or not."""
    check_frequency("radio", freq_hz, [usrp_checks.frequency_span(usrp)])
    usrp_checks.wait_for_reference(usrp)
    usrp_checks.wait_for_synthesiser(usrp)
    actual_hz = usrp.get_samp_rate()
    if abs(actual_hz - sample_rate_hz) > _RATE_TOLERANCE * actual_hz:
        raise InputError(
            f"the radio rounds a rate of {format_hz(sample_rate_hz)} to "
            f"{format_hz(actual_hz)}; for an N210, give --samp-rate 200k, 250k, 500k or 1M"
        )


def fit_window(flowgraph: Any) -> None:
    """Lets plots shrink to fit a laptop, and has the text grow with the window, for a projector.

    Warnings appear at the window's foot.
    """
    from .blocks.displays.views.notice import Notice
    from .blocks.displays.views.window import lay_out

    flowgraph.top_scroll_layout.addWidget(Notice(_log))
    lay_out(flowgraph)


def _leave_libraries_standing() -> None:
    """Has the process end as soon as Python has, with its status and without C++'s destructors.

    Qt keeps a window's blocks to the end, and a USRP's threads crash if UHD goes before them.
    """
    libc = ctypes.CDLL(None)
    libc.on_exit(libc._exit, None)


def _given(text: str, default: Callable[[], str | None], name: str, example: str) -> str:
    if found := text.strip() or default():
        return found
    raise InputError(
        f"no {name} was given; use --{name} {example}, fill in the parameter `{name}` in "
        f"Companion, or set `{name}` in the configuration"
    )


def _frequency_hz(text: str) -> float:
    if not text.strip():
        raise InputError(
            "no frequency was given; use --freq, or fill in the parameter `freq` in Companion"
        )
    if (frequency_hz := parse_hz(text)) <= 0:
        raise InputError(f"the frequency must be above 0, not {text!r}")
    return frequency_hz


def _callsign(text: str) -> str:
    return _given(text, lambda: load_config().callsign, "callsign", "CALL").upper()


def _usrp_arguments(text: str) -> str:
    device = _given(text, lambda: load_config().radio.device, "radio", "addr=192.168.10.2")
    driver, arguments = parse_device(device)
    if driver != "uhd":
        raise InputError(
            f"{device!r} is not a USRP; use the `skystation` command, or put a Soapy block in "
            "place of the flowgraph's USRP block"
        )
    if not arguments:  # UHD would take the first radio to answer a broadcast
        raise InputError("name the USRP, such as with --radio addr=192.168.10.2 or type=b200")
    return arguments


def _report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    if isinstance(error, RuntimeError) and "No devices found" in str(error):
        error = Failure("the radio was not found; check its power, cable and address")
    elif isinstance(error, RuntimeError) and (refusal := _UHD_REFUSAL.search(str(error))):
        error = InputError("the radio has no {1} {0!r}; it has {2}".format(*refusal.groups()))
    elif isinstance(error, ValueError):  # as the C++ blocks raise for a bad parameter
        error = InputError(str(error))
    if not isinstance(error, InputError | Failure | OSError):
        sys.__excepthook__(kind, error, trace)
        return
    if trace and trace.tb_frame.f_code.co_name == "<module>":
        sys.exit(report_error(error))
    _log.error("%s", error)  # from a control in the window, through Qt; the flowgraph runs on
