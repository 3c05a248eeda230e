# SPDX-License-Identifier: GPL-3.0-or-later
"""Sending raw bytes, and as a transmitter that a file describes."""

import numpy as np
import pytest
from gnuradio import skystation
from gnuradio.skystation.config.uplink import Uplink
from gnuradio.skystation.modes.transmitters import parse_mode
from satellite_tools import FSK, satyaml

OWN = {"modulation": "FSK", "baudrate": 1200, "deviation": -2400, "framing": "custom"}
OWN |= {"sync": "D391D391", "length at": 0, "crc": "CC11xx"}
RATE_HZ = 48_000


def test_a_described_transmitter_sends_bare_bytes_with_its_deviation_and_polarity(cli):
    satyaml(cli.folder / "team.yml", FSK, OWN)
    sending = "--transmitters", "team.yml:Link 1", "--raw", "--hex", "0x01, 0xA5 ff:00"
    cli("encode", *sending, "--rate", RATE_HZ, "--out", "a.cf32")
    samples = np.fromfile(cli.folder / "a.cf32", np.complex64)
    burst = samples[np.abs(samples) > 0.4]
    hertz = np.angle(burst[1:] * burst[:-1].conj()) * RATE_HZ / (2 * np.pi)
    assert np.quantile(hertz, 0.99) == pytest.approx(2400, rel=0.02)
    bits = ["".join("01"[int(one < 0)] for one in hertz[first::40]) for first in (0, 20)]
    assert any(f"{0xD391D391_04_01A5FF00:b}" in one for one in bits)
    heard = cli.json("decode", "a.cf32", "--rate", RATE_HZ, "--transmitters", "team.yml")
    assert [one["hex"] for one in heard] == ["01a5ff00"]


def test_hex_without_raw_is_the_payload_of_a_ui_frame(cli):
    cli("encode", "--mode", "fsk9600", "--from", "N0CALL", "--hex", "6869", "--out", "a.wav")
    assert "N0CALL>CQ:hi" in cli("decode", "a.wav", "--mode", "fsk9600").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--mode", "fsk9600-lucky7", "--hex", "00" * 36), "has 36 bytes, and a frame of"),
        (("--mode", "fsk9600", "--hex", "abc"), "is not whole bytes in hex"),
        (("--mode", "fsk9600", "--hex", ""), "--hex: is empty"),
        (("--mode", "fsk9600", "--hex", "00", "--to", "SAT"), "--raw sends no addresses"),
        (("--mode", "wspr", "--hex", "00"), "wspr sends no bytes"),
        (("--mode", "team.yml", "--hex", "00"), "has the transmitters link 0, link 1; choose"),
        (("--transmitters", "team.yml:up", "--hex", "00"), "has no transmitter 'up'; it has link"),
    ],
)
def test_what_cannot_be_sent_whole_is_refused(cli, arguments, message):
    satyaml(cli.folder / "team.yml", FSK, OWN)
    done = cli("encode", "--raw", *arguments, "--out", "a.wav", status=2)
    assert message in done.stderr and not (cli.folder / "a.wav").exists()


def test_an_uplink_objects_to_what_its_framer_would_drop():
    uplink = Uplink(145.9e6, parse_mode("fsk200-hades-r"))
    assert "begins with its type" in uplink.objection(b"\xff" * 60)


def test_a_simulated_satellite_takes_a_description(tmp_path):
    mode = str(satyaml(tmp_path / "team.yml", OWN | {"frame size": 13}))
    with pytest.raises(skystation.InputError, match="custom cannot carry a frame of 11 bytes"):
        skystation.simulated_satellite(mode, [bytes(11)])
