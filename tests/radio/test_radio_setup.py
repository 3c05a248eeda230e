# SPDX-License-Identifier: GPL-3.0-or-later
"""The real gr-uhd and gr-soapy blocks, set up on the stand-in."""

import pytest
from gnuradio import uhd
from gnuradio.skystation import Failure, InputError
from gnuradio.skystation.config.radio import parse_device
from gnuradio.skystation.devices.radio import RadioSettings, open_radio
from gnuradio.skystation.transmitters import parse_modes

both_drivers = pytest.mark.parametrize("driver", ["uhd", "soapy"])


def receiver(device, centre_hz=437e6, modes=(), **settings):
    return open_radio(RadioSettings(device, **settings), receive_hz=centre_hz, modes=modes)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("uhd", ("uhd", "")),
        ("addr=192.168.10.2", ("uhd", "addr=192.168.10.2")),
        (" UHD: type=usrp2, serial=F4 ", ("uhd", "type=usrp2,serial=F4")),
        ("soapy:driver=rtlsdr", ("soapy", "driver=rtlsdr")),
        ("resource=a:b", ("uhd", "resource=a:b")),
    ],
)
def test_device_names(text, expected):
    assert parse_device(text) == expected


@pytest.mark.parametrize("text", ["", "rtlsdr", "soapy:rtlsdr", "a=b=c", "192.168.10.2"])
def test_bad_device_names(text):
    with pytest.raises(InputError, match="does not name a radio"):
        RadioSettings(text)


def test_no_radio_is_sought_unless_one_is_named():
    with pytest.raises(InputError, match="name the radio"):
        receiver(None)


@both_drivers
def test_missing_radio(standin, tmp_path, driver):
    with pytest.raises(Failure, match=r"no radio answers.*check its"):
        receiver(standin(driver, unplugged=tmp_path))


@both_drivers
@pytest.mark.parametrize(
    ("wanted_hz", "divisor"), [(200e3, 500), (48e3, 512), (300e3, 332), (600e3, 166), (2.4e6, 42)]
)
def test_rates_are_read_back(standin, caplog, driver, wanted_hz, divisor):
    assert receiver(standin(driver), sample_rate_hz=wanted_hz).sample_rate_hz == 100e6 / divisor
    assert ("has no rate of" in caplog.text) == (wanted_hz != 100e6 / divisor)
    assert "droops" not in caplog.text


def test_an_odd_divisor_is_pointed_out(standin, caplog):
    assert receiver(standin(), sample_rate_hz=4e6).sample_rate_hz == 4e6
    assert "droops" in caplog.text


@both_drivers
@pytest.mark.parametrize(("mode", "rate_hz"), [("auto", 250e3), ("bpsk153600", 1e6)])
def test_the_default_rate_suits_the_modes(standin, driver, mode, rate_hz):
    assert receiver(standin(driver), modes=parse_modes(mode)).sample_rate_hz == rate_hz


@both_drivers
def test_each_direction_gets_its_own_settings(standin, driver):
    settings = RadioSettings(standin(driver), gain_db=20, antenna="rx2", tx_antenna="TX/RX")
    open_radio(settings, receive_hz=437.5e6, transmit_hz=145.9e6)
    expected = {"centre_hz": (437.5e6, 145.9e6), "gain_db": (20, 0), "antenna": ("RX2", "TX/RX")}
    for name, values in expected.items():
        assert (standin.logged(f"rx_{name}")[-1], standin.logged(f"tx_{name}")[-1]) == values


@both_drivers
@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"gain_db": 40}, "gain goes from 0 to 31.5 dB"),
        ({"antenna": "RX9"}, "it has TX/RX, RX2"),
        ({"centre_hz": 10e9}, "cannot tune to 10 GHz; it covers 100 kHz to 2.2 GHz"),
    ],
)
def test_settings_that_the_radio_lacks(standin, driver, settings, message):
    with pytest.raises(InputError, match=message):
        receiver(standin(driver), **settings)


@pytest.mark.parametrize(("board", "expected"), [("lf", ["A:A"]), ("wbx", [])])
def test_lf_boards_use_one_socket(standin, monkeypatch, board, expected):
    asked = []  # uhd-soapysdr does not pass the subdevice on
    monkeypatch.setattr(uhd.usrp_source, "set_subdev_spec", lambda _, spec, n: asked.append(spec))
    receiver(standin(board=board), 14.0956e6)
    assert asked == expected


def test_lf_boards_ignore_gain_and_antenna(standin, caplog):
    receiver(standin(board="lf"), 14.0956e6, gain_db=20, antenna="RX2")
    assert "no gain control" in caplog.text
    assert "no named antennas" in caplog.text
    assert standin.logged("rx_gain_db") == standin.logged("rx_antenna") == []


def test_pps_sets_the_clock_to_the_exact_second(standin):
    receiver(standin(), reference="external", pps="external")
    assert standin.logged("clock_source") == standin.logged("time_source") == ["external"]
    assert standin.logged("pps_error_s") == [0]


@pytest.mark.parametrize(("missing", "message"), [("reference", "10 MHz"), ("pps", "no pulse")])
def test_missing_references(standin, missing, message):
    with pytest.raises(Failure, match=message):
        receiver(standin(**{missing: 0}), **{missing: "external"})
