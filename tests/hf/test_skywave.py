# SPDX-License-Identifier: GPL-3.0-or-later
"""The coded HF modes, and two antennas."""

import time

import numpy as np
import pmt
import pytest
import skywave_reference
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.base.ports import to_pdu
from gnuradio.skystation.lab.studies.antennas import RATE_HZ, Path, Traffic, modulate
from gnuradio.skystation.lab.studies.arrays import array_sink, array_source
from gnuradio.skystation.link.frames import ui_frame
from gnuradio.skystation.modes.gears import GEARS
from gnuradio.skystation.modes.transmitters import parse_mode
from scipy import signal

FRAMES = [ui_frame("N0CALL", "CQ", text) for text in (b"Water needed", b"at the east camp")]


@pytest.mark.parametrize(
    ("gear", "scheme", "slots"), [(1, 0, 9), (2, 1, 5), (3, 2, 2), (4, 1, 2), (5, 0, 1), (5, 2, 1)]
)
def test_the_manual_is_enough_to_build_a_transmitter(gear, scheme, slots):
    sent = skywave_reference.block(FRAMES, gear, scheme, slots)
    heard = Path("white", 22, antennas=2).hear(sent, parse_mode("skywave1"))
    assert [frame for frame, _ in heard] == FRAMES
    assert heard[0][1] == pytest.approx(22, abs=1.5)


@pytest.mark.parametrize(("gear", "peak_db"), [(1, 3.4), (3, 3.4), (4, 4.4), (5, 4.9)])
def test_peaks_are_as_low_as_stated_and_the_signal_keeps_to_its_channel(gear, peak_db):
    (sent,) = modulate([bytes(100 * gear**2)], parse_mode(f"skywave{gear}"))
    assert 0.95 < np.abs(sent).max() <= 1
    assert -10 * np.log10(np.mean(np.abs(sent) ** 2)) == pytest.approx(peak_db, abs=0.15)
    hz, density = signal.welch(sent, RATE_HZ, nperseg=512, return_onesided=False, detrend=False)
    assert density[np.abs(hz) > 1200].sum() < 1e-3 * density.sum()
    assert density[np.abs(hz) > 1350].max() < 1e-4 * density.max()


@pytest.mark.parametrize("name", ["skywave1", "skywave4-alamouti", "skywave5-2streams"])
def test_timers_know_how_long_a_burst_takes(name):
    def seconds(lengths):
        return len(modulate([bytes(n) for n in lengths], parse_mode(name))[0]) / RATE_HZ

    lengths, gear = [273, 18, 700, 273, 40], GEARS[name]
    expected_s = gear.air_time_s(lengths) - gear.air_time_s([1])
    assert seconds(lengths) - seconds([1]) == pytest.approx(expected_s, abs=0.005)


@pytest.mark.parametrize(
    ("mode", "profile", "snr_db"),
    [
        ("skywave1", "mid-disturbed", -2),
        ("skywave1", "high-disturbed", 3),
        ("skywave3", "low-disturbed", 12),
        ("skywave5", "mid-disturbed-nvis", 18),
    ],
)
def test_gears_get_through_their_paths(mode, profile, snr_db):
    assert Traffic(parse_mode(mode), 9).over(Path(profile, snr_db, seed=1)).lost == 0


@pytest.mark.parametrize(("mode", "snr_db"), [("skywave3", 0.5), ("hf1600", 8)])
def test_a_second_antenna_hears_what_one_cannot(mode, snr_db):
    traffic = Traffic(parse_mode(mode), 19)
    one, two = (traffic.over(Path("low-moderate", snr_db, n, seed=2)).lost for n in (1, 2))
    assert one > 0.5
    assert two < 0.2


@pytest.mark.parametrize("correlation", [0, 0.7])
def test_the_channel_has_the_correlation_asked_for_at_both_ends(correlation):
    def gains(sender):
        flowgraph = gr.top_block()
        paths = skystation.watterson_channel(1000, "high-disturbed", correlation=correlation)
        sources = [array_source(np.full(30_000, n == sender, np.complex64)) for n in (0, 1)]
        sinks = [array_sink(np.complex64) for _ in sources]
        for port in 0, 1:
            flowgraph.connect(sources[port], (paths, port), sinks[port])
        flowgraph.run()
        return [sink.values() for sink in sinks]

    ends = np.array([[1, correlation], [correlation, 1]])
    measured = np.cov([*gains(0), *gains(1)])
    assert np.abs(measured - np.kron(ends, ends) / 2).max() < 0.04


def test_scheduled_bursts_start_together_and_never_overlap():
    modulator = skystation.skywave_modulator(8000, 3, antennas=2, schedule_ahead_s=30)
    flowgraph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(2)]
    for port, sink in enumerate(sinks):
        flowgraph.connect((modulator, port), sink)
    for message in *(to_pdu(frame, {}) for frame in FRAMES), pmt.PMT_EOF:
        modulator._post(pmt.intern("frames"), message)
    before_s = time.time()
    flowgraph.run()
    one, other = (
        [
            (tag.offset, sum(pmt.to_python(tag.value)))
            for tag in sink.tags()
            if str(tag.key) == "tx_time"
        ]
        for sink in sinks
    )
    assert one == other
    (_, first_s), (samples, second_s) = one
    assert before_s + 30 <= first_s <= time.time() + 30
    assert second_s > first_s + samples / 8000


@pytest.mark.parametrize(
    ("block", "arguments", "cause"),
    [
        ("skywave_modulator", (8000, 6), "gear"),
        ("skywave_modulator", (8000, 1, True, 1, 2), "stream"),
        ("skywave_modulator", (8000, 1, True, 2, 1, -1), "ahead"),
        ("skywave_modulator", (5000, 1, False), "sample rate"),
        ("skywave_demodulator", (float("nan"),), "sample rate"),
        ("skywave_demodulator", (8000, True, 250, 3), "antenna"),
        ("hf_demodulator", (48_000, 1200, True, 0, 500, 0), "antenna"),
        ("watterson_channel", (8000, "white", 0, 0, 0, 1.1), "correlation"),
    ],
)
def test_blocks_refuse_what_cannot_be(block, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        getattr(skystation, block)(*arguments)
