# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation link chat`."""

import os
import threading
from contextlib import suppress
from functools import partial

import click

from ...base.errors import Failure
from ...base.terminal import note
from ...link.address import Address
from ...link.connection import Connection, Ending, State
from ...link.lines import TextStream, printable_lines
from ...transmission.transceiver.link_session import LinkSession
from ..interrupts import until_interrupted
from ..options.link import session_options, via_option
from ..options.modem import ADDRESS

_MOST_PENDING_BYTES = 65_536  # past this, stdin is left unread


@click.command("chat")
@click.option("--to", "remote", type=ADDRESS, help="Call this station, or else wait for a call.")
@via_option
@session_options
def command(remote: Address | None, path: tuple[Address, ...], session: LinkSession) -> None:
    """Type to any AX.25 station, node or mailbox.

    Ctrl-D disconnects once all has been acknowledged, and Ctrl-C at once.
    """
    call = session.endpoint.connect(remote, path) if remote else None
    with until_interrupted(), session:
        doing = f"calling {remote}" if remote else "waiting for a call"
        note(f"{doing} as {session.endpoint.address}; {session.description}")
        link = call or _await_call(session)
        while link.state is State.CONNECTING:
            session.turn()
        if link.state is State.CONNECTED:
            note(f"connected to {link.remote}")
        _converse(session, link)
        if link.pending_bytes or link.ending not in (Ending.CLOSED, Ending.CLOSED_BY_PEER):
            raise Failure(link.epitaph)
        note(link.epitaph)


def _await_call(session: LinkSession) -> Connection:
    session.endpoint.most_callers = 1
    while not (link := session.endpoint.accept()):
        session.turn()
    session.endpoint.most_callers = 0
    return link


def _converse(session: LinkSession, link: Connection) -> None:
    has_room, heard = threading.Event(), TextStream()
    threading.Thread(target=_read_keyboard, args=(session, link, has_room), daemon=True).start()
    while True:
        print(printable_lines(heard.decode(link.read())), end="", flush=True)
        if link.ending:
            return
        if link.pending_bytes < _MOST_PENDING_BYTES:
            has_room.set()
        session.turn()


def _read_keyboard(session: LinkSession, link: Connection, has_room: threading.Event) -> None:
    typed = TextStream()
    with suppress(OSError):
        while has_room.wait() and (data := os.read(0, _MOST_PENDING_BYTES)):
            has_room.clear()
            # Packet stations end lines with a carriage return.
            session.post(partial(link.write, typed.decode(data).replace("\n", "\r").encode()))
    session.post(link.close)
