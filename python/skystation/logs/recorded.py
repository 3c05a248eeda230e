# SPDX-License-Identifier: GPL-3.0-or-later
"""A waterfall from a pass's recording, for the passes of releases that kept no trace."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .folder import StationFolder
from .records import PassRecord, Record, parse_lines
from .trace import Spectrum, span_hz, spectrum_of, step_s

_POINTS = 1024
_LOOKS = 12  # for each row; a look at every sample would take seconds
_SAMPLE_BYTES = 4


class RecordedPass:
    def __init__(self, folder: StationFolder, one: PassRecord) -> None:
        self._one, self._parts = one, list[tuple[Path, Record]]()
        for name in (f"recordings/{Path(meta).stem}" for meta in one.recordings):
            text = b"".join(folder.lines(f"{name}.sigmf-meta"))
            meta, data = Record(next(parse_lines([text]), {})), folder.file(f"{name}.sigmf-data")
            rate_hz = meta.part("global").number("core:sample_rate") or 0
            if data and rate_hz > 0 and meta.part("global").text("core:datatype") == "ci16_le":
                self._parts.append((data, meta))
        freq_hz = one.number("freq_hz")
        self.span_hz = span_hz(freq_hz, 30_000) if freq_hz and self._parts else None

    def spectra(self) -> list[Spectrum]:
        return [row for data, meta in self._parts for row in self._rows(data, meta)]

    def _rows(self, data: Path, meta: Record) -> Iterator[Spectrum]:
        rate_hz, row_s = meta.part("global").keys["core:sample_rate"], self._row_s
        captures = [Record(one) for one in meta.items("captures") if isinstance(one, dict)]
        starts = [int(one.number("core:sample_start") or 0) for one in captures]
        ends = [*starts[1:], data.stat().st_size // _SAMPLE_BYTES]
        looks, window = np.linspace(0, row_s * rate_hz, _LOOKS, False), np.hanning(_POINTS)
        with data.open("rb", buffering=0) as file:
            for capture, start, end in zip(captures, starts, ends, strict=False):
                start_s, centre_hz = capture.time("core:datetime"), capture.number("core:frequency")
                if math.isnan(start_s) or not centre_hz or not self.span_hz:
                    continue
                for time_s in np.arange(self._one.start_s, self._one.end_s, row_s):
                    firsts = (start + (time_s - start_s) * rate_hz + looks).astype(int)
                    if 0 <= start <= firsts[0] and firsts[-1] + _POINTS <= min(end, ends[-1]):
                        size = _POINTS * _SAMPLE_BYTES
                        raw = b"".join(
                            os.pread(file.fileno(), size, _SAMPLE_BYTES * at) for at in firsts
                        )
                        samples = np.frombuffer(raw, "<i2").astype(float).view(complex)
                        bins = np.fft.fftshift(np.fft.fft(samples.reshape(-1, _POINTS) * window), 1)
                        power = np.mean(bins.real**2 + bins.imag**2, axis=0)
                        yield spectrum_of(
                            time_s + row_s / 2, power, centre_hz, rate_hz, self.span_hz
                        )

    @property
    def _row_s(self) -> int:
        return 2 * step_s(self._one.end_s - self._one.start_s)
