# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation link send`."""

import time
from pathlib import Path

import click

from ...base.errors import Failure, InputError
from ...base.terminal import emit, progress
from ...base.text import printable, read_bytes
from ...link.address import Address
from ...link.parcels import MAX_PARCEL_BYTES, Parcel, ParcelKind
from ...link.transfer import Sender
from ...transmission.transceiver.link_session import LinkSession
from ..interrupts import until_interrupted
from ..options.common import FILE, json_option
from ..options.link import session_options, via_option
from ..options.modem import ADDRESS

MOST_TOTAL_BYTES = 4 * MAX_PARCEL_BYTES


@click.command("send")
@click.option("--to", "remote", type=ADDRESS, required=True, help="The station that listens.")
@via_option
@click.option("--text", "texts", multiple=True, help="A text to send. It may be repeated.")
@click.option("--file", "files", type=FILE, multiple=True, help="A file. It may be repeated.")
@json_option
@session_options
def command(
    remote: Address,
    path: tuple[Address, ...],
    texts: tuple[str, ...],
    files: tuple[Path, ...],
    as_json: bool,
    session: LinkSession,
) -> None:
    """Send texts and files to a station that runs `link listen`.

    The status is 0 only if it has checked them all and given a receipt for each.
    """
    parcels = _pack(texts, files)
    sender = Sender(session.endpoint.connect(remote, path), parcels)
    reported = 0
    with until_interrupted(), session, progress(f"Sending to {remote}") as show:
        started_s = time.monotonic()
        while not sender.link.ending:
            now_s = session.turn()
            sender.step(now_s)
            show(1 - sender.link.pending_bytes / sender.total_bytes)
            for parcel in parcels[reported : sender.delivered]:
                _report_delivery(parcel, remote, now_s - started_s, as_json)
                reported += 1
    if missing := parcels[reported:]:
        reason = sender.failure or "interrupted"
        for parcel in missing if as_json else ():
            emit({**_about(parcel, remote), "delivered": False, "reason": reason})
        more = f" and {len(missing) - 1} more" if missing[1:] else ""
        raise Failure(f"{missing[0].name or 'the text'}{more} not delivered: {reason}")


def _pack(texts: tuple[str, ...], files: tuple[Path, ...]) -> list[Parcel]:
    if not (texts or files):
        raise InputError("give something to send, with --text or --file")
    parcels, total_bytes = [Parcel.text(text) for text in texts], 0
    for file in files:
        parcels.append(Parcel(ParcelKind.FILE, read_bytes(file, MAX_PARCEL_BYTES), file.name))
        total_bytes += len(parcels[-1].content)
        if total_bytes > MOST_TOTAL_BYTES:
            raise InputError(f"the files come to over {MOST_TOTAL_BYTES >> 20} MiB; send fewer")
    return parcels


def _about(parcel: Parcel, remote: Address) -> dict[str, object]:
    name = {"name": parcel.name} if parcel.kind is ParcelKind.FILE else {}
    kind = parcel.kind.name.lower()
    return {"destination": str(remote), "kind": kind, **name, "bytes": len(parcel.content)}


def _report_delivery(parcel: Parcel, remote: Address, elapsed_s: float, as_json: bool) -> None:
    if as_json:
        emit({**_about(parcel, remote), "delivered": True, "elapsed_s": round(elapsed_s, 2)})
    else:
        what = f"{printable(parcel.name or 'the text')} ({len(parcel.content):,} bytes)"
        print(f"{remote} has {what}, after {elapsed_s:.1f} s", flush=True)
