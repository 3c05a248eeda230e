# SPDX-License-Identifier: GPL-3.0-or-later
"""How well each of many Doppler curves explains one transmitter's frequencies.

What a curve leaves is taken to be Gaussian: an unknown carrier, its drift and slow wander, the
elements' error along the orbit, and the error of each measurement. None of their sizes is known,
so the likelihood is averaged over several. A curve that needs large ones pays for that.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from .earth import Flags, Floats

CARRIER_DOUBT_HZ = 10_000  # far more than the rest, so that any carrier is about as likely
_NOISES_HZ = np.array([8.0, 40, 200])  # of a measurement, and of a transmitter from burst to burst
# Wander and drift per second, as shares of the carrier; the wander's time; and the elements' error.
_WANDERS, _DRIFTS_PER_S, _WANDERS_S, _LEADS_S = np.array(
    [
        (3e-8, 3e-10, 200, 1.5),  # a compensated crystal
        (1e-7, 3e-9, 200, 3),  # a bare one
        (1e-6, 3e-9, 200, 15),  # a loose fit: a wild crystal, or stale elements
        (1.5e-5, 0, 250, 0),  # the Doppler shift of a low pass that no element set gives
        (1.5e-5, 0, 90, 0),  # and of a high one
    ]
).T[:, :, None, None]
_LOOSE = 2
_SHARES_OF_OBJECTS = np.array([0.58, 0.4, 0.02])
_SHARES_OF_GROUND = np.array([0.9, 0.1])
_SHARES_OF_STRANGERS = np.array([0.5, 0.5])
_SHARE_OF_LOOKALIKES = 0.02  # of all low orbits in view, which one curve fits loosely


class Likelihoods(NamedTuple):
    """Natural logarithms of densities."""

    objects: Floats
    is_close: Flags  # whether each object fits better than loosely
    ground: float  # a steady frequency
    stranger: float  # any smooth curve


def likelihoods(times_s: Floats, freq_hz: Floats, shifts: Floats, slopes: Floats) -> Likelihoods:
    """`shifts` and their `slopes` per second have a row for each object, as InView gives them."""
    mean_hz, flat = freq_hz.mean(), np.zeros((1, len(times_s)))
    axes, strengths = _independent_parts(times_s)
    # From here on, arrays go by the kind of transmitter, then by curve, then by axis or noise.
    left_hz = (freq_hz / (1 + np.concatenate([flat, shifts])) - mean_hz) @ axes
    lead_hz = _LEADS_S * mean_hz * np.concatenate([flat, slopes]) @ axes
    weights = 1 / (mean_hz**2 * strengths[:, :, None] + _NOISES_HZ**2)

    # The error along the orbit adds one term of rank one (Sherman and Morrison).
    gain = 1 + lead_hz**2 @ weights
    misfit = left_hz**2 @ weights - ((left_hz * lead_hz) @ weights) ** 2 / gain
    spread = np.log(gain) + np.log(2 * np.pi / weights).sum(axis=1, keepdims=True)
    spread += np.log(2 * np.pi * len(times_s) * CARRIER_DOUBT_HZ**2)
    by_kind = (log_sum(-(misfit + spread) / 2) - np.log(len(_NOISES_HZ))).T

    objects = by_kind[1:, : _LOOSE + 1] + np.log(_SHARES_OF_OBJECTS)
    smooth = log_sum(by_kind[0, _LOOSE + 1 :] + np.log(_SHARES_OF_STRANGERS))
    # Low orbits' curves are much alike, so an unknown one is often a known one, loosely fitted.
    lookalike = by_kind[1:, _LOOSE].max(initial=-np.inf) + np.log(_SHARE_OF_LOOKALIKES)
    return Likelihoods(
        log_sum(objects),
        objects.argmax(axis=1) < _LOOSE,
        float(log_sum(by_kind[0, :_LOOSE] + np.log(_SHARES_OF_GROUND))),
        float(np.logaddexp(smooth, lookalike)),
    )


def log_sum(logarithms: Floats) -> Floats:
    """The logarithm of the sum along the last axis."""
    most = logarithms.max(axis=-1)
    return most + np.log(np.exp(logarithms - most[..., None]).sum(axis=-1))


def _independent_parts(times_s: Floats) -> tuple[Floats, Floats]:
    """For each kind: axes along which its errors are independent, and their variances."""
    since_s = times_s - times_s.mean()
    apart = np.abs(since_s[:, None] - since_s) * np.sqrt(5) / _WANDERS_S
    wander = _WANDERS**2 * (1 + apart + apart**2 / 3) * np.exp(-apart)  # Matérn's, of order 5/2
    drift = _DRIFTS_PER_S**2 * np.outer(since_s, since_s)
    basis = _blind_to_the_carrier(len(times_s))
    strengths, axes = np.linalg.eigh(basis.T @ (wander + drift) @ basis)
    return basis @ axes, np.maximum(strengths, 0)


@cache
def _blind_to_the_carrier(count: int) -> Floats:
    """Orthonormal columns, each of which adds up to zero."""
    return np.linalg.qr(np.ones((count, 1)), mode="complete")[0][:, 1:]
