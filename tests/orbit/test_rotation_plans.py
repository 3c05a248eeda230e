# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.skystation import InputError
from gnuradio.skystation.orbit.rotation import Limits, Pose, SkyPath, plan_rotation
from hypothesis import given
from hypothesis import strategies as st

PLAIN, OVERLAP, FLIP = Limits(0, 360, 0, 90), Limits(0, 450, 0, 90), Limits(0, 360, 0, 180)
SPEED_DEG_S = 5


def straight_pass(closest_azimuth_deg, peak_deg, is_clockwise=True):
    """A satellite in level flight, 500 km up."""
    times_s = np.arange(-300.0, 301)
    along, aside = 7 * times_s * (1 if is_clockwise else -1), 500 / np.tan(np.radians(peak_deg))
    azimuth_deg = (closest_azimuth_deg + np.degrees(np.arctan2(along, aside))) % 360
    return SkyPath(times_s, azimuth_deg, np.degrees(np.arctan2(500, np.hypot(along, aside))))


def plan(path, limits, present=(180, 0), **more):
    return plan_rotation(path, limits, SPEED_DEG_S, Pose(*present), **more)


def direction(azimuth_deg, elevation_deg):
    level = np.cos(np.radians(elevation_deg)) * np.exp(1j * np.radians(azimuth_deg))
    return np.array([level.real, level.imag, np.sin(np.radians(elevation_deg))])


def test_overlap_carries_a_pass_across_north():
    made = plan(straight_pass(350, 40), OVERLAP)
    assert made.style == "direct"
    assert made.azimuth_deg.max() > 400
    assert made.error_deg.max() < 0.01


def test_a_flip_carries_a_pass_across_north():
    made = plan(straight_pass(10, 40), FLIP)
    assert made.style == "flipped"
    assert made.elevation_deg.min() == pytest.approx(140)
    assert made.error_deg.max() < 0.01


def test_no_flip_where_none_is_needed():
    assert plan(straight_pass(180, 40), FLIP, present=(0, 180)).style == "direct"


def test_without_either_it_waits_at_the_stop_through_the_smaller_part():
    made = plan(straight_pass(50, 40), PLAIN)
    assert made.azimuth_deg[0] == 0
    assert (np.diff(made.azimuth_deg) >= 0).all()
    assert made.error_deg[250:].max() < 0.01


def test_the_zenith_is_crossed_over_the_top_with_no_half_turn():
    made = plan(straight_pass(120, 89.5), FLIP)
    assert made.style == "over the top"
    assert np.ptp(made.azimuth_deg) < 2
    assert made.error_deg.max() == pytest.approx(0.5, abs=0.2)


def test_a_half_turn_that_cannot_be_avoided_begins_early():
    made = plan(straight_pass(180, 89.9), PLAIN)
    assert made.pose(0).azimuth_deg == pytest.approx(180, abs=45)
    assert made.error_deg.max() < 6


def test_a_pass_joined_halfway_starts_from_the_near_side():
    path = SkyPath(*(part[300:] for part in straight_pass(10, 30)))
    assert plan(path, OVERLAP, present=(380, 30), now_s=0).azimuth_deg[0] == pytest.approx(370)
    assert plan(path, OVERLAP, present=(20, 30), now_s=0).azimuth_deg[0] == pytest.approx(10)


@given(
    st.floats(0, 360),
    st.floats(5, 90),
    st.booleans(),
    st.sampled_from([PLAIN, OVERLAP, FLIP, Limits(-180, 180, 0, 90), Limits(20, 300, 10, 80)]),
)
def test_any_plan_keeps_its_limits_and_never_unwinds(azimuth_deg, peak_deg, is_clockwise, limits):
    path = straight_pass(azimuth_deg, peak_deg, is_clockwise)
    made = plan(path, limits)
    for pose in map(Pose, made.azimuth_deg[::10], made.elevation_deg[::10]):
        assert limits.nearest(pose) == pytest.approx(pose)
    turns_deg = np.abs(np.diff([made.azimuth_deg, made.elevation_deg]))
    assert turns_deg.max() <= SPEED_DEG_S + 1e-9
    assert turns_deg[0].sum() < 181
    cosine = np.sum(direction(made.azimuth_deg, made.elevation_deg) * direction(*path[1:]), axis=0)
    assert np.degrees(np.arccos(cosine.clip(-1, 1))) == pytest.approx(made.error_deg, abs=1e-3)
    if limits is FLIP:
        assert made.error_deg.max() < 5


def test_nan_is_refused():
    path = straight_pass(0, 40)
    path.azimuth_deg[7] = np.nan
    with pytest.raises(InputError, match="finite"):
        plan(path, PLAIN)
