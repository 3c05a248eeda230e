# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import socket
import time

import pytest
from gnuradio.skystation import Failure, InputError
from gnuradio.skystation.devices.celestrak import parse_catalogue_number, parse_group, update
from gnuradio.skystation.orbit import load_satellites
from gnuradio.skystation.orbit.cache import cache_folder
from test_element_sets import OMM

GOOD = json.dumps([OMM, OMM | {"OBJECT_NAME": "ISS (ZARYA)", "NORAD_CAT_ID": 25544}])


@pytest.fixture
def server(web_service):
    web_service.url += "/gp.php"
    web_service.reply = 200, GOOD
    return web_service


def let_pass(hours):
    for path in cache_folder().iterdir():
        os.utime(path, (time.time() - 3600 * hours,) * 2)


def test_after_an_update_sat_needs_no_elements(cli, server):
    words = "look", "--sat", "ISS", "--station", "OI33", "--at", "2008-09-19"
    assert "skystation elements update" in cli(*words, status=2).stderr
    assert cli.json("elements", "update", "--server", server.url)[0]["sets"] == 2
    assert server.asked == ["/gp.php?GROUP=amateur&FORMAT=json"]
    assert len(cli.json(*words)) == 1
    assert [row["number"] for row in cli.json("elements", "list")] == [29709, 25544]


def test_nothing_is_asked_twice_in_two_hours_and_all_is_remembered(server):
    server.reply = 200, json.dumps([OMM])
    server.replies["/gp.php?GROUP=cubesat&FORMAT=json"] = 200, json.dumps(json.loads(GOOD)[1:])
    list(update([parse_group("Cubesat"), parse_catalogue_number("29709")], server.url))
    let_pass(1.9)
    assert [done.sets for done in update((), server.url)] == [None, None]
    let_pass(2.1)
    assert [done.sets for done in update((), server.url)] == [1, 1]
    both = ["/gp.php?GROUP=cubesat&FORMAT=json", "/gp.php?CATNR=29709&FORMAT=json"]
    assert sorted(server.asked) == sorted(both * 2)


@pytest.mark.parametrize("status", [200, 404])
def test_a_dead_number_stops_one_update_only(server, status):
    asked = {number: f"/gp.php?CATNR={number}&FORMAT=json" for number in (100, 25544, 9)}
    for number, path in asked.items():
        server.replies[path] = 200, json.dumps([OMM | {"NORAD_CAT_ID": number}])
    list(
        update([*(parse_catalogue_number(str(one)) for one in asked), parse_group("a")], server.url)
    )
    server.replies[asked[100]] = status, "No GP data found"
    let_pass(3)
    with pytest.raises(Failure, match=r"satellite 100: .* later updates leave it out"):
        list(update((), server.url))
    let_pass(3)
    assert [str(one.query) for one in update((), server.url)] == ["group a", "satellite 9"]
    with pytest.raises(Failure, match="satellite 100"):
        list(update([parse_catalogue_number("100")], server.url))


@pytest.mark.parametrize(
    ("status", "body", "cause"),
    [
        (200, 'Invalid query: "GROUP=a&FORMAT=json"', "Invalid query"),
        (200, GOOD[:-30], "cut-short"),
        (200, "[]", "no TLE or OMM"),
        (206, GOOD, "answered 206"),
        (301, GOOD, "answered 301"),
        (403, GOOD, "answered 403"),
    ],
)
def test_a_bad_reply_stops_it_and_replaces_nothing(server, status, body, cause):
    groups = [parse_group("a"), parse_group("b")]
    list(update(groups, server.url))
    let_pass(3)
    server.asked, server.reply = [], (status, body)
    with pytest.raises(Failure, match=cause):
        list(update(groups, server.url))
    assert next(update(groups[:1], server.url)).sets is None
    assert len(server.asked) == 1
    assert groups[0].path.read_text() == GOOD


def test_a_server_that_was_never_reached_may_be_asked_again_at_once(server):
    with socket.socket() as closed, pytest.raises(Failure, match="cannot reach"):
        closed.bind(("127.0.0.1", 0))
        list(update((), f"http://127.0.0.1:{closed.getsockname()[1]}/gp.php"))
    assert next(update((), server.url)).sets == 2


def test_a_cache_of_the_first_release_opens_despite_a_damaged_file(caplog):
    cache_folder().mkdir(parents=True)
    (cache_folder() / "group-amateur.json").write_text(GOOD)
    (cache_folder() / "catnr-5.json").write_text("[{")
    assert len(load_satellites()) == 2
    assert "catnr-5.json" in caplog.text


def test_a_group_is_only_a_name():
    with pytest.raises(InputError, match="not a CelesTrak group"):
        parse_group("a/b&FORMAT=tle")
