# SPDX-License-Identifier: GPL-3.0-or-later
"""A link in a skywave mode changes gear with the path."""

import random

import pytest
from gnuradio.skystation.lab.studies.antennas import Path
from gnuradio.skystation.link.parcels import Parcel, ParcelKind
from gnuradio.skystation.link.settings import LinkSettings
from gnuradio.skystation.link.simulation import simulate_transfer
from gnuradio.skystation.modes.transmitters import parse_mode


def transfer(mode, size, channel, **settings):
    parcel = Parcel(ParcelKind.TEXT, bytes(random.Random(1).choices(range(32, 127), k=size)))
    outcome = simulate_transfer(parcel, channel, LinkSettings(mode=parse_mode(mode), **settings))
    assert outcome.failure is None
    assert outcome.received == parcel
    return [burst.gear.name for burst in outcome.bursts if max(map(len, burst.frames)) > 200]


def model(snr_db, best_gear):
    """Both are functions of the time. Any higher gear is lost whole."""

    def carry(burst):
        heard = burst.frames if burst.gear.number <= best_gear(burst.start_s) else []
        return heard, 0.7 + burst.gear.air_time_s(map(len, burst.frames)), snr_db(burst.start_s)

    return carry


def test_it_rises_on_a_good_path_and_falls_when_the_path_fails():
    gears = transfer(
        "skywave1", 25_000, model(lambda s: 18 if s < 40 else 1, lambda s: 5 if s < 40 else 2)
    )
    assert gears[:2] == ["skywave1", "skywave5"]
    assert gears[-8:].count("skywave2") >= 6


@pytest.mark.parametrize("snr_db", [-3, 25, None])
def test_losses_teach_it_what_the_snr_does_not_tell(snr_db):
    gears = transfer("skywave5", 60_000, model(lambda _: snr_db, lambda _: 3))
    assert gears[-16:].count("skywave3") >= 11


def test_two_streams_fall_back_on_alamouti():
    gears = transfer("skywave5-2streams", 3000, model(lambda _: 5, lambda _: 3))
    assert set(gears) == {"skywave3-alamouti"}


def test_an_outside_tnc_keeps_its_gear():
    gears = transfer("skywave2", 3000, model(lambda _: 25, lambda _: 5), changes_gear=False)
    assert set(gears) == {"skywave2"}


@pytest.mark.parametrize(("profile", "snr_db"), [("mid-moderate", 0), ("high-disturbed", 15)])
def test_a_text_arrives_through_the_real_modem(profile, snr_db):
    gears = transfer("skywave5", 2000, Path(profile, snr_db, seed=3).carry)
    assert gears[-1] in ("skywave1", "skywave2")
