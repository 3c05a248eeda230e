# SPDX-License-Identifier: GPL-3.0-or-later
"""A pass's spectra as a picture, with time across and frequency up."""

import io

import numpy as np
from PIL import Image

from ...logs.folder import StationFolder
from ...logs.recorded import RecordedPass
from ...logs.records import PassRecord
from ...logs.trace import BINS, STEP_DB, Spectrum, read_trace, step_s

LEAST_RANGE_DB = 8  # so that noise alone stays dark
_COLOURS = {
    0.00: (9, 16, 38),
    0.10: (17, 36, 84),
    0.32: (24, 98, 160),
    0.56: (34, 184, 176),
    0.80: (190, 232, 108),
    1.00: (255, 250, 214),
}
_UNHEARD = 5, 8, 17


def waterfall_png(folder: StationFolder, one: PassRecord) -> bytes:
    """Each column takes the nearest spectrum, and is blank where there is none."""
    rows = sorted(read_trace(folder, one).spectra or RecordedPass(folder, one).spectra())
    rows = rows or [Spectrum(-1, 0, 1, bytes(BINS))]
    times_s = np.array([row.time_s for row in rows])
    levels = np.frombuffer(b"".join(row.levels for row in rows), np.uint8).reshape(-1, BINS)
    width_s = step_s(one.end_s - one.start_s)
    if len(rows) > 1:
        width_s = max(width_s, round(np.median(np.diff(times_s))))
    columns_s = np.arange(one.start_s, one.end_s, width_s) + width_s / 2
    nearest = np.searchsorted((times_s[1:] + times_s[:-1]) / 2, columns_s)
    brightest = max(np.percentile(levels.max(axis=1), 97), LEAST_RANGE_DB / STEP_DB)
    shades = 1 + np.minimum(levels[nearest] / brightest, 1) * 254
    shades[np.abs(times_s[nearest] - columns_s) > 2.5 * width_s] = 0
    ramp = [
        np.interp(np.linspace(0, 1, 255), list(_COLOURS), part)
        for part in zip(*_COLOURS.values(), strict=True)
    ]
    picture = Image.fromarray(np.ascontiguousarray(shades.T[::-1]).astype(np.uint8))
    picture.putpalette(bytes(_UNHEARD) + np.transpose(ramp).astype(np.uint8).tobytes())
    picture.save(encoded := io.BytesIO(), "PNG", compress_level=3)
    return encoded.getvalue()
