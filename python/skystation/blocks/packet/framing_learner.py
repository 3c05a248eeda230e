# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft bits to a description of their framing."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...base.files import atomic_write
from ...learning.bursts import Symbols
from ...learning.report import as_satyaml, report_on
from ...learning.search import learn_framing
from ...modes.transmitters import Transmitter, parse_packet_mode

log = logging.getLogger(__name__)

MOST_SYMBOLS = 1_000_000  # They hold far more packets than a search looks at.
_LEAST_RUN_SYMBOLS = 128
_CONTINUES = 2  # in the tag soft_run


class framing_learner(gr.sync_block):
    """Keeps a demodulator's first million soft bits, and works their framing out when it stops.

    `mode` gives the modulation and the baud rate, as in fsk9600. The findings are printed, and a
    description is written to `path` as SatYAML. With no path, the bits are only kept in `runs`.
    """

    def __init__(self, mode: str | Transmitter, path: str | Path = "") -> None:
        super().__init__("framing_learner", [np.float32], None)
        self._signal, self._path = parse_packet_mode(mode), path
        self._pieces: dict[int, list[Symbols]] = {0: []}  # of each detector's latest run
        self._ended: list[Symbols] = []
        self._detector = self._count = 0

    @property
    def is_full(self) -> bool:
        return self._count >= MOST_SYMBOLS

    @property
    def runs(self) -> list[Symbols]:
        """The unbroken stretches of bits."""
        latest = (np.concatenate(pieces) for pieces in self._pieces.values() if pieces)
        return [one for one in (*self._ended, *latest) if len(one) >= _LEAST_RUN_SYMBOLS]

    def work(self, input_items: Any, output_items: Any) -> int:
        symbols, done = input_items[0], 0
        if self.is_full:
            return len(symbols)
        for tag in self.get_tags_in_window(0, 0, len(symbols), pmt.intern("soft_run")):
            start, about = tag.offset - self.nitems_read(0), pmt.f64vector_elements(tag.value)
            self._pieces[self._detector].append(symbols[done:start].copy())
            done, self._detector = start, int(about[1])
            pieces = self._pieces.setdefault(self._detector, [])
            if pieces and not about[_CONTINUES]:
                self._ended.append(np.concatenate(pieces))
                pieces.clear()
        self._pieces[self._detector].append(symbols[done:].copy())
        self._count += len(symbols)
        return len(symbols)

    def stop(self) -> bool:
        if self._path:
            report = report_on(self._signal, learn_framing(self.runs))
            print(*report.lines(), sep="\n", flush=True)
            try:
                if report.transmitter:
                    atomic_write(Path(self._path), as_satyaml(Path(self._path).stem, [report]))
            except OSError as error:
                log.error("%s: cannot be written: %s", self._path, error.strerror)
        return True
