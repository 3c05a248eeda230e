# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture as SSTV."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from ...modes.sstv import parse_sstv
from ...products.pictures.files import built_in_picture, read_picture
from ...products.sstv.tones import Transmission, check_rate

PAUSE_S = 3  # between repeats


class sstv_source(gr.sync_block):
    """Sends a picture once as a burst, or with `repeats` again and again in an unbroken stream.

    `mode` is a name such as `sstv-robot36`. IQ is FM, unless that ends in `-usb` or `-lsb`. With no
    `path`, it is the built-in picture. A burst may have a time, `start_s`, in Unix seconds.
    """

    def __init__(
        self,
        mode: str,
        sample_rate_hz: float,
        path: str | Path = "",
        callsign: str = "",
        is_iq: bool = True,
        repeats: bool = False,
        start_s: float | None = None,
    ) -> None:
        super().__init__("sstv_source", None, [np.complex64 if is_iq else np.float32])
        kind, modulation = parse_sstv(mode)
        self._form = sample_rate_hz, modulation if is_iq else None
        check_rate(*self._form)
        picture = read_picture(Path(path).expanduser()) if path else built_in_picture()
        self._transmission = Transmission(picture, kind, callsign)
        self._chunks = self._repeated() if repeats else self._transmission.chunks(*self._form)
        self._held: NDArray[Any] = np.zeros(0)
        last = self._transmission.sample_count(sample_rate_hz) - 1
        self._tags = [] if repeats else [(0, "tx_sob", pmt.PMT_T), (last, "tx_eob", pmt.PMT_T)]
        if start_s and not repeats:
            fraction, whole = math.modf(start_s)
            time = pmt.make_tuple(pmt.from_uint64(int(whole)), pmt.from_double(fraction))
            self._tags.append((0, "tx_time", time))

    def work(self, input_items: Any, output_items: Any) -> int:
        if not len(self._held):
            if (chunk := next(self._chunks, None)) is None:
                return -1
            self._held = chunk
        first, count = self.nitems_written(0), min(len(self._held), len(output_items[0]))
        output_items[0][:count], self._held = self._held[:count], self._held[count:]
        for offset, key, value in self._tags:
            if first <= offset < first + count:
                self.add_item_tag(0, offset, pmt.intern(key), value)
        return count

    def _repeated(self) -> Iterator[NDArray[Any]]:
        silence = np.zeros(round(self._form[0] / 100), np.float32)
        while True:
            yield from self._transmission.chunks(*self._form)
            yield from itertools.repeat(silence, 100 * PAUSE_S)
