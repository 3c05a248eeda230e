# SPDX-License-Identifier: GPL-3.0-or-later
"""What the `link` commands share: the call sign, the modem and the protocol's settings."""

import click

from ...base.terminal import note
from ...link.address import Address, parse_path
from ...link.frames import MAX_INFO_BYTES
from ...link.monitor import Monitor
from ...link.settings import LinkSettings, Recovery
from ...transmission.transceiver.link_session import LinkSession, Modem
from .common import Parsed, option_group, setting, stacked
from .modem import ADDRESS, modem_options, own_address

via_option = click.option(
    "--via", "path", type=Parsed("call,...", parse_path), default="", help="Repeaters."
)


def _settings(
    modulo: str, recovery: str, window: int | None, frame_bytes: int, retries: int
) -> LinkSettings:
    return LinkSettings(int(modulo), Recovery(recovery), window, frame_bytes, retries)


def _session(
    callsign: Address | None, settings: LinkSettings, modem: Modem, monitors: bool
) -> LinkSession:
    monitor = Monitor()

    def show(frame: bytes, is_sent: bool) -> None:
        if monitors:
            note(f"{'sent' if is_sent else 'heard'}: {monitor.text(frame)}")

    return LinkSession(own_address(callsign), settings, modem, show)


_RECOVERY = click.Choice([recovery.value for recovery in Recovery], case_sensitive=False)
_BYTES = click.IntRange(1, MAX_INFO_BYTES)
_settings_options = option_group(
    "settings",
    _settings,
    click.option("--modulo", type=click.Choice(["8", "128"]), default="128", show_default=True),
    setting("--recovery", "recovery", _RECOVERY, LinkSettings.recovery.value, "Of lost frames."),
    click.option("--window", type=int, help="Frames that may await acknowledgement [up to 32]."),
    setting(
        "--frame-bytes", "frame_bytes", _BYTES, LinkSettings.frame_bytes, "Of payload, at most."
    ),
    setting("--retries", "retries", click.IntRange(1, 1000), LinkSettings.retries, "At most."),
)


# Hands the command `session`, a LinkSession that has not been entered.
session_options = stacked(
    click.option("--from", "callsign", type=ADDRESS, help="Your call sign."),
    click.option("--monitor", "monitors", is_flag=True, help="Show every frame on stderr."),
    click.option("--kiss", "tnc", metavar="HOST:PORT|DEVICE", help="Use this TNC as the modem."),
    setting("--serial-baud", "serial_baud", int, Modem.serial_baud, "Of its port."),
    *(_settings_options, modem_options),
    *(option_group("modem", Modem), option_group("session", _session)),
)
