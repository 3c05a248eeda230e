# SPDX-License-Identifier: GPL-3.0-or-later
import json
import socket
from functools import reduce
from operator import xor
from threading import Thread

import numpy as np
import pytest
import yaml
from gnuradio.skystation import Failure, InputError
from gnuradio.skystation.devices import gpsd
from gnuradio.skystation.orbit import (
    WGS84,
    Geostationary,
    MovingStation,
    Satellite,
    Station,
    footprint,
    look,
    parse_elements,
    parse_station,
    read_track,
)
from hamlib_daemons import HOST, wait_until
from orbit_samples import AT_RUMPIN, EPOCH_S, RUMPIN, made_up, skyfield_look, unix
from PIL import Image

GEO_EXAMPLE = "look", "--geo", "-90", "--station", "35,-83"


def test_the_geostationary_example_on_its_sphere(cli):
    (row,) = cli.json(*GEO_EXAMPLE, "--sphere", 6370, "--geo-radius", 42242)
    assert row["range_km"] == pytest.approx(37248.0, abs=0.05)
    angles = row["elevation_deg"], row["azimuth_deg"], row["alpha_deg"]
    assert angles == pytest.approx((48.680, 192.083, 12.083), abs=5e-4)
    latitude, apart = np.radians([35, 7])
    nearness = row["range_km"] / (42242 - 6370 * np.cos(latitude) * np.cos(apart))
    skew_deg = np.degrees(np.arctan(nearness * np.sin(apart) / np.tan(latitude)))
    assert row["skew_deg"] == pytest.approx(skew_deg, abs=1e-3)


@pytest.mark.parametrize(("heading_deg", "shift_hz"), [(0, -215.3), (90, -46.1)])
def test_the_geostationary_example_on_wgs84(cli, heading_deg, shift_hz):
    (row,) = cli.json(*GEO_EXAMPLE, "--freq", "10G", "--speed", 10, "--heading", heading_deg)
    assert row["range_km"] == pytest.approx(37156.7, abs=0.05)
    angles = row["elevation_deg"], row["azimuth_deg"], row["alpha_deg"]
    assert angles == pytest.approx((48.690, 192.093, 12.093), abs=5e-4)
    assert (row["doppler_hz"], row["received_hz"] - 10e9) == pytest.approx([shift_hz] * 2, abs=0.05)


def test_a_terminal_that_has_only_ascii(cli, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert "192.093" in cli(*GEO_EXAMPLE).stdout


def test_an_absurd_frequency_is_refused(cli):
    assert "too large" in cli(*GEO_EXAMPLE, "--freq", "1e308", status=2).stderr


def test_a_slot_below_the_horizon_is_said_to_be(cli):
    assert "GEO 90E is below the horizon" in cli("look", "--geo", 90, "--station", "35,-83").stderr


@pytest.mark.parametrize("orbit", [(15.5, 0.001, 51.6), (2.006, 0.72, 63.4), (1.0027, 2e-4, 0.05)])
@pytest.mark.parametrize("station", [RUMPIN, Station(78.2, -15.4, 1500)])
def test_angles_and_rates_are_skyfields(orbit, station):
    satellite, times_s = made_up(*orbit), EPOCH_S + np.arange(0, 86400, 200.0)
    azimuth, elevation, distance, rate = skyfield_look(satellite.sets[0], station, times_s)
    seen = look(satellite, station, times_s)
    across = ((seen.azimuth_deg - azimuth + 180) % 360 - 180) * np.cos(np.radians(elevation))
    assert np.hypot(across, seen.elevation_deg - elevation).max() < 0.015
    assert seen.range_km == pytest.approx(distance, abs=0.15)
    assert seen.range_rate_km_s == pytest.approx(rate, abs=1e-3)


def test_doppler_as_measured_in_delft(shared):
    residuals_hz = []
    for curve in (shared / "orbits/doptrack").glob("*.csv"):
        about = yaml.safe_load(curve.with_suffix(".yml").read_text())
        satellite = Satellite(parse_elements("\n".join(about["satellite"]["tle"].values())))
        place = about["station"]["position"]
        station = Station(place["latitude"], place["longitude"], place["altitude"])
        seconds, heard_hz, _ = np.loadtxt(curve, delimiter=",").T
        times_s = unix(about["tracking"]["epoch"].isoformat()) + seconds
        rest_hz = heard_hz - look(satellite, station, times_s).doppler_hz(145.87e6)
        residuals_hz.append(np.std(rest_hz - np.polyval(np.polyfit(seconds, rest_hz, 1), seconds)))
    assert np.median(residuals_hz) < 5.9


def test_both_ends_of_a_span_are_included(cli):
    span = "--at", "2008-09-19T09:20+07:00", "--until", "2008-09-19T02:20:50Z", "--step", 20
    times = [row["time"][14:] for row in cli.json("look", *AT_RUMPIN, *span)]
    assert times == ["20:00Z", "20:20Z", "20:40Z", "20:50Z"]


@pytest.mark.parametrize("heading_deg", [0, 45, 90, 200])
def test_a_moving_station_holds_its_speed_and_heading(heading_deg):
    observer = MovingStation(Station(50, 170, 9000), 0, 250, heading_deg)
    seen = look(Geostationary(180), observer, [9999.5, 10_000, 10_000.5])
    assert seen.range_km[2] - seen.range_km[0] == pytest.approx(seen.range_rate_km_s[1], abs=1e-6)


def test_a_moving_station_stops_short_of_the_pole():
    with pytest.raises(InputError, match="reaches a pole"):
        look(Geostationary(0), MovingStation(Station(89, 0), 0, 250, 10), 3600)


def test_the_footprints_edge_sees_the_satellite_at_the_mask():
    satellite = made_up(15, inclination_deg=88)
    ring = np.transpose(footprint(satellite.state(EPOCH_S)[0][0], 10))
    for place in ring[::40]:
        assert look(satellite, Station(*place), EPOCH_S).elevation_deg == pytest.approx(
            10, abs=1e-3
        )


def test_coordinates_undo_position():
    found = WGS84.coordinates(WGS84.position_km([-90, 0, 51.5], [0, -179, 20], 800))
    assert np.array(found) == pytest.approx(np.array([[-90, 0, 51.5], [0, -179, 20], [800] * 3]))


@pytest.mark.parametrize(
    "text",
    [
        *("-6.37,106.63", " -6.37 , 106.63 , 0 m", "−6.37 106.63", "(-6.37, 106.63)"),
        *("6.37S,106.63E", "6.37° S, 106.63° E", "s 6.37 e 106.63", "-6,37; 106,63"),
        *("-6,37, 106,63", "6°22'12\"S 106°37'48\"E", "6° 22.2' S, 106° 37.8' E", "oi33HP51"),
    ],
)
def test_stations_as_people_write_them(text):
    station = parse_station(text)
    assert (station.latitude_deg, station.longitude_deg) == pytest.approx((-6.37, 106.63), abs=5e-3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("106.63,-6.37", "latitude 106.63 is outside.*latitude first"),
        ("6E,10N", "must be N or S"),
        ("-6S,10", "both a minus"),
        ("1,400", "longitude 400"),
        ("nan,1", "not a latitude"),
        ("1,2,1e9", "give metres"),
        ("ZZ99", "not a station"),
        ("52,1,4,3", "not a station"),
    ],
)
def test_impossible_stations(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_station(text)


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\n"


# Northward at 10 m/s, across midnight.
FIXES = ("235950", "310120", "3500.0000"), ("000000", "010220", "3500.0541")
NMEA = "".join(
    sentence(f"GNGGA,{clock}.00,{north},N,08300.0000,W,1,08,0.9,130.0,M,-30.0,M,,")
    + sentence(f"GNRMC,{clock}.00,A,{north},N,08300.0000,W,19.4,0.0,{date},,,A")
    for clock, date, north in FIXES
)
GPX = """<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>
<trkpt lat="35.0" lon="-83.0"><ele>100</ele><time>2020-01-31T23:59:50Z</time></trkpt>
<trkpt lat="35.00090167" lon="-83.0"><time>2020-02-01T01:00:00+01:00</time></trkpt>
</trkseg></trk></gpx>"""
NO_FIX = sentence("GPRMC,235955.00,V,,,,,,,310120,,,N")
DAMAGED = "$GPRMC,235956.00,A,3900.0000,N,08300.0000,W,0,0,310120,,,A*00\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", [GPX, NMEA, NMEA.lower(), f"log\n\n{NO_FIX}{DAMAGED}{NMEA}"])
def test_tracks(tmp_path, text, encoding):
    (tmp_path / "drive").write_text(text, encoding, newline="\r\n")
    track = read_track(tmp_path / "drive")
    assert list(track.times_s) == [unix("2020-01-31T23:59:50"), unix("2020-02-01T00:00")]
    seen = look(Geostationary(-90), track, track.times_s)
    assert seen.station.height_m == pytest.approx(100)
    assert seen.doppler_hz(10e9) == pytest.approx(-215.3, abs=0.2)


def test_look_follows_a_track_but_not_beyond_it(cli):
    (cli.folder / "drive.gpx").write_text(GPX)
    words = "look", "--geo", "90W", "--track", "drive.gpx"
    latitudes = [row["station_latitude_deg"] for row in cli.json(*words, "--step", 5)]
    assert latitudes == pytest.approx([35, 35.00045, 35.0009], abs=1e-5)
    assert "the track runs from" in cli(*words, "--at", "2021-01-01", status=2).stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (NO_FIX, "no fix"),
        (GPX.replace("35.0009", "95.0009"), "latitude 95"),
        (GPX.replace("35.0009", "0.0009"), "leaps"),
        (GPX[:-9], "cut-short"),
    ],
)
def test_bad_tracks(tmp_path, text, cause):
    (tmp_path / "drive").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_track(tmp_path / "drive")


def serve_gpsd(server, *sessions):
    """A stand-in that gives each client in turn its reports, and hangs up."""

    def serve():
        for reports in sessions:
            with server.accept()[0] as link:
                assert link.recv(100).startswith(b"?WATCH=")
                link.sendall("".join(f"{json.dumps(one)}\r\n" for one in reports).encode())

    Thread(target=serve, daemon=True).start()


TPV = {"class": "TPV", "mode": 3, "lat": 35, "lon": -83, "altHAE": 0, "speed": 10, "track": 90}


def test_look_asks_gpsd(cli):
    with socket.create_server((HOST, 0)) as server:
        serve_gpsd(server, [{"class": "VERSION"}, [], TPV | {"mode": 1, "lat": 0}, TPV])
        (row,) = cli.json("look", "--geo", -90, "--freq", "10G", "--gpsd", server.getsockname()[1])
    assert row["doppler_hz"] == pytest.approx(-46.1, abs=0.05)


def test_gpsd_is_found_again_after_a_loss(monkeypatch):
    monkeypatch.setattr(gpsd, "RETRY_S", 0.01)
    with socket.create_server((HOST, 0)) as server:
        serve_gpsd(server, [], [TPV], [TPV | {"lat": 36}])
        with pytest.raises(Failure, match="closed"):
            gpsd.Gpsd(server.getsockname())
        observer = gpsd.Gpsd(server.getsockname())
        wait_until(lambda: observer.fix.origin.latitude_deg == 36)
        observer = None


@pytest.mark.parametrize("hour", ["02", "04"], ids=["in view", "below the horizon"])
def test_the_picture_has_land_sea_and_a_track(cli, hour):
    span = "--at", f"2008-09-19T{hour}:19", "--until", f"2008-09-19T{hour}:33"
    cli("look", *AT_RUMPIN, *span, "--freq", "437M", "--plot", "pass.png")
    counts = {
        rgb: n for n, rgb in Image.open(cli.folder / "pass.png").convert("RGB").getcolors(10**6)
    }
    assert counts[0xE4, 0xEE, 0xF7] > counts[0xEF, 0xE9, 0xD8] > 20_000
    assert counts[0x1F, 0x77, 0xB4] > 500
