# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes noise out of one plane of a picture, by shrinking the cosine transforms of its tiles."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Plane = NDArray[np.floating[Any]]

_SIDE = 16
_SHIFTS = [(2 * n, 6 * n % _SIDE) for n in range(_SIDE // 2)]  # of the grid, to hide its seams
_THRESHOLD = 2.3  # standard deviations, at which half of a coefficient is kept
_MEDIAN_OF_SQUARE = 0.455  # of Gaussian noise with unit variance

_places = np.arange(_SIDE)
_COSINES = np.cos(np.pi * np.outer(_places, _places + 0.5) / _SIDE).astype(np.float32)
_COSINES /= np.linalg.norm(_COSINES, axis=1, keepdims=True)


def denoised(plane: Plane, noise: Plane) -> Plane:
    """`noise` is another plane, with at least as much noise in each row and at each frequency."""
    total = np.zeros(plane.shape, np.float32)
    for down, right in _SHIFTS:
        tiles = _transformed(plane, down, right)
        # Rows have independent noise, so what changes fastest between them bounds it too.
        between_rows = np.median(tiles[:, -_SIDE // 4 :] ** 2, axis=(1, 2), keepdims=True)
        sampled = np.mean(_transformed(noise, down, right) ** 2, axis=(1, 2), keepdims=True)
        variances = np.minimum(1.2 * between_rows / _MEDIAN_OF_SQUARE, 1.5 * sampled)
        ratios = np.square(np.minimum(tiles**2 / (_THRESHOLD**2 * variances + 1e-6), 1e3))
        gains = ratios / (1 + ratios)
        gains[:, 0, :, 0] = 1
        total += _restored(tiles * gains)[down:, right:][: plane.shape[0], : plane.shape[1]]
    return total / len(_SHIFTS)


def _transformed(plane: Plane, down: int, right: int) -> Plane:
    """Its axes are the tile's row, the vertical frequency, its column and the horizontal one."""
    height, width = plane.shape
    margins = (down, -(height + down) % _SIDE), (right, -(width + right) % _SIDE)
    padded = np.pad(plane.astype(np.float32), margins, "symmetric")
    bands = _COSINES @ padded.reshape(-1, _SIDE, padded.shape[1])
    tiles: Plane = bands.reshape(len(bands), _SIDE, -1, _SIDE) @ _COSINES.T
    return tiles


def _restored(tiles: Plane) -> Plane:
    bands: Plane = _COSINES.T @ (tiles @ _COSINES).reshape(len(tiles), _SIDE, -1)
    return bands.reshape(-1, bands.shape[2])
