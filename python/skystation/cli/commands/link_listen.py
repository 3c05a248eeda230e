# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation link listen`."""

import hashlib
import sys
import time
from functools import partial
from pathlib import Path

import click

from ...base.errors import Failure
from ...base.terminal import emit, note, warn
from ...base.text import printable
from ...base.units import format_time
from ...link.callers import Caller
from ...link.connection import Connection
from ...link.inbox import Inbox
from ...link.lines import printable_lines
from ...link.parcels import Parcel, ParcelKind
from ...transmission.transceiver.link_session import LinkSession
from ..interrupts import until_interrupted
from ..options.common import FOLDER, json_option
from ..options.link import session_options

MOST_CALLERS = 8


class _Desk:
    """Shows and keeps what callers send."""

    def __init__(self, inbox: Inbox | None, as_json: bool) -> None:
        self._inbox, self._as_json = inbox, as_json

    def greet(self, link: Connection) -> Caller:
        note(f"{link.remote} connected")
        source = str(link.remote)
        return Caller(link, partial(self._keep, source), partial(self._show_line, source))

    def see_off(self, caller: Caller) -> None:
        note(caller.link.epitaph)
        if caller.failure:
            warn(f"a transfer from {caller.link.remote} failed: {caller.failure}")
            self._report(str(caller.link.remote), None, kind="failure", reason=caller.failure)

    def _keep(self, source: str, parcel: Parcel) -> None:
        if parcel.kind is ParcelKind.TEXT:
            text = parcel.content.decode("utf-8", "replace")
            # Indented, so that no line can pass for another station's.
            lines = printable_lines(text).removesuffix("\n").replace("\n", "\n  ")
            self._report(source, f"{source}: {lines}", kind="text", text=text)
            return
        if self._inbox is None:
            raise Failure("this station takes no files (`link listen` has no --out)")
        path, size = self._inbox.save(parcel.name, parcel.content), len(parcel.content)
        line = printable(f"{source} sent {path} ({size:,} bytes)")
        digest = hashlib.sha256(parcel.content).hexdigest()
        self._report(source, line, kind="file", path=str(path), bytes=size, sha256=digest)

    def _show_line(self, source: str, line: str) -> None:
        self._report(source, f"{source}: {printable_lines(line)}", kind="line", text=line)

    def _report(self, source: str, line: str | None, **fields: object) -> None:
        if self._as_json:
            emit({"time": format_time(time.time()), "source": source, **fields})
        elif line is not None:
            print(line, flush=True)


@click.command("listen")
@click.option("--out", "folder", type=FOLDER, help="Keep files here. Without it, they are refused.")
@click.option(
    "--once", is_flag=True, help="End after one caller, with status 1 if a transfer failed."
)
@json_option
@session_options
def command(folder: Path | None, once: bool, as_json: bool, session: LinkSession) -> None:
    """Answer calls, print texts and keep files.

    A file appears only once it is whole and checked, and never replaces another.
    """
    desk = _Desk(Inbox(folder) if folder else None, as_json)
    session.endpoint.most_callers = 1 if once else MOST_CALLERS
    callers: list[Caller] = []
    with until_interrupted(), session:
        note(f"listening as {session.endpoint.address}; {session.description}")
        while True:
            session.turn()
            callers += map(desk.greet, iter(session.endpoint.accept, None))
            for caller in list(callers):
                caller.step()
                if caller.link.ending:
                    callers.remove(caller)
                    desk.see_off(caller)
                    if once:
                        sys.exit(int(caller.failure is not None))
