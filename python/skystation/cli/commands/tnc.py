# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation tnc`."""

import time
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ...heard import HeardFrame
from ...link import kiss
from ...link.address import Address
from ...link.frame_files import PcapFile
from ...link.monitor import Monitor
from ...network import LOOPBACK
from ...terminal import emit, note
from ...transceiver.wiring import HostPort, Wiring
from ...transmitters import Mode
from ..interrupts import stop_request
from ..options.common import FILE, json_option
from ..options.modem import ADDRESS, endpoint_type, modem_options, own_address

_POLL_S = 0.1


class _Traffic:
    """Shows and keeps the frames in both directions."""

    def __init__(self, as_json: bool, pcap: PcapFile | None, transmits: bool) -> None:
        self._as_json, self._pcap, self._transmits = as_json, pcap, transmits
        self._monitor = Monitor()

    def heard(self, frame: HeardFrame) -> None:
        frame = replace(frame, time_s=frame.time_s or time.time())  # audio carries no time
        if self._as_json:
            emit(frame.as_json())
        else:
            print(frame.as_text(self._monitor), flush=True)
        if self._pcap:
            self._pcap.write(frame.data, frame.time_s)

    def sent(self, data: bytes) -> None:
        label = "sent" if self._transmits else "not sent, for want of --from"
        note(f"{label}: {self._monitor.text(data)}")
        if self._pcap and self._transmits:
            self._pcap.write(data, time.time())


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
@json_option
@click.option("--pcap-out", type=FILE, help="Add what is heard and sent to this Wireshark file.")
@modem_options
def command(
    callsign: Address | None,
    listen: HostPort,
    pass_repaired: bool,
    as_json: bool,
    pcap_out: Path | None,
    mode: Mode,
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
    from ...blocks.kiss_server import kiss_server
    from ...ports import from_pdu
    from ...transceiver.modem import Transceiver

    should_stop, (host, port) = stop_request(), listen
    server = kiss_server(mode, port, host, str(callsign or ""), pass_repaired, **access)
    modem = Transceiver(mode, wiring, transmits=bool(callsign), repair=pass_repaired)
    modem.attach(server)
    sent = _native.message_queue()
    modem.flowgraph.msg_connect(server, "frames", sent, "in")
    with PcapFile(pcap_out) if pcap_out else nullcontext() as pcap, modem:
        traffic = _Traffic(as_json, pcap, bool(callsign))
        role = f"sending as {callsign}" if callsign else "receiving only"
        note(f"KISS on {host}:{server.port()}; {mode.name}, {modem.description}, {role}")
        while not should_stop():
            time.sleep(_POLL_S)
            for heard in modem.poll():
                traffic.heard(heard)
            while (pdu := sent.pop()) is not None:
                traffic.sent(from_pdu(pdu)[0])
