# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs gr_satellites. Version 4.4 looks for some of GNU Radio's names where 3.9 had them."""

import runpy
import shutil

from gnuradio import blocks, gr, network, pdu

_MOVED = {
    gr.types: ("byte_t", "float_t", "complex_t"),
    pdu: ("pdu_to_tagged_stream", "tagged_stream_to_pdu"),
    network: ("socket_pdu",),
}


def restore_old_names() -> None:
    for module, names in _MOVED.items():
        for name in names:
            setattr(blocks, name, getattr(module, name))


if __name__ == "__main__":
    restore_old_names()
    runpy.run_path(shutil.which("gr_satellites") or "gr_satellites", run_name="__main__")
