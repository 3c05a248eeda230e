# SPDX-License-Identifier: GPL-3.0-or-later
"""How well each of many Doppler curves explains one transmitter's frequencies.

What a curve leaves is taken to be Gaussian: an unknown carrier, its slow wander, the elements'
error along the orbit, and the error of each measurement. None of their sizes is known, so the
likelihood is averaged over several. A curve that needs large ones pays for that.
"""

from typing import NamedTuple

import numpy as np

from .earth import Floats

CARRIER_DOUBT_HZ = 10_000  # far more than the rest, so that any carrier is about as likely
_NOISES_HZ = np.array([8.0, 40, 200])  # of a measurement, and of a transmitter from burst to burst
_WANDER_S = 200
# A compensated crystal and fresh elements; a plain crystal; and a bare one leaving eclipse, or
# stale elements. The last column is the Doppler shift of a low orbit that no element set gives.
_WANDERS = np.array([3e-8, 2e-7, 1e-6, 1.5e-5])  # of the carrier
_LEADS_S = np.array([1.5, 3, 20, 0])
_SHARES_OF_OBJECTS = np.array([0.6, 0.38, 0.02])
_SHARES_OF_GROUND = np.array([0.8, 0.2])


class Likelihoods(NamedTuple):
    """Natural logarithms of densities."""

    objects: Floats
    ground: float  # a steady frequency
    stranger: float  # any smooth curve


def likelihoods(times_s: Floats, freq_hz: Floats, shifts: Floats, slopes: Floats) -> Likelihoods:
    """`shifts` and their `slopes` per second have a row for each object, as InView gives them."""
    mean_hz, flat = freq_hz.mean(), np.zeros((1, len(times_s)))
    left_hz = freq_hz / (1 + np.concatenate([flat, shifts]))
    left_hz -= left_hz.mean(axis=1, keepdims=True)
    hz_per_s = mean_hz * np.concatenate([flat, slopes])

    apart = np.abs(times_s[:, None] - times_s) * np.sqrt(5) / _WANDER_S
    alike = (1 + apart + apart**2 / 3) * np.exp(-apart)  # Matérn's kernel of order 5/2
    # All the covariances share their eigenvectors once the unknown carrier is projected out.
    basis = np.linalg.qr(np.ones((len(times_s), 1)), mode="complete")[0][:, 1:]
    strengths, axes = np.linalg.eigh(basis.T @ alike @ basis)
    left_hz, hz_per_s = left_hz @ (basis @ axes), hz_per_s @ (basis @ axes)
    wander_hz2 = (mean_hz * _WANDERS[:, None, None]) ** 2 * np.maximum(strengths, 0)
    variances = wander_hz2 + _NOISES_HZ[:, None] ** 2  # by wander, noise and axis

    def weighted(products: Floats) -> Floats:
        return np.tensordot(products, 1 / variances, (1, 2))

    # The error along the orbit adds one term of rank one (Sherman and Morrison).
    leads_s2 = _LEADS_S[:, None] ** 2
    gain = 1 + leads_s2 * weighted(hz_per_s**2)
    misfit = weighted(left_hz**2) - leads_s2 * weighted(left_hz * hz_per_s) ** 2 / gain
    spread = np.log(gain) + np.log(2 * np.pi * variances).sum(axis=2)
    spread += np.log(2 * np.pi * len(times_s) * CARRIER_DOUBT_HZ**2)
    by_wander = log_sum(-(misfit + spread) / 2) - np.log(len(_NOISES_HZ))
    return Likelihoods(
        log_sum(by_wander[1:, :3] + np.log(_SHARES_OF_OBJECTS)),
        float(log_sum(by_wander[0, :2] + np.log(_SHARES_OF_GROUND))),
        float(by_wander[0, 3]),
    )


def log_sum(logarithms: Floats) -> Floats:
    """The logarithm of the sum along the last axis."""
    return np.logaddexp.reduce(logarithms, axis=-1)
