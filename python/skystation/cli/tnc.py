# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation tnc`."""

import time
from typing import Any

import click

from ..link import kiss
from ..link.address import Address
from ..link.monitor import monitor_text
from ..modes import Mode
from ..network import LOOPBACK
from ..station.wiring import HostPort, Wiring
from .interrupts import stop_request
from .modem_options import ADDRESS, endpoint_type, modem_options, own_address
from .output import note
from .reception_options import Reporter, reporter_options

_POLL_S = 0.1


@click.command("tnc")
@click.option(
    "--from", "callsign", type=ADDRESS, help="Your call sign. A radio sends only with it."
)
@click.option(
    "--listen",
    type=endpoint_type(kiss.TCP_PORT),
    default=f"{LOOPBACK}:{kiss.TCP_PORT}",
    show_default=True,
    help="Whoever can reach this port can transmit.",
)
@click.option("--pass-repaired", is_flag=True, help="Mend damaged frames, and pass them on too.")
@modem_options
@reporter_options
def command(
    callsign: Address | None,
    listen: HostPort,
    pass_repaired: bool,
    mode: Mode,
    wiring: Wiring,
    access: dict[str, Any],
    reporter: Reporter,
) -> None:
    """Be a KISS modem on TCP for other programs.

    It works on a sound card (--audio-in, --audio-out), on GQRX's UDP audio (--udp-in) or on a radio
    (--freq). What it hears is printed too. Ctrl-C ends it.
    """
    if wiring.has_audio_output or wiring.transmit_hz:
        callsign = own_address(callsign)
    wiring.check(transmits=bool(callsign))
    from .. import _native
    from ..blocks.kiss_server import kiss_server
    from ..station.transceiver import Transceiver

    should_stop, (host, port) = stop_request(), listen
    server = kiss_server(mode, port, host, str(callsign or ""), pass_repaired, **access)
    modem = Transceiver(mode, wiring, transmits=bool(callsign), repair=pass_repaired)
    modem.attach(server)
    sent = _native.message_queue()
    modem.flowgraph.msg_connect(server, "frames", sent, "in")
    with reporter, modem:
        role = f"sending as {callsign}" if callsign else "receiving only"
        note(f"KISS on {host}:{server.port()}; {mode.name}, {modem.description}, {role}")
        while not should_stop():
            time.sleep(_POLL_S)
            for heard in modem.poll():
                reporter.report(heard)
            _show_sent(sent, "sent" if callsign else "not sent, for want of --from")


def _show_sent(queue: Any, label: str) -> None:
    from ..blocks.ports import from_pdu

    while (pdu := queue.pop()) is not None:
        note(f"{label}: {monitor_text(from_pdu(pdu)[0])}")
