# SPDX-License-Identifier: GPL-3.0-or-later
"""Paths across the sky as cubic arcs between exact positions, for many satellites at once.

An arc matches SGP4's position and velocity at both of its nodes, so it is good to some kilometres
in its middle and to metres near a node. Searching it costs next to nothing beside SGP4.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .earth import Flags, Floats, Indices

_PROBES = np.linspace(0, 1, 4)  # the elevation turns at most once between two of these
_HALVINGS = 18


class Nodes(NamedTuple):
    """Exact states, ordered by satellite and then by time. Vectors are east, north and up."""

    satellite: Indices
    time_s: Floats
    sight_km: Floats
    motion_km_s: Floats

    def take(self, rows: Indices | Flags) -> "Nodes":
        return Nodes._make(column[rows] for column in self)

    def merged(self, more: "Nodes") -> "Nodes":
        both = Nodes._make(map(np.concatenate, zip(self, more, strict=True)))
        return both.take(np.lexsort((both.time_s, both.satellite)))


class Points(NamedTuple):
    """Places on the arcs: the node at which the arc starts, and the share of the arc gone."""

    node: Indices
    share: Floats

    def take(self, rows: Indices | Flags) -> "Points":
        return Points(self.node[rows], self.share[rows])

    def joined(self, more: "Points") -> "Points":
        return Points._make(map(np.concatenate, zip(self, more, strict=True)))

    def in_order(self) -> "Points":
        return self.take(np.argsort(self.node + self.share / 2, kind="stable"))


class Arcs:
    """One arc from each node to the next. A satellite's last node has an arc of no length."""

    def __init__(self, nodes: Nodes) -> None:
        self.nodes = nodes
        here = np.arange(len(nodes.time_s))
        self._is_last = np.diff(nodes.satellite, append=-1) != 0
        after = here + ~self._is_last
        self._durations_s = nodes.time_s[after] - nodes.time_s
        start, chord = nodes.sight_km.T, (nodes.sight_km[after] - nodes.sight_km).T
        leaving = nodes.motion_km_s.T * self._durations_s
        arriving = nodes.motion_km_s[after].T * self._durations_s
        bend = leaving + arriving - 2 * chord
        self._terms = np.array([start, leaving, chord - leaving - bend, bend])  # power, axis, arc
        self.node_points = Points(here, np.zeros(len(here)))

    def time_s(self, points: Points) -> Floats:
        return self.nodes.time_s[points.node] + points.share * self._durations_s[points.node]

    def from_node_s(self, points: Points) -> Floats:
        return np.minimum(points.share, 1 - points.share) * self._durations_s[points.node]

    def sight_km(self, points: Points) -> Floats:
        return _position(self._terms[..., points.node], points.share).T

    def elevation_sine(self, points: Points) -> Floats:
        return _sine(self._terms[..., points.node], points.share)

    def turning_points(self) -> tuple[Points, Flags]:
        """Where the elevation turns, and whether each is a peak."""
        climbs = np.array([_climb(self._terms, share) > 0 for share in _PROBES])
        climbs[-1, :-1] = np.where(self._is_last[1:], climbs[-1, :-1], climbs[0, 1:])
        probe, node = np.nonzero((climbs[1:] != climbs[:-1]) & ~self._is_last)
        terms, is_peak = self._terms[..., node], climbs[probe, node]
        share = _bisect(
            lambda share: (_climb(terms, share) > 0) == is_peak, _PROBES[probe], _PROBES[probe + 1]
        )
        return Points(node, share), is_peak

    def crossings(self, knots: Points, sine: float) -> Points:
        """Where the elevation passes a level, given ordered knots between which it never turns."""
        is_up = self.elevation_sine(knots) >= sine
        before = np.flatnonzero((is_up[1:] != is_up[:-1]) & ~self._is_last[knots.node[:-1]])
        node, was_up = knots.node[before], is_up[before]
        terms = self._terms[..., node]
        until = np.where(knots.node[before + 1] == node, knots.share[before + 1], 1)
        share = _bisect(
            lambda share: (_sine(terms, share) >= sine) == was_up, knots.share[before], until
        )
        return Points(node, share)


def _position(terms: Floats, share: Floats) -> Floats:
    return terms[0] + share * (terms[1] + share * (terms[2] + share * terms[3]))


def _sine(terms: Floats, share: Floats) -> Floats:
    sight = _position(terms, share)
    return sight[2] / np.sqrt(np.einsum("in,in->n", sight, sight))


def _climb(terms: Floats, share: Floats) -> Floats:
    """Has the sign of the elevation's rate of change."""
    east, north, up = _position(terms, share)
    eastward, northward, upward = terms[1] + share * (2 * terms[2] + 3 * share * terms[3])
    return upward * (east * east + north * north) - up * (east * eastward + north * northward)


def _bisect(is_early: Callable[[Floats], Flags], low: Floats, high: Floats) -> Floats:
    width = high - low
    for _ in range(_HALVINGS):
        width = width / 2
        low = low + width * is_early(low + width)
    return low + width / 2
