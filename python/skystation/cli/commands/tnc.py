# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation tnc`."""

import time
from dataclasses import replace
from typing import Any

import click

from ...base.network import LOOPBACK
from ...base.terminal import note
from ...config.outputs import OutputSettings
from ...link import kiss
from ...link.address import Address
from ...modes.transmitters import Transmitter
from ...outputs import open_outputs
from ...outputs.printer import Printer
from ...results.heard import Frame
from ...transmission.transceiver.wiring import HostPort, Wiring
from ..interrupts import stop_request
from ..options.common import endpoint_type, setting
from ..options.modem import ADDRESS, modem_options, own_address
from ..options.outputs import output_options
from ..unblocking import unblock_terminal

_POLL_S = 0.1


@click.command("tnc")
@click.option(
    "--from", "callsign", type=ADDRESS, help="Your call sign. A radio sends only with it."
)
@setting(
    "--listen",
    "listen",
    endpoint_type(kiss.TCP_PORT),
    f"{LOOPBACK}:{kiss.TCP_PORT}",
    "Whoever can reach this port can transmit.",
)
@click.option("--pass-repaired", is_flag=True, help="Mend damaged frames, and pass them on too.")
@output_options
@modem_options
def command(
    callsign: Address | None,
    listen: HostPort,
    pass_repaired: bool,
    printer: Printer,
    destinations: OutputSettings,
    mode: Transmitter,
    wiring: Wiring,
    access: dict[str, Any],
) -> None:
    """Be a KISS modem on TCP for other programs.

    It works on a sound card (--audio-in, --audio-out), on GQRX's UDP audio (--udp-in) or on a radio
    (--freq). What it hears is printed too. Ctrl-C ends it.
    """
    if wiring.has_audio_output or wiring.transmit_hz:
        callsign = own_address(callsign)
    wiring.check(transmits=bool(callsign))
    from ... import _native
    from ...base.ports import from_pdu
    from ...blocks.link.kiss_server import kiss_server
    from ...transmission.transceiver.modem import Transceiver

    should_stop, (host, port) = stop_request(), listen
    unblock_terminal(should_stop)
    server = kiss_server(mode, port, host, str(callsign or ""), pass_repaired, **access)
    modem = Transceiver(mode, wiring, transmits=bool(callsign), repair=pass_repaired)
    modem.attach(server)
    sent = _native.message_queue()
    modem.flowgraph.msg_connect(server, "sent" if callsign else "frames", sent, "in")
    server.confirm_by(modem.bursts_sent)
    destinations = destinations.changed_by(OutputSettings(keep_repaired=pass_repaired))
    with open_outputs(destinations, printer) as outputs, modem:
        role = f"sending as {callsign}" if callsign else "receiving only"
        note(f"KISS on {host}:{server.port()}; {mode.name}, {modem.description}, {role}")
        while not should_stop():
            time.sleep(_POLL_S)
            for heard in modem.poll():
                outputs.report(replace(heard, time_s=heard.time_s or time.time()))  # audio has none
            while (pdu := sent.pop()) is not None:
                frame = Frame(from_pdu(pdu)[0], mode.name, time_s=time.time(), is_sent=True)
                if callsign:
                    outputs.report(frame)
                else:
                    note(f"not sent, for want of --from: {frame.body()}")
