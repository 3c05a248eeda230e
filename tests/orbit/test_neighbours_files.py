# SPDX-License-Identifier: GPL-3.0-or-later
"""Elements as Gpredict keeps them, and tracks as GPS receivers send them."""

from functools import reduce
from operator import xor

import numpy as np
import pytest
from gnuradio.skystation.orbit import parse_elements, read_track
from orbit_samples import TUBSAT_SETS, TUBSAT_TEXT


@pytest.mark.parametrize("heading", ["[Satellite]", "[29709]"])
def test_gpredict(heading):
    lines = TUBSAT_TEXT.splitlines()
    text = "".join(
        f"{heading}\nVERSION=1.1\nNAME={name}\nNICKNAME=A1\nTLE1={first}\nTLE2={second}\nSTATUS=0\n"
        for name, first, second in (lines[:3], lines[3:])
    )
    assert parse_elements(text) == list(TUBSAT_SETS)


def test_binary_messages_among_nmea(tmp_path):
    def rmc(second):
        body = f"GNRMC,1200{second:02}.00,A,4807.{second:02}0,N,01131.000,E,0.0,0.0,010324,,,A"
        return f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()

    rng = np.random.default_rng(1)
    parts = [b"\xb5\x62\x01\x07" + bytes(300) + rng.bytes(92) + rmc(n) for n in range(10)]
    parts.insert(5, rmc(30).partition(b"4,,,A")[0] + b"\xd3\0\x13")  # cut off within its year
    (tmp_path / "log.ubx").write_bytes(b"".join(parts))
    track = read_track(tmp_path / "log.ubx")
    assert list(track.times_s) == [1709294400 + n for n in range(10)]
    assert track.whereabouts(track.times_s[-1:]).latitude_deg == pytest.approx(48 + 7.09 / 60)
