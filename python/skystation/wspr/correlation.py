# SPDX-License-Identifier: GPL-3.0-or-later
"""What the WSPR correlator found in one slot; its header describes each value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from numpy.typing import NDArray

from .spot import Spot

Array = NDArray[Any]

BAND_EDGE_HZ = 150
LEAST_PEAK_DB = -8  # that a candidate adds to the noise
HEADINGS = "Frequency, Hz", "SNR, dB", "DT, s", "Drift, Hz", "Sync", "Decoded there"
_SAME_HZ, _SAME_S = 1.2, 0.6  # under two steps of the search


@dataclass(frozen=True)
class Candidate:
    peak_hz: float
    snr_db: float
    freq_hz: float
    dt_s: float
    drift_hz: float
    sync: float
    tones: Array  # a row for each symbol
    surface: Array  # a row for each start

    @property
    def balances(self) -> Array:
        """(P1 + P3) - (P0 + P2) for each symbol, over the mean of all four's sum."""
        return self.tones @ [-1, 1, -1, 1] / self.tones.sum(axis=1).mean()

    def message_among(self, spots: Sequence[Spot], centre_hz: float = 0) -> str | None:
        """What the full decoder found here. `centre_hz` is the band's, in its input."""
        there = [
            spot
            for spot in spots
            if abs(spot.freq_offset_hz - centre_hz - self.freq_hz) < _SAME_HZ
            and abs(spot.dt_s - self.dt_s) < _SAME_S
        ]
        return max(there, key=lambda spot: spot.snr_db).message if there else None

    def cells(self, centre_hz: float, message: str | None) -> list[str]:
        """Under HEADINGS."""
        return [
            *(f"{centre_hz + self.freq_hz:.1f}", f"{self.snr_db:.1f}", f"{self.dt_s:+z.1f}"),
            *(f"{self.drift_hz:+z.0f}", f"{self.sync:.2f}", message or ""),
        ]


@dataclass(frozen=True)
class Correlation:
    offset_s: float
    centre_hz: float
    noise_db: float
    freqs_hz: Array
    times_s: Array
    dts_s: Array
    drifts_hz: Array
    sync_bits: Array
    spectra: Array  # a row for each time
    mean: Array
    smoothed: Array
    candidates: tuple[Candidate, ...]
    time_s: float | None = None

    @classmethod
    def from_dictionary(cls, entries: Mapping[str, Any]) -> Self:
        def rows(owner: Mapping[str, Any], **axes: str) -> dict[str, Any]:
            shaped = {
                name: owner[name].reshape(len(entries[axis]), -1) for name, axis in axes.items()
            }
            return {**owner, **shaped}

        found = (rows(one, tones="sync_bits", surface="dts_s") for one in entries["candidates"])
        candidates = tuple(Candidate(**one) for one in found)
        return cls(**rows({**entries, "candidates": candidates}, spectra="times_s"))
