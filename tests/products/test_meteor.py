# SPDX-License-Identifier: GPL-3.0-or-later
"""Meteor's frames to pictures."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio.skystation.base.units import format_time
from gnuradio.skystation.products.pictures import lrpt
from gnuradio.skystation.products.pictures.files import built_in_picture
from gnuradio.skystation.results.heard import Frame
from product_tools import names, pixels, real_frames, receive

from simulated_sky import Sky

SCENE = built_in_picture().resize((1568, 96))
FRAMES = list(lrpt.frames_for(SCENE))


def channel(result, number):
    path = Path(result["picture"])
    return pixels(path.with_stem(f"{path.stem}-channel-{number}"))[..., 0]


def test_real_channels_agree_with_jradio(shared, tmp_path):
    last = receive(tmp_path, real_frames(shared, "meteor_vcdus.kiss"))[-1]
    theirs = pixels(shared / "recordings/products/meteor_vcdus.png")
    for number, colour in (1, 2), (2, 1):
        assert np.quantile(abs(channel(last, number) - theirs[..., colour]), 0.99) <= 1


@pytest.mark.parametrize(
    "source",
    [
        "lrpt_qpsk.wav",
        "lrpt_qpsk_offset.cu8.gz",
        "lrpt_oqpsk.cu8.gz",
        "lrpt_80k_soft.s8",
        "lrpt_72k_soft.s8",
    ],
)
def test_a_second_of_each_real_link_gives_its_strips(shared, tmp_path, source):
    shown = pixels(receive(tmp_path, real_frames(shared, source))[-1]["picture"])
    assert (
        shown.shape == pixels(shared / f"recordings/products/{source.partition('.')[0]}.png").shape
    )
    assert shown.std() > 3


def test_a_picture_for_each_channel_and_one_in_colour(tmp_path):
    last = receive(tmp_path, FRAMES, time_s=1_700_000_000)[-1]
    stem = "meteor-20231114T221320Z"
    assert names(tmp_path) == [*(f"{stem}-channel-{n}.png" for n in (1, 2, 3)), f"{stem}.png"]
    assert abs(pixels(last["picture"]) - np.asarray(SCENE)).mean() < 1.5
    assert abs(channel(last, 1) - np.asarray(SCENE)[..., 2]).mean() < 1.5
    assert last["picture_share"] == 1


def test_strips_keep_their_places_after_a_long_loss_across_midnight(tmp_path):
    frames = list(lrpt.frames_for(SCENE, start_ms=86_400_000 - 5000))
    shown = pixels(receive(tmp_path, frames[:8] + frames[-12:])[-1]["picture"])
    assert shown.shape == (96, 1568, 3)
    assert not shown[40:56].any()
    assert abs(shown[-8:] - np.asarray(SCENE)[-8:]).mean() < 3


@pytest.mark.parametrize(
    ("azimuths_deg", "elevations_deg", "is_turned"),
    [
        ((170, 20), (10, 10), True),
        ((10, 200), (10, 10), False),
        ((180, 180), (5, 30), True),
        ((350, 350), (5, 30), False),
    ],
)
def test_north_is_up(tmp_path, azimuths_deg, elevations_deg, is_turned):
    path = zip(
        FRAMES,
        np.linspace(*azimuths_deg, len(FRAMES)),
        np.linspace(*elevations_deg, len(FRAMES)),
        strict=True,
    )
    frames = [
        Frame(data, "lrpt", notes={"azimuth_deg": a, "elevation_deg": e}) for data, a, e in path
    ]
    shown = pixels(receive(tmp_path, frames)[-1]["picture"])
    assert abs(shown - np.asarray(SCENE.rotate(180 * is_turned))).mean() < 1.5


def test_the_next_pass_and_the_same_one_again_have_pictures_of_their_own(tmp_path):
    results = receive(tmp_path, FRAMES[:3] + list(lrpt.frames_for(SCENE, 6_000_000))[:3])
    results += receive(tmp_path, FRAMES[:3])
    assert len({one["picture"] for one in results}) == 3


def test_the_composite_by_the_channels_that_are_sent():
    def colour(**levels):
        planes = {int(name[1]): np.full((8, 8), level, np.uint8) for name, level in levels.items()}
        return lrpt.composite(planes)[0, 0].tolist()

    assert colour(c1=10, c2=20, c3=255) == [255, 20, 10]
    assert colour(c1=50, c2=100, c4=200) == [255, 255, 127]
    assert colour(c1=3, c2=4, c5=150) == 150


def test_decode_turns_a_northbound_pass_by_its_orbit(cli, tmp_path):
    sky = Sky(tmp_path, peak_s := 1_772_366_400)  # It is crossing the equator from the south.
    lines = (
        f"{format_time(peak_s + number / 4)}|{one.hex()}\n" for number, one in enumerate(FRAMES)
    )
    (tmp_path / "frames.csv").write_text("".join(lines))
    last = cli.json("decode", "frames.csv", *sky.options)[-1]
    assert abs(pixels(tmp_path / last["picture"]) - np.asarray(SCENE.rotate(180))).mean() < 1.5
