# SPDX-License-Identifier: GPL-3.0-or-later
"""What the `link` commands share: the call sign, the modem and the protocol's settings."""

import functools
from collections.abc import Callable
from typing import Any

import click

from ...link.address import Address, parse_path
from ...link.frames import MAX_INFO_BYTES
from ...link.monitor import Monitor
from ...link.settings import LinkSettings, Recovery
from ...terminal import note
from ...transceiver.link_session import LinkSession, Modem
from .common import Parsed, option_group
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


_settings_options = option_group(
    "settings",
    _settings,
    click.option("--modulo", type=click.Choice(["8", "128"]), default="128", show_default=True),
    click.option(
        "--recovery",
        type=click.Choice([recovery.value for recovery in Recovery], case_sensitive=False),
        default=LinkSettings.recovery.value,
        show_default=True,
    ),
    click.option("--window", type=int, help="Frames that may await acknowledgement [up to 32]."),
    click.option(
        "--frame-bytes",
        type=click.IntRange(1, MAX_INFO_BYTES),
        default=LinkSettings.frame_bytes,
        show_default=True,
        help="Of payload in a frame, at most.",
    ),
    click.option(
        "--retries", type=click.IntRange(1, 1000), default=LinkSettings.retries, show_default=True
    ),
)


def _own_options(command: Callable[..., Any]) -> Any:
    options = (
        click.option("--from", "callsign", type=ADDRESS, help="Your call sign."),
        click.option("--monitor", "monitors", is_flag=True, help="Show every frame on stderr."),
        click.option(
            "--kiss", "tnc", metavar="HOST:PORT|DEVICE", help="Use this TNC as the modem."
        ),
        click.option("--serial-baud", default=Modem.serial_baud, help="Of its port [9600]."),
    )
    return functools.reduce(lambda inner, option: option(inner), reversed(options), command)


def session_options(command: Callable[..., Any]) -> Any:
    """Hands the command `session`, a LinkSession that has not been entered."""
    opened = option_group("modem", Modem)(option_group("session", _session)(command))
    return _own_options(_settings_options(modem_options(opened)))
