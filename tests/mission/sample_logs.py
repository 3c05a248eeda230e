# SPDX-License-Identifier: GPL-3.0-or-later
"""Small station folders, written as the first release wrote them."""

import json
import re
import struct
import time

from gnuradio.skystation.base.units import format_time, parse_time
from gnuradio.skystation.link.frames import ui_frame
from gnuradio.skystation.link.monitor import describe
from gnuradio.skystation.logs.folder import StationFolder
from gnuradio.skystation.logs.readings import Readings
from gnuradio.skystation.station.web.app import make_app
from gnuradio.skystation.station.web.site import Site
from markupsafe import Markup

from conftest import ROOT

LAYOUT = ROOT / "docs/examples/beacon.yaml"
NOON_S = parse_time("2026-03-01T12:00:00Z").timestamp()
OURS = {"satellite": "OURSAT", "number": 99001}
PASS_ID = "20260301T120000Z_99001"


def power(millivolts, counter=7):
    return struct.pack(">HBHbB", counter, 1, millivolts, -5, 0x30)


def frame(after_s, info=b"hello", **more):
    data = ui_frame("N0CALL", "CQ", info)
    signal = {"mode": "fsk9600", "snr_db": 20.0, "freq_hz": 437e6, "freq_offset_hz": 0.0}
    keys = {"time": format_time(NOON_S + after_s), **signal, "repaired_bits": 0}
    return {"format": 1, **OURS, **keys, **describe(data), "hex": data.hex(), **more}


def spot(after_s=3600, **more):
    sender = {"message": "K1ABC FN42 37", "call_sign": "K1ABC", "locator": "FN42", "power_dbm": 37}
    signal = {"snr_db": -21.4, "dt_s": 0.26, "freq_hz": 14097062.34, "drift_hz": -0.8}
    return {"time": format_time(NOON_S + after_s), "mode": "wspr", **sender, **signal, **more}


def overpass(after_s=0, **more):
    span = {"start": format_time(NOON_S + after_s), "end": format_time(NOON_S + after_s + 600)}
    outcome = {"heard": 0, "listened_s": 610.0, "overflows": 0, "recordings": [], "problems": []}
    return {**OURS, **span, "freq_hz": 437e6, "max_elevation_deg": 60.6, **outcome, **more}


def add(folder, *records):
    (folder / "heard").mkdir(parents=True, exist_ok=True)
    for one in records:
        name = "passes.jsonl" if "start" in one else f"heard/{one['time'][:10]}.jsonl"
        with (folder / name).open("a") as file:
            file.write(json.dumps(one) + "\n")
    return folder


def visitor(folder, decoders=None, place=None, **options):
    """A client of the page, with no server between."""
    site = Site(StationFolder(folder, is_confined=True), Readings(decoders), place)
    site.catch_up()
    app = make_app(site, **options)
    app.testing = True
    return app.test_client()


def unnamed(after_s, info=b"hello", reason="its frequency is steady", **more):
    keys = frame(after_s, info, unnamed=reason, **more)
    return {key: keys[key] for key in keys if key not in OURS}


def write_lines(path, *records):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(json.dumps(one) + "\n" for one in records))


def post_status(folder, after_s, *active, age_s=0, **more):
    """As a running station would, that long after noon."""
    times = {"written": format_time(time.time() - age_s), "time": format_time(NOON_S + after_s)}
    write_lines(folder / "status.json", {"running": True, "active": active, **times, **more})


def words_of(reply, card_id=None):
    """What a page, or one card of it, says."""
    html = reply if isinstance(reply, str) else reply.text
    if card_id:
        html = re.search(rf'id="{card_id}"[^>]*>(.*?)</section>', html, re.S)[1]
    return Markup(
        re.sub(r"<style>.*</style>", "", html, flags=re.S).replace("><", "> <")
    ).striptags()
