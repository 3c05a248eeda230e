# SPDX-License-Identifier: GPL-3.0-or-later
"""What it costs to make packets, files and pictures out of frames."""

import random
from collections.abc import Iterable, Iterator
from pathlib import Path

from gnuradio.skystation.link import kiss
from gnuradio.skystation.products.files import cfdp
from gnuradio.skystation.products.packets.space_packets import space_packet
from gnuradio.skystation.products.packets.transfer_frames import tm_frames
from gnuradio.skystation.products.pictures import lrpt, ssdv
from gnuradio.skystation.products.pictures.files import built_in_picture

from tools import skystation, table


def measure(scratch: Path) -> str:
    inputs = {
        "A 1 MB file, as CFDP in TM frames of 892 bytes": _file_frames(1_000_000),
        "A 100 MB file, the same way": _file_frames(100_000_000),
        "SSDV, 2048×1632": ssdv.packets_for(built_in_picture(2048), "N0CALL"),
        "14 minutes of Meteor": lrpt.frames_for(built_in_picture(1568).resize((1568, 5456))),
    }
    rows = [_row(name, frames, scratch / str(n)) for n, (name, frames) in enumerate(inputs.items())]
    method = (
        "`decode --json` reads a KISS file of the frames, and saves what they hold. The receiver "
        "takes no part. The times include the command's start and the JSON of every frame."
    )
    headings = "Frames of", "Frames", "CPU time (s)", "Peak memory (MB)"
    return "\n\n".join(["## Files and pictures", method, table(headings, rows)])


def _file_frames(size_bytes: int) -> Iterator[bytes]:
    pdus = cfdp.pdus(random.Random(1).randbytes(size_bytes), "data.bin", 1000, 1, 1)
    return tm_frames((space_packet(1, count, pdu) for count, pdu in enumerate(pdus)), 892, 1)


def _row(name: str, frames: Iterable[bytes], folder: Path) -> list[str]:
    with (path := folder.with_suffix(".kiss")).open("wb") as file:
        file.writelines(map(kiss.encode, frames))
    done = skystation("decode", path, "--pictures", folder)
    if not any(folder.glob("[!.]*")) or any(folder.glob("*.gaps")):
        raise RuntimeError(f"{name}: did not come out whole")
    return [name, f"{len(done.stdout.splitlines()):,}", f"{done.cpu_s:.2f}", f"{done.peak_mb:.0f}"]
