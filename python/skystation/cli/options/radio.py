# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands that use a radio share: which one, and how it is set up."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import click

from ...base.terminal import warn
from ...config.radio import DEFAULT_LEVEL, EXAMPLES, REFERENCES, RadioSettings
from .common import FREQUENCY, OFFSET, Decorator, Number
from .config import config_option, current_config
from .correction import converter_option, ppm_option, tx_converter_option
from .orbit import OrbitChoice

if TYPE_CHECKING:
    from ...orbit import Satellite, Station

frequency_option = click.option(
    "--freq", "centre_hz", type=FREQUENCY, required=True, help="The carrier, or WSPR's dial."
)

_REFERENCE = click.Choice(REFERENCES, case_sensitive=False)
_PPS = click.Choice(REFERENCES[1:], case_sensitive=False)

_EITHER_WAY = (
    click.option("--radio", "device", metavar="DEVICE", help=f"{EXAMPLES}."),
    click.option(
        "--rate", "sample_rate_hz", type=FREQUENCY, help="The radio's samples per second."
    ),
    click.option("--subdevice", metavar="SPEC", help="Such as A:A, the default on LFRX and LFTX."),
    click.option("--reference", type=_REFERENCE, help="Where the 10 MHz comes from."),
    click.option("--pps", type=_PPS, help="Set a USRP's clock on a pulse from here."),
    click.option("--lo-offset", "lo_offset_hz", type=OFFSET, help="Move the radio's DC spike."),
    ppm_option,
    click.option("--swap-iq/--no-swap-iq", default=None, help="Mirror the radio's spectrum."),
)
_RECEIVING = (
    click.option(
        "--gain", "gain_db", type=Number(), help="Of the receiver, in dB [one that suits it]."
    ),
    click.option("--antenna", metavar="NAME", help="Of the receiver, such as RX2."),
    converter_option,
)
_TRANSMITTING = (
    click.option("--tx-gain", "tx_gain_db", type=Number(), help="In dB [the least]."),
    click.option("--tx-antenna", metavar="NAME", help="Such as TX/RX."),
    click.option(
        "--tx-level",
        type=Number(0, 1, min_open=True),
        help=f"The signal's peak, as a share of full scale [{DEFAULT_LEVEL}].",
    ),
    tx_converter_option,
)


def radio_options(*, receives: bool = True, transmits: bool = True) -> Decorator:
    """Hands the command `radio`, the configuration's RadioSettings as the options change them."""
    options = (*_EITHER_WAY, *_RECEIVING * receives, *_TRANSMITTING * transmits, config_option)

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def gather(**values: Any) -> Any:
            given = {field.name: values.pop(field.name, None) for field in fields(RadioSettings)}
            radio = current_config().radio.changed_by(RadioSettings(**given))
            return command(**values, radio=radio)

        return functools.reduce(lambda inner, option: option(inner), reversed(options), gather)

    return decorate


def doppler_path(orbit: OrbitChoice, time_s: float) -> tuple[Satellite, Station] | None:
    """Both ends of the link, if the command line names a satellite."""
    if not orbit.is_given:
        return None
    satellite, station = orbit.satellite(), orbit.station()
    satellite.warn_if_stale(time_s)
    from ...orbit import look

    if (elevation_deg := look(satellite, station, time_s).elevation_deg[0]) < 0:
        warn(f"{satellite} is {-elevation_deg:.0f}° below the horizon")
    return satellite, station
