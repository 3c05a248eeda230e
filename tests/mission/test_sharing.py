# SPDX-License-Identifier: GPL-3.0-or-later
"""Uploads, to a local server."""

import subprocess
import sys
from threading import Event

import pytest
from gnuradio.skystation import InputError
from gnuradio.skystation._loading import USE_THIS_COPY
from gnuradio.skystation.config.file import load_config
from gnuradio.skystation.orbit.observers import locator_of, parse_station
from gnuradio.skystation.station.sharing import destinations, uploader, uploaders
from gnuradio.skystation.station.sharing.asking import Outage, Refusal
from sample_logs import add, frame, spot
from upload_server import UploadServer


@pytest.fixture
def server():
    with UploadServer() as running:
        yield running


def configure(folder, share):
    (folder / "c.yaml").write_text(f"callsign: N0CALL\nstation: -6.37, -3.7\nshare: {{{share}}}")
    return load_config(add(folder) / "c.yaml")


def start(folder, server, service="satnogs", more=""):
    return uploaders(configure(folder, f"{service}: '{server.url}', {more}"), folder)[0]


def texts(server):
    return [bytes.fromhex(one["frame"])[16:].decode() for one in server.frames]


def test_sharing_is_off_unless_asked_for_and_needs_a_real_call_sign(tmp_path):
    assert destinations(load_config()) == destinations(configure(tmp_path, "satnogs: no")) == []
    with pytest.raises(InputError, match="N0CALL is only an example"):
        destinations(configure(tmp_path, "wsprnet: yes"))


def test_only_verified_live_frames_of_listed_satellites_are_sent(tmp_path, server):
    add(tmp_path, frame(0, b"before sharing began"))
    sharing = start(tmp_path, server)
    barred = (
        *({"repaired_bits": 1}, {"check": "repaired"}, {"check": "unchecked"}, {"sent": True}),
        *({"origin": "simulated"}, {"origin": "replayed"}, {"file": "pass.wav"}),
        *({"number": 70101}, {"number": None}),
    )
    add(tmp_path, *(frame(1, **keys) for keys in barred), spot(), good := frame(2, b"good"))
    add(tmp_path, frame(86_400.1239, b"next day", check="corrected"))
    sharing.catch_up()
    assert texts(server) == ["good", "next day"]
    assert server.frames[0] | {"version": ""} == {
        **{"noradID": "99001", "source": "N0CALL", "timestamp": "2026-03-01T12:00:02.000Z"},
        **{"frame": good["hex"].upper(), "locator": "longLat", "version": ""},
        **{"latitude": "6.3700S", "longitude": "3.7000W"},
    }
    assert server.frames[1]["timestamp"] == "2026-03-02T12:00:00.124Z"


def entry(own, followed, name):
    return {"norad_cat_id": own, "norad_follow_id": followed, "name": name}


@pytest.mark.parametrize(
    ("listed", "more", "filed_as"),
    [
        ([entry(98765, 99001, "Ours")], "", ["98765"]),
        ([entry(99001, None, "Another"), entry(98765, 99001, "OurSat")], "", ["98765"]),
        ([entry(99001, None, "Another"), entry(98765, 99001, "Ours")], "", []),
        ([99001, entry(98765, 99001, "Ours")], "satnogs_entries: 98765", ["98765"]),
    ],
)
def test_a_new_satellite_is_filed_under_its_own_entry(tmp_path, server, listed, more, filed_as):
    server.listed, sharing = listed, start(tmp_path, server, more=more)
    add(tmp_path, frame(0))
    sharing.catch_up()
    assert [one["noradID"] for one in server.frames] == filed_as


def test_frames_wait_until_their_satellite_is_listed_and_hold_up_no_others(tmp_path, server):
    sharing, new = start(tmp_path, server), {"number": 61234}
    add(tmp_path, frame(0, b"new 1", **new), frame(1, b"old 1"), frame(86_400, b"new 2", **new))
    sharing.catch_up()
    server.listed = [99001, entry(98765, 61234, "New")]
    add(tmp_path, frame(86_401, b"new 3", **new), frame(86_402, b"old 2"))
    for _ in range(2):
        start(tmp_path, server).catch_up()
    assert texts(server) == ["old 1", "new 1", "new 2", "new 3", "old 2"]


def test_a_spot_that_was_not_stored_neither_counts_nor_blocks(tmp_path, server, caplog):
    sharing = start(tmp_path, server, "wsprnet")
    add(tmp_path, *(spot(120 * n, call_sign=f"K{n}ABC") for n in range(3)))
    odd = [(200, "Something else")] * uploader.MOST_REFUSALS
    server.replies = [(200, "0 out of 1 spot(s) added"), *odd]
    for _ in odd[1:]:
        with pytest.raises(Refusal):
            sharing.catch_up()
    sharing.catch_up()
    assert ([one["tcall"] for one in server.spots], sharing.sent) == (["K2ABC"], 1)
    assert len(server.spots[0]["version"]) <= 10
    assert "did not store it" in caplog.text


def test_a_place_on_the_edge_of_a_square_is_in_the_square_that_begins_there():
    assert locator_of(parse_station("52,5")) == "JO22ma"
    assert locator_of(parse_station("90,180")) == "AR09ax"
    for north in range(-90, 90):
        assert locator_of(parse_station(f"{north},{2 * north}")).endswith("aa")


def test_taking_since_out_again_uploads_nothing_older(tmp_path, server):
    add(tmp_path, frame(-86_400, b"old"), frame(0, b"wanted"))
    start(tmp_path, server, more="since: 2026-03-01").catch_up()
    start(tmp_path, server).catch_up()
    assert texts(server) == ["wanted"]


def test_spots_go_as_wsjt_x_sends_them(tmp_path, server):
    add(tmp_path, spot(-7200), spot(), spot(call_sign=None), spot(freq_hz=14.2e6), frame(0))
    add(tmp_path, spot(origin="replayed"), spot(3720, call_sign="PJ4/K1ABC", locator=None))
    start(tmp_path, server, "wsprnet", "since: 2026-03-01T11:00").catch_up()
    first, second = server.spots
    assert first | {"version": ""} == {
        **{"function": "wspr", "rcall": "N0CALL", "rgrid": "II83dp", "rqrg": "14.095600"},
        **{"date": "260301", "time": "1300", "sig": "-21", "dt": "0.3", "drift": "-1"},
        **{"tqrg": "14.097062", "tcall": "K1ABC", "tgrid": "FN42", "dbm": "37"},
        **{"version": "", "mode": "2"},
    }
    assert (second["tcall"], second["tgrid"]) == ("PJ4/K1ABC", "")


@pytest.mark.parametrize("locator", ["FN31pr", "AA00aa", "RR99xx", "JO22ea"])
def test_a_squares_centre_is_in_that_square(locator):
    assert locator_of(parse_station(locator)) == locator


def test_an_outage_or_a_half_written_line_loses_nothing(tmp_path, server):
    sharing = start(tmp_path, server)
    add(tmp_path, frame(0, b"one"), frame(1, b"two"))
    log = tmp_path / "heard/2026-03-01.jsonl"
    whole = log.read_bytes()
    log.write_bytes(whole[:-30])
    server.replies = [
        (503,),
        (200, "Log in"),
        (302, "", [("Location", "/api/satellites/")]),
        (429,),
    ]
    while server.replies:
        with pytest.raises(Outage):
            sharing.catch_up()
    sharing.catch_up()
    log.write_bytes(whole)
    start(tmp_path, server).catch_up()
    assert texts(server) == ["one", "two"]


def test_a_frame_that_is_always_refused_does_not_block_the_rest(tmp_path, server, caplog):
    sharing = start(tmp_path, server)
    add(tmp_path, frame(0, b"refused"), frame(1, b"taken"))
    server.replies = [(400, "too far ahead")] * uploader.MOST_REFUSALS
    for _ in range(uploader.MOST_REFUSALS - 1):
        with pytest.raises(Refusal):
            sharing.catch_up()
    sharing.catch_up()
    assert texts(server) == ["taken"]
    assert "too far ahead" in caplog.text


def test_it_backs_off_and_heeds_the_server(tmp_path, server):
    waits_s = []

    class Hasty(Event):
        def wait(self, timeout_s):
            waits_s.append(timeout_s)
            if server.frames:
                self.set()

    sharing = start(tmp_path, server)
    add(tmp_path, frame(0))
    server.replies = [(500,)] * 10 + [(429, "", [("Retry-After", "3600")])]
    sharing._closing = Hasty()
    sharing._run()
    assert waits_s[:11] == [5, 10, 20, 40, 80, 160, 320, 640, 900, 900, 3600]
    assert (len(server.frames), sharing.fault) == (1, "")


def test_kill_9_loses_none_and_repeats_one(tmp_path, server):
    add(tmp_path, *(frame(n, b"%d" % n) for n in range(6)))
    since = "since: 2026-01-01"
    configure(tmp_path, f"satnogs: '{server.url}', {since}")
    code = (
        f"{USE_THIS_COPY}from pathlib import Path\n"
        "from gnuradio.skystation.config.file import load_config\n"
        "from gnuradio.skystation.station.sharing import uploaders\n"
        "uploaders(load_config(Path('c.yaml')), Path())[0].catch_up()"
    )
    server.before_answer = lambda: len(server.frames) == 3 and (process.kill(), process.wait())
    process = subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path)
    assert process.wait() == -9
    start(tmp_path, server, more=since).catch_up()
    assert texts(server) == [*"0122345"]
