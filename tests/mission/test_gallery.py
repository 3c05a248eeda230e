# SPDX-License-Identifier: GPL-3.0-or-later
"""The page's pictures, files and audio."""

import io
import os
import re

import pytest
from gnuradio.skystation.products.collector import Arrival, Collector
from gnuradio.skystation.products.files import cfdp
from gnuradio.skystation.products.pictures import ssdv
from gnuradio.skystation.products.pictures.files import built_in_picture
from PIL import Image
from sample_logs import NOON_S, PASS_ID, add, frame, overpass, visitor, words_of
from station_rig import beacon, logged, on_the_air, run_in_haste, write_config

from simulated_sky import Sky

PAGE = b"<script>alert(1)</script>" * 40


def collect(folder, payloads):
    collector = Collector(folder / "pictures", [], lambda line: None)
    results = [collector.add(one, Arrival()) for one in payloads]
    collector.close()
    return [frame(10, **one.as_json()) for one in results]


@pytest.fixture
def folder(tmp_path):
    """A pass with half a picture, the start of a file and some audio. It has since been moved."""
    first, pdus = tmp_path / "first", list(cfdp.pdus(PAGE, "a.html", 100, 1, 1))
    results = collect(first, ssdv.packets_for(built_in_picture(800), "N0CALL")[:9] + pdus[:3])
    (first / "audio").mkdir()
    (first / "audio/voice #1.wav").write_bytes(b"RIFF" + bytes(99))
    for path in first.glob("*/*"):
        os.utime(path, (NOON_S + 20, NOON_S + 20))
    add(first, *results, frame(20, audio=f"{first}/audio/voice #1.wav"), overpass())
    return first.rename(tmp_path / "moved")


@pytest.mark.parametrize("address", [f"/passes/{PASS_ID}", "/gallery"])
def test_each_product_is_shown_once_and_every_link_works(folder, address):
    page = visitor(folder)
    figures = re.findall(r"<figure>.*?</figure>", page.get(address).text, re.S)
    assert [("<img" in one, "<audio" in one, "unfinished" in one) for one in figures].count(
        (True, False, True)
    ) == 1
    assert len(figures) == 3
    for link in re.findall(r'(?:href|src)="([^"]*)"', "".join(figures)):
        assert page.get(link).status_code == 200, link


def test_the_gallery_names_the_pass_and_scales_its_pictures(folder):
    page = visitor(folder)
    shown = page.get("/gallery")
    assert "OURSAT The pass of" in words_of(shown)
    reply = page.get(address := re.search(r'<img src="([^"]*)"', shown.text)[1])
    assert Image.open(io.BytesIO(reply.data)).size == (475, 380)
    assert page.get(address, headers={"If-None-Match": reply.headers["ETag"]}).status_code == 304


def test_a_pass_leads_to_the_file_that_a_later_one_finished_and_never_shows_it_as_a_page(folder):
    collect(folder, cfdp.pdus(PAGE, "a.html", 100, 1, 1))
    page, name = visitor(folder), "pictures/cfdp-1-1-a.html"
    assert f'href="/files/{name}"' in page.get(f"/passes/{PASS_ID}").text
    reply = page.get(f"/files/{name}")
    assert (reply.data, reply.mimetype) == (PAGE, "application/octet-stream")
    assert (
        page.get(f"/gallery/{name}").status_code
        == page.get(f"/thumbnails/{name}").status_code
        == 404
    )


def test_nothing_outside_the_two_folders_is_shown(folder, tmp_path):
    for place in tmp_path, folder:
        built_in_picture().save(place / "private.png")
    (folder / "pictures/link.png").symlink_to(tmp_path / "private.png")
    odd = (
        str(tmp_path / "private.png"),
        "pictures/../private.png",
        "pictures/link.png",
        7,
        [],
        "\0",
        "",
    )
    page = visitor(add(folder, *(frame(30, picture=one) for one in odd)))
    assert page.get(f"/passes/{PASS_ID}").text.count("<figure>") == 3
    for name in "private.png", "pictures/../private.png", "pictures/link.png":
        assert page.get(f"/gallery/{name}").status_code == 404


def test_a_station_that_restarts_joins_a_picture_and_shows_it(standin, tmp_path):
    sky, packets = Sky(tmp_path, NOON_S), ssdv.packets_for(built_in_picture(), "N0CALL")
    for start_s, half in (NOON_S - 30, packets[::2]), (NOON_S + 10, packets[1::2]):
        bursts = (beacon(sky, one, [start_s + 3 + n]) for n, one in enumerate(half))
        radio = standin(**on_the_air(tmp_path / "air.cf32", start_s, *bursts), speed=20)
        run_in_haste(write_config(tmp_path, sky, radio, {"record": False}), start_s, start_s + 15)
    folder = tmp_path / "kept"
    assert logged(folder)[-1]["picture_share"] == 1
    assert next(folder.glob("pictures/*.ssdv")).read_bytes() == b"".join(packets)
    page = visitor(folder)
    address = re.search(r'href="(/passes/[^"]+)"', page.get("/passes").text)[1]
    assert page.get(address).text.count("<figure>") == 1
