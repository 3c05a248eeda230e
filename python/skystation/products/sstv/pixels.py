# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture from the tones of its lines. Each line's own noise sets how much it is smoothed."""

import numpy as np
from PIL import Image

from ...modes.sstv import BLACK_HZ, WHITE_HZ, Scan, SstvMode
from .denoising import denoised
from .timing import PER_MS, RATE_HZ, Baseband, Floats, Lines, pieces, shifted

_MARGIN = 32  # samples at each end of a cycle, for the filter to settle
_OVERSAMPLING = 3
_CYCLES_AT_ONCE = 32  # This bounds the memory.
# A noisy line gets a narrower filter, which keeps its tone above the threshold of FM.
_SNRS_DB, _HALF_WIDTHS_HZ = (3, 12, 20, 28), (520, 750, 1100, 1800)
_SLOPE_HZ = 400
_SETTLING_CYCLES = 0.65  # of the filter's half width, in which it follows a step
# Its rows are brightness and two colour differences, in which a picture has less detail.
_FROM_RGB = np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])


def develop(
    baseband: Baseband, mode: SstvMode, lines: Lines, is_draft: bool = False
) -> tuple[Image.Image, float]:
    """The rows that were received, and the audio's SNR in dB. A draft keeps its noise."""
    baseband = shifted(baseband, -lines.tuning_hz)
    starts = lines.starts[:: mode.cycle_lines]
    batches = np.array_split(starts, -(-len(starts) // _CYCLES_AT_ONCE))
    parts = [_read_cycles(baseband, mode, batch, lines.length) for batch in batches]
    planes = np.concatenate([part[0] for part in parts], axis=1)
    levels = planes.real if is_draft else _without_noise(planes, mode)
    pixels = np.stack([*(levels + 127.5)], axis=2).round().clip(0, 255).astype(np.uint8)
    snr_db = float(np.median(np.concatenate([part[1] for part in parts])))
    return Image.frombytes(mode.colours, pixels.shape[1::-1], pixels.tobytes()).convert(
        "RGB"
    ), snr_db


def _read_cycles(
    baseband: Baseband, mode: SstvMode, starts: Floats, line_length: float
) -> tuple[Baseband, Floats]:
    """The planes' levels about grey, and each cycle's SNR.

    The levels come from the phase. Noise moves the envelope as much, and the picture hardly does,
    so the same reading of the envelope is a sample of the noise. That is the imaginary part.
    """
    size = 256 * int((mode.cycle_lines * line_length + 2 * _MARGIN) // 256 + 1)
    rows = pieces(baseband, starts - _MARGIN, size)
    rows = rows / (np.abs(rows).max(axis=1, keepdims=True) + np.float32(1e-30))
    snrs_db = _snrs_db(rows)
    hz = np.fft.fftfreq(size, 1 / RATE_HZ)
    half_widths_hz = np.interp(snrs_db, _SNRS_DB, _HALF_WIDTHS_HZ)[:, None]
    gains = np.clip(0.5 + (half_widths_hz - np.abs(hz)) / _SLOPE_HZ, 0, 1)
    late = (starts - np.rint(starts))[:, None]
    spectra = np.fft.fft(rows) * gains * np.exp(2j * np.pi * hz / RATE_HZ * late)
    padding = np.zeros((len(rows), (_OVERSAMPLING - 1) * size))
    fine = np.fft.ifft(np.hstack([spectra[:, : size // 2], padding, spectra[:, size // 2 :]]))
    fine = fine.astype(np.complex64)
    phases = np.cumsum(np.angle(fine * np.roll(fine, 1, axis=1).conj()), axis=1, dtype=float)
    course = phases + 1j * np.log(np.abs(fine) + 1e-6)

    planes = np.zeros((3, len(rows) * mode.cycle_rows, mode.width), np.complex64)
    per_ms, at_ms = line_length / mode.line_ms, 0.0
    for part in mode.cycle():
        if isinstance(part, Scan):
            edges_ms = at_ms + np.linspace(0, part.ms, mode.width + 1)
            whole, share = np.divmod((_MARGIN + edges_ms * per_ms) * _OVERSAMPLING, 1)
            before = whole.astype(int)
            at_edges = course[:, before] * (1 - share) + course[:, before + 1] * share
            tones_hz = np.diff(at_edges) / (2 * np.pi * part.ms / 1000 / mode.width)
            _mend_ends(
                tones_hz.real, _SETTLING_CYCLES / half_widths_hz * 1000 * mode.width / part.ms
            )
            for row in part.rows:
                planes[part.plane, row :: mode.cycle_rows] = tones_hz * 255 / (WHITE_HZ - BLACK_HZ)
        at_ms += part.ms
    return planes, snrs_db


def _mend_ends(scans: Floats, settling_pixels: Floats) -> None:
    """Gives the pixels at each end of a scan the mean of as many further in.

    The filter has mixed them with the tone beside the scan. In a colour difference, a sync pulse
    would show as a green edge.
    """
    counts, places = np.rint(settling_pixels), np.arange(scans.shape[1])
    is_mixed = places < counts
    is_next = (places < 2 * counts) & ~is_mixed
    for inwards in scans, scans[:, ::-1]:
        means = inwards.sum(axis=1, where=is_next, keepdims=True) / np.maximum(counts, 1)
        np.copyto(inwards, means, where=is_mixed)


def _snrs_db(rows: Baseband) -> Floats:
    """From the envelope's moments in short pieces, so that fading does not count as noise."""
    powers = np.abs(rows.reshape(len(rows), -1, 16 * PER_MS)).astype(float) ** 2
    spread = np.median(powers.var(axis=2) / (powers.mean(axis=2) ** 2 + 1e-30), axis=1)
    signal = np.sqrt(np.clip(1 - spread, 0.01, 1 - 1e-5))
    snrs_db: Floats = 10 * np.log10(signal / (1 - signal))
    return snrs_db


def _without_noise(planes: Baseband, mode: SstvMode) -> Floats:
    if mode.colours == "RGB":
        cleaned = [denoised(one.real, one.imag) for one in np.tensordot(_FROM_RGB, planes, 1)]
        return np.tensordot(_FROM_RGB.T, cleaned, 1)
    shared = mode.cycle_rows
    colours = [denoised(one.real, one.imag).repeat(shared, 0) for one in planes[1:, ::shared]]
    return np.stack([denoised(planes[0].real, planes[0].imag), *colours])
