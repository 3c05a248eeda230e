# SPDX-License-Identifier: GPL-3.0-or-later
"""The same orbit, stated at another epoch."""

import cmath
import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from .earth import DAY_S, GRAVITY_KM3_S2
from .elements import ElementSet
from .propagation import Propagator
from .targets import Satellite

# Mean motion, eccentricity, tilt and mean longitude. These equinoctial elements stay defined on a
# circular or equatorial orbit, where the classical angles do not.
Equinoctial = NDArray[np.complex128]

_ROUNDS = 12  # each gains about three digits in a low orbit


def at_epoch(elements: ElementSet, epoch_s: float) -> ElementSet:
    """Mean elements for which SGP4 gives the same position and velocity at `epoch_s`."""
    wanted = _osculating(elements, epoch_s)
    turns = round((epoch_s - elements.epoch_s) / elements.period_s)
    moved = replace(elements, epoch_s=epoch_s, revolution=max(elements.revolution + turns, 0))
    mean = wanted
    for _ in range(_ROUNDS):
        moved = _with(moved, mean)
        mean = mean + wanted - _osculating(moved, epoch_s)
    return moved


def _with(elements: ElementSet, mean: Equinoctial) -> ElementSet:
    motion, eccentricity, tilt, longitude = mean
    perigee, node = cmath.phase(eccentricity), cmath.phase(tilt)
    return replace(
        elements,
        mean_motion_rev_day=float(motion.real),
        eccentricity=float(abs(eccentricity)),
        inclination_deg=math.degrees(2 * math.atan(abs(tilt))),
        ascending_node_deg=math.degrees(node) % 360,
        perigee_argument_deg=math.degrees(perigee - node) % 360,
        mean_anomaly_deg=math.degrees(longitude.real - perigee) % 360,
    )


def _osculating(elements: ElementSet, time_s: float) -> Equinoctial:
    state = Propagator(elements).states(np.array([time_s]))[0]
    if np.isnan(state[0]):
        raise InputError(Satellite([elements]).describe_loss(time_s))
    position, velocity = state[:3], state[3:]
    radius, momentum = np.linalg.norm(position), np.cross(position, velocity)
    pole = momentum / np.linalg.norm(momentum)
    node = math.atan2(pole[0], -pole[1])
    to_node = np.array([math.cos(node), math.sin(node), 0])
    plane = (to_node + 1j * np.cross(pole, to_node)) * cmath.exp(1j * node)
    eccentricity = (np.cross(velocity, momentum) / GRAVITY_KM3_S2 - position / radius) @ plane
    size, perigee = cmath.polar(eccentricity)
    true = cmath.phase(position @ plane) - perigee
    eccentric = math.atan2(math.sqrt(1 - size**2) * math.sin(true), size + math.cos(true))
    axis_km = 1 / (2 / radius - velocity @ velocity / GRAVITY_KM3_S2)
    return np.array(
        [
            math.sqrt(GRAVITY_KM3_S2 / axis_km**3) * DAY_S / math.tau,
            eccentricity,
            cmath.rect(math.tan(math.acos(pole[2]) / 2), node),
            perigee + eccentric - size * math.sin(eccentric),
        ]
    )
