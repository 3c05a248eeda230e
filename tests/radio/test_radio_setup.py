# SPDX-License-Identifier: GPL-3.0-or-later
"""The real gr-uhd and gr-soapy blocks, set up on the stand-in."""

import pytest
from gnuradio.skystation import Failure, InputError
from gnuradio.skystation.config.radio import RadioSettings, parse_device
from gnuradio.skystation.devices.radio import open_radio
from gnuradio.skystation.modes.transmitters import parse_modes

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


def test_a_rate_that_the_radio_lacks_is_told(standin, caplog):
    assert receiver(standin("soapy"), sample_rate_hz=48e3).sample_rate_hz == 200e3
    assert "has no rate of" in caplog.text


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
