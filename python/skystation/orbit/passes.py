# SPDX-License-Identifier: GPL-3.0-or-later
"""When satellites rise, peak and set."""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError
from .arcs import Arcs, Nodes, Points
from .earth import DAY_S, WGS84, Flags, Floats, Indices, direction_deg, fix_to_earth, local_axes
from .observers import Station
from .targets import STALE_DAYS, Satellite

log = logging.getLogger(__name__)

MAX_SPAN_DAYS = 400
MAX_SATELLITE_DAYS = 500_000

_NODES_PER_TURN = 6
_LONGEST_ARC_S = 3600
_ARC_ERROR = 0.01  # of the distance from the Earth's centre; three times the worst
_NEAR_NODE_S = 8
_MOST_ROUNDS = 5
_SATELLITE_DAYS_AT_ONCE = 128


@dataclass(frozen=True)
class Pass:
    """A time above the mask: acquisition (aos), highest point and loss (los), in Unix seconds.

    A pass that is under way at an end of the span is cut there, and says so.
    """

    satellite: Satellite
    aos_s: float
    peak_s: float
    los_s: float
    aos_azimuth_deg: float
    peak_azimuth_deg: float
    los_azimuth_deg: float
    max_elevation_deg: float
    is_cut_at_start: bool
    is_cut_at_end: bool
    altitude_km: float = math.nan  # over the ground below, at the peak

    @property
    def duration_s(self) -> float:
        return self.los_s - self.aos_s


def find_passes(
    satellites: Satellite | Sequence[Satellite],
    station: Station,
    start_s: float,
    end_s: float,
    min_elevation_deg: float = 0,
) -> list[Pass]:
    """Every pass between two Unix times, in order of rising. Decayed objects are logged."""
    satellites = [satellites] if isinstance(satellites, Satellite) else satellites
    days = (end_s - start_s) / DAY_S
    if not 0 < days <= MAX_SPAN_DAYS:
        raise InputError(f"the span must end after it starts, and within {MAX_SPAN_DAYS} days")
    if days * len(satellites) > MAX_SATELLITE_DAYS:
        raise InputError(
            f"{len(satellites)} satellites for {days:g} days is over the limit of "
            f"{MAX_SATELLITE_DAYS:,} satellite-days; shorten the span"
        )
    if not -90 < min_elevation_deg < 90:
        raise InputError("the elevation mask must lie between -90 and 90 degrees")
    _warn_of_stale(satellites, start_s, end_s)
    passes: list[Pass] = []
    at_once = math.ceil(_SATELLITE_DAYS_AT_ONCE / max(days, 0.1))
    for first in range(0, len(satellites), at_once):
        search = _Search(satellites[first : first + at_once], station, min_elevation_deg)
        passes += search.passes(start_s, end_s)
    return sorted(passes, key=lambda one: one.aos_s)


def _warn_of_stale(satellites: Sequence[Satellite], start_s: float, end_s: float) -> None:
    stale = [
        one
        for one in satellites
        if max(abs(one.age_days(start_s)), abs(one.age_days(end_s))) > STALE_DAYS
    ]
    if len(stale) == 1:
        stale[0].warn_if_stale(start_s, end_s)
    elif stale:
        log.warning(
            "the elements of %s and %d more are over two weeks from the span; use nearer sets",
            stale[0],
            len(stale) - 1,
        )


class _Search:
    """Finds events on coarse arcs, then puts a node at each and looks again, until none moves."""

    def __init__(self, satellites: Sequence[Satellite], station: Station, mask_deg: float) -> None:
        self._satellites = satellites
        self._mask_sine = math.sin(math.radians(mask_deg))
        place = station.latitude_deg, station.longitude_deg
        self._axes = local_axes(*place).T
        self._station_km = WGS84.position_km(*place, station.height_m / 1000)

    def passes(self, start_s: float, end_s: float) -> Iterator[Pass]:
        nodes = self._first_nodes(start_s, end_s)
        for _ in range(_MOST_ROUNDS):
            arcs = Arcs(nodes)
            turns, is_peak = arcs.turning_points()
            knots = arcs.node_points.joined(turns).in_order()
            crossings = arcs.crossings(knots, self._mask_sine)
            events = turns.take(self._matters(arcs, turns, is_peak)).joined(crossings)
            more = self._nodes_at(arcs, events)
            if not len(more.time_s):
                break
            nodes = nodes.merged(more)
        return self._collect(arcs, knots, crossings)

    def _first_nodes(self, start_s: float, end_s: float) -> Nodes:
        grids = [_grid_s(one, start_s, end_s) for one in self._satellites]
        owners = np.repeat(np.arange(len(grids)), [len(grid) for grid in grids])
        nodes = self._propagate(owners, np.concatenate(grids))
        lost_s = np.full(len(grids), np.inf)
        is_lost = np.isnan(nodes.sight_km[:, 0])
        np.minimum.at(lost_s, owners[is_lost], nodes.time_s[is_lost])
        for index in np.flatnonzero(lost_s < np.inf):
            log.warning("%s", self._satellites[index].describe_loss(lost_s[index]))
        return nodes.take(nodes.time_s < lost_s[owners])

    def _propagate(self, owners: Indices, times_s: Floats) -> Nodes:
        states = np.empty((len(owners), 6))
        bounds = np.searchsorted(owners, np.arange(len(self._satellites) + 1)).tolist()
        for satellite, first, last in zip(self._satellites, bounds, bounds[1:], strict=False):
            if last > first:
                states[first:last] = satellite.inertial_states(times_s[first:last])
        position_km, velocity_km_s = fix_to_earth(times_s, states[:, :3], states[:, 3:])
        sight_km = (position_km - self._station_km) @ self._axes
        return Nodes(owners, times_s, sight_km, velocity_km_s @ self._axes)

    def _matters(self, arcs: Arcs, turns: Points, is_peak: Flags) -> Flags:
        """Peaks in view, and turns so near the mask that the arc may err about their side."""
        range_km = np.linalg.norm(arcs.sight_km(turns), axis=1)
        doubt = _ARC_ERROR * (range_km + WGS84.radius_km) / range_km
        above = arcs.elevation_sine(turns) - self._mask_sine
        return np.where(is_peak, above > -doubt, np.abs(above) < doubt)

    def _nodes_at(self, arcs: Arcs, events: Points) -> Nodes:
        events = events.take(arcs.from_node_s(events) > _NEAR_NODE_S).in_order()
        owners, times_s = arcs.nodes.satellite[events.node], arcs.time_s(events)
        is_apart = (np.diff(owners, prepend=-1) != 0) | (np.diff(times_s, prepend=0) > 1)
        nodes = self._propagate(owners[is_apart], times_s[is_apart])
        return nodes.take(~np.isnan(nodes.sight_km[:, 0]))

    def _collect(self, arcs: Arcs, knots: Points, crossings: Points) -> Iterator[Pass]:
        """Between a satellite's first knot and its last, crossings alternately open and close."""
        points = knots.joined(crossings)
        order = np.argsort(points.node + points.share / 2, kind="stable")
        points, is_crossing = points.take(order), order >= len(knots.node)
        in_view = is_crossing | (arcs.elevation_sine(points) >= self._mask_sine)
        points, is_crossing = points.take(in_view), is_crossing[in_view]
        owners = arcs.nodes.satellite[points.node]
        is_last = (np.diff(owners, append=-1) != 0).tolist()
        times_s, crosses = arcs.time_s(points).tolist(), is_crossing.tolist()
        sights_km = arcs.sight_km(points)
        azimuths, elevations = (angle.tolist() for angle in direction_deg(sights_km))
        fixed_km = self._station_km + sights_km @ self._axes.T
        altitudes_km = WGS84.coordinates(fixed_km)[2].tolist()
        aos = None
        for at in range(len(times_s)):
            if aos is None:
                aos = None if is_last[at] else at
            elif crosses[at] or is_last[at]:
                peak = max(range(aos, at + 1), key=elevations.__getitem__)
                yield Pass(
                    self._satellites[owners[at]],
                    times_s[aos],
                    times_s[peak],
                    times_s[at],
                    azimuths[aos],
                    azimuths[peak],
                    azimuths[at],
                    elevations[peak],
                    is_cut_at_start=not crosses[aos],
                    is_cut_at_end=not crosses[at],
                    altitude_km=altitudes_km[peak],
                )
                aos = None


def _grid_s(satellite: Satellite, start_s: float, end_s: float) -> Floats:
    """Evenly spaced times, close enough for the satellite's pace at perigee."""
    elements = satellite.elements_at(end_s)
    pace = math.sqrt(1 + elements.eccentricity) / (1 - elements.eccentricity) ** 1.5
    step_s = min(max(elements.period_s / pace / _NODES_PER_TURN, 300), _LONGEST_ARC_S)
    steps = math.ceil((end_s - start_s) / step_s)
    return start_s + (end_s - start_s) * (np.arange(steps + 1) / steps)
