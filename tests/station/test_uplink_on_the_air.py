# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands in a pass, through UHD's driver and the N210's emulator.

The reader shares nothing with the product. It follows the CC1101's data sheet and CCSDS 231.0-B.
"""

import binascii
import time

import numpy as np
import pytest
from gnuradio.skystation.base.units import format_time
from station_rig import write_config
from test_commanding import TEAMSAT, UPLINK, UPLINK_HZ, outcomes, running

from simulated_sky import CARRIER_HZ, RATE_HZ, Sky
from standin.radio import eventually

COMMAND = bytes.fromhex("1803c0000003") + b"ping"


def read_fsk(samples, baud):
    """The carrier, the deviation, and the bits at four phases of the clock; high tones are ones."""
    burst = samples[np.abs(samples) > np.abs(samples).max() / 2]
    hertz = np.angle(burst[1:] * burst[:-1].conj()) * RATE_HZ / (2 * np.pi)
    low_hz, high_hz = np.quantile(hertz, [0.01, 0.99])
    middle_hz, step = (low_hz + high_hz) / 2, RATE_HZ / baud
    instants = (np.arange(phase * step / 4, len(hertz), step).astype(int) for phase in range(4))
    bits = ["".join("01"[int(one)] for one in hertz[at] > middle_hz) for at in instants]
    return middle_hz, (high_hz - low_hz) / 2, bits


def as_bits(data):
    return "".join(f"{byte:08b}" for byte in data)


def cc1101_packet(payload):
    body, crc, register = bytes([len(payload)]) + payload, 0xFFFF, 0x1FF
    for bit in map(int, as_bits(body)):
        crc = (crc << 1 ^ 0x8005 * (crc >> 15 ^ bit)) & 0xFFFF
    whitened = bytearray()
    for byte in body + crc.to_bytes(2):
        whitened.append(byte ^ register & 0xFF)
        for _ in range(8):
            register = register >> 1 | ((register ^ register >> 5) & 1) << 8
    return as_bits(bytes.fromhex("d391d391") + whitened)


def cltu(packet):
    """For virtual channel 3 of spacecraft 0x2F6, randomised."""
    frame = bytes([0x22, 0xF6, 3 << 2, len(packet) + 6, 0]) + packet
    frame += binascii.crc_hqx(frame, 0xFFFF).to_bytes(2)
    noise = [1] * 8
    while len(noise) < 8 * len(frame):
        noise.append(sum(noise[-delay] for delay in (2, 4, 5, 6, 7, 8)) % 2)
    assert np.packbits(noise[:40]).tobytes().hex() == "ff399e5a68"
    bits = "".join(str(int(bit) ^ one) for bit, one in zip(as_bits(frame), noise, strict=True))
    bits += "01" * (-len(bits) % 56 // 2)
    coded = ""
    for start in range(0, len(bits), 56):
        rest = int(bits[start : start + 56], 2) << 7
        while rest >> 7:
            rest ^= 0b11000101 << rest.bit_length() - 8
        coded += f"{bits[start : start + 56]}{rest ^ 0x7F:07b}0"
    return "01" * 32 + as_bits(b"\xeb\x90") + coded + as_bits(b"\xc5" * 7 + b"\x79")


def inverted(bits):
    return bits.translate(str.maketrans("01", "10"))


OWN = {"modulation": "FSK", "baudrate": 1200, "deviation": -3000, "framing": "custom"}
OWN |= {"sync": "D391D391", "length at": 0, "scrambler": "PN9", "crc": "CC11xx"}
CLTU = {"modulation": "FSK", "baudrate": 9600, "deviation": 4800, "framing": "CLTU"}
CLTU |= {"spacecraft id": 0x2F6, "virtual channel": 3, "scrambler": "CCSDS"}


@pytest.mark.parametrize(
    ("mode", "baud", "deviation_hz", "expected"),
    [
        (f"{TEAMSAT}:beacon", 2400, None, cc1101_packet(COMMAND)),
        (OWN, 1200, 3000, inverted(cc1101_packet(COMMAND))),
        (CLTU, 9600, 4800, cltu(COMMAND)),
    ],
    ids=["teamsat", "inverted", "cltu"],
)
def test_a_queued_command_is_on_the_air_bit_for_bit(
    cli, n210, tmp_path, mode, baud, deviation_hz, expected
):
    sky, air = Sky(tmp_path, time.time() + 120), tmp_path / "air.cf32"
    downlink = {"record": False, "uplink": UPLINK | {"mode": mode}}
    config = write_config(tmp_path, sky, n210(capture=air), downlink, callsign="N0CALL")
    cli("queue", "add", "--config", config, "--pass", format_time(sky.peak_s), COMMAND.hex())
    with running(cli, config):
        eventually(lambda: len(outcomes(tmp_path / "kept")) > 1)
    assert outcomes(tmp_path / "kept") == [("sending", COMMAND), ("sent", COMMAND)]

    offset_hz, measured_hz, readings = read_fsk(np.fromfile(air, np.complex64), baud)
    assert any(expected in bits for bits in readings)
    assert not deviation_hz or measured_hz == pytest.approx(deviation_hz, rel=0.03)
    (sent_s,) = n210.logged("burst_start_s")
    arriving_hz = n210.logged("tx_centre_hz")[-1] + offset_hz
    arriving_hz += sky.shift_hz(sent_s) * UPLINK_HZ / CARRIER_HZ
    assert arriving_hz == pytest.approx(UPLINK_HZ, abs=60)
