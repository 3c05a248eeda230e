# SPDX-License-Identifier: GPL-3.0-or-later
"""The sending end of the picture experiment."""

from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...products.pictures.raster import load_pixels, picture_bits
from ..forgiving import forgiving


@forgiving(start_time_s=(0, 1e11))
class picture_source(gr.sync_block):
    """Gives a 160×128 picture as uncoded bits, again and again, for `picture_meter`.

    An empty `path` is the built-in picture, and `caption` is written in its corner. A
    `start_time_s` (Unix) becomes a `tx_time` tag on the first bit.
    """

    def __init__(self, path: str | Path = "", caption: str = "", start_time_s: float = 0) -> None:
        super().__init__("picture_source", None, [np.uint8])
        self._bits = picture_bits(load_pixels(path, caption))
        self.set_start_time_s(start_time_s)

    def set_start_time_s(self, start_time_s: float) -> None:
        """Counts only until the flowgraph starts."""
        self._start_time_s = start_time_s

    def work(self, input_items: Any, output_items: Any) -> int:
        if self._start_time_s > 0 and not self.nitems_written(0):
            whole, part = divmod(self._start_time_s, 1)
            when = pmt.make_tuple(pmt.from_uint64(int(whole)), pmt.from_double(part))
            self.add_item_tag(0, 0, pmt.intern("tx_time"), when)
        bits = self._bits[self.nitems_written(0) % len(self._bits) :][: len(output_items[0])]
        output_items[0][: len(bits)] = bits
        return len(bits)
