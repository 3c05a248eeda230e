# SPDX-License-Identifier: GPL-3.0-or-later
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from gnuradio.skystation.recordings import create_recording
from PIL import Image
from skyfield.api import EarthSatellite, load, wgs84

from conftest import ROOT
from fsk_signals import Sender
from stock_signals import HEADER, bpsk, channel_bits, noise

ELEMENTS = ROOT / "docs/examples/lapan-tubsat.tle"
ORBIT = "--elements", ELEMENTS, "--station", "-6.3713,106.6314,65"
RATE_HZ, CARRIER_HZ = 192_000, 2.4e9
RISEN = datetime(2008, 9, 19, 2, 20, tzinfo=UTC)
OVERHEAD = RISEN + timedelta(seconds=335)


def delay_turns(start, seconds):
    """The carrier's phase from Skyfield's range, so with no Doppler formula of ours."""
    satellite = EarthSatellite(*ELEMENTS.read_text().splitlines()[-2:])
    knots_s = np.linspace(0, seconds[-1], 9)
    times = load.timescale().from_datetimes([start + timedelta(seconds=one) for one in knots_s])
    range_m = (satellite - wgs84.latlon(-6.3713, 106.6314, 65)).at(times).distance().m
    return np.polyval(np.polyfit(knots_s, range_m, 3), seconds) * CARRIER_HZ / 299_792_458


def burst_at(start, signal=None):
    if signal is None:
        signal = bpsk(channel_bits([HEADER + b"pass"]), 160)
    burst = np.pad(signal, RATE_HZ // 4)
    shift = np.exp(-2j * np.pi * delay_turns(start, np.arange(len(burst)) / RATE_HZ))
    return 0.05 * (burst * shift + noise(len(burst), 5))


def test_elements_centre_each_capture_of_a_pass(cli):
    path = cli.folder / "pass.sigmf-meta"
    with create_recording(path, RATE_HZ, True, centre_hz=CARRIER_HZ, start=RISEN) as recording:
        recording.write(burst_at(RISEN))
        recording.start_capture(OVERHEAD, CARRIER_HZ)
        recording.write(burst_at(OVERHEAD))
    records = cli.json("decode", path, "--mode", "bpsk1200", "--search", 500, *ORBIT)
    assert [record["time"][11:19] for record in records] == ["02:20:00", "02:25:35"]
    assert [record["freq_offset_hz"] for record in records] == pytest.approx([0, 0], abs=30)


@pytest.mark.parametrize("mode", ["fsk9600", "afsk1200"])
def test_a_radios_spike_is_not_swept_into_the_signal(cli, mode):
    signal = Sender(mode, RATE_HZ, deviation_hz=3000).burst(HEADER + b"pass", 30)
    (burst_at(OVERHEAD, signal) + 1).astype(np.complex64).tofile(cli.folder / "pass.cf32")
    about = "--rate", RATE_HZ, "--freq", CARRIER_HZ, "--start", OVERHEAD.isoformat()
    records = cli.json("decode", "pass.cf32", "--mode", mode, *about, *ORBIT)
    assert [record["text"] for record in records] == ["pass"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([*ORBIT, "--freq", "437M"], "--start"),
        ([*ORBIT, "--start", "2008-09-19"], "--freq"),
        ([*ORBIT, "--sat", "SPUTNIK"], "SPUTNIK"),
        (ORBIT[:2], "--station"),
        (ORBIT[2:], "--elements"),
    ],
)
def test_what_the_correction_lacks_is_named(cli, options, cause):
    (cli.folder / "pass.cf32").write_bytes(bytes(8000))
    assert cause in cli("decode", "pass.cf32", "--rate", "48k", *options, status=2).stderr


def test_the_demo_hears_the_whole_pass_and_draws_it(cli):
    records = cli.json("demo", "--out", "here")
    assert len(records) == 19
    assert records[0]["text"].endswith("Doppler +10018 Hz")
    assert max(abs(record["freq_offset_hz"]) for record in records) < 120
    assert records[9]["snr_db"] - records[0]["snr_db"] == pytest.approx(11, abs=1.5)
    assert Image.open(cli.folder / "here/waterfall.png").width > 900
