# SPDX-License-Identifier: GPL-3.0-or-later
"""What `tnc` and `link` share: what the modem is joined to, and when it may send."""

import time
from typing import Any

import click

from ...base.errors import InputError
from ...base.network import GQRX_PORT, RIGCTLD_PORT
from ...link.access import LONGEST_DELAY_S, AccessSettings
from ...link.address import Address
from ...modes.transmitters import Transmitter, parse_packet_mode
from ...transmission.transceiver.wiring import Wiring
from .common import FREQUENCY, Number, Parsed, endpoint_type, option_group, setting, stacked
from .config import current_config
from .described import MODE_OR_FILE, described_transmitter, description_option
from .orbit import OrbitChoice, orbit_options
from .radio import doppler_path, radio_options

ADDRESS = Parsed("call", Address.parse)
_DELAY = Number(0, LONGEST_DELAY_S)


def own_address(given: Address | None) -> Address:
    """The call sign to send with: that of --from, or else the configuration's."""
    if given:
        return given
    if configured := current_config().callsign:
        return Address.parse(configured)
    raise InputError("give your call sign with --from, in order to transmit")


def _access_changes(
    tx_delay_s: float | None, persistence: int | None, slot_s: float | None, full_duplex: bool
) -> dict[str, Any]:
    values = {"tx_delay_s": tx_delay_s, "persistence": persistence, "slot_s": slot_s}
    changes = {name: value for name, value in values.items() if value is not None}
    return {**changes, "full_duplex": True} if full_duplex else changes


def _mode(named_mode: Transmitter, description: str | None) -> Transmitter:
    source = click.get_current_context().get_parameter_source("named_mode")
    if description and source == click.core.ParameterSource.COMMANDLINE:
        raise InputError("give only one of --mode and --transmitters")
    return parse_packet_mode(described_transmitter(description) if description else named_mode)


def _doppler(orbit: OrbitChoice) -> object:
    return doppler_path(orbit, time.time())


_CHOICES = (
    setting(
        "--mode", "named_mode", MODE_OR_FILE, "afsk1200", "bpskN, fskN, afskN, hf or skywaveN."
    ),
    description_option,
    click.option("--audio-in", metavar="CARD", help="Receive from it: default, plughw:1,0 ..."),
    click.option("--audio-out", metavar="CARD", help="Send to it."),
    click.option("--udp-in", type=endpoint_type(GQRX_PORT), help="Receive GQRX's audio: 7355."),
    click.option("--udp-out", type=endpoint_type(GQRX_PORT), help="Send audio in that form."),
    setting("--audio-rate", "audio_rate_hz", FREQUENCY, "48k", "Of audio."),
    click.option("--ptt", type=endpoint_type(RIGCTLD_PORT), help="Key a rig through this rigctld."),
    click.option("--freq", "receive_hz", type=FREQUENCY, help="Use a radio, on this frequency."),
    click.option("--tx-freq", "transmit_hz", type=FREQUENCY, help="Send on this one instead."),
)

_access_options = option_group(
    "access",
    _access_changes,
    click.option(
        "--tx-delay",
        "tx_delay_s",
        type=_DELAY,
        help=f"Seconds of flags before a burst [{AccessSettings.tx_delay_s}].",
    ),
    click.option(
        "--persistence",
        type=click.IntRange(0, 255),
        help=f"Take a clear slot with a chance of (this + 1) / 256 [{AccessSettings.persistence}].",
    ),
    click.option("--slot-time", "slot_s", type=_DELAY, help=f"Seconds [{AccessSettings.slot_s}]."),
    click.option("--full-duplex", is_flag=True, help="Send at once, whatever is heard."),
)


# Hands the command `mode`, `wiring` and `access`: the AccessSettings that were given.
modem_options = stacked(
    *(*_CHOICES, _access_options, radio_options(), orbit_options),
    *(
        option_group("mode", _mode),
        option_group("doppler", _doppler),
        option_group("wiring", Wiring),
    ),
)
