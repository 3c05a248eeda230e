# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.recordings import Hints, open_recording

from simulated_sky import MODE, RATE_HZ, burst

TIMES_S = np.arange(5000) / RATE_HZ


def tone(frequency_hz):
    return np.exp(2j * np.pi * frequency_hz * TIMES_S)


def through(block, samples, tags=()):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(blocks.vector_source_c(samples, tags=tags), block, sink)
    flowgraph.run()
    return np.array(sink.data()), sink.tags()


@pytest.mark.parametrize("swap_iq", [False, True])
@pytest.mark.parametrize(
    ("centre_hz", "converter_hz"), [(437e6, 0), (14e6, -125e6), (10489e6, 9750e6), (2400e6, 2837e6)]
)
def test_a_signal_keeps_its_frequency_at_the_antenna(centre_hz, converter_hz, swap_iq):
    settings = RATE_HZ, centre_hz, 50, converter_hz, swap_iq
    really_tuned_hz = abs(centre_hz - converter_hz) * (1 + 50e-6)
    in_the_radio = tone((abs(centre_hz + 3000 - converter_hz) - really_tuned_hz) * (-1) ** swap_iq)
    heard, _ = through(skystation.frequency_correction(*settings), in_the_radio)
    assert heard == pytest.approx(tone(3000), abs=0.01)
    sent, _ = through(skystation.frequency_correction(*settings, "transmit"), tone(3000))
    assert sent == pytest.approx(in_the_radio, abs=0.01)


def test_a_retune_is_followed_and_passed_on_as_at_the_antenna():
    retune = gr.python_to_tag([1234, pmt.intern("rx_freq"), pmt.from_double(800e6), pmt.PMT_F])
    block = skystation.frequency_correction(RATE_HZ, 10150e6, 10, 9750e6)
    samples, (tag,) = through(block, tone(0), [retune])
    frequencies_hz = np.diff(np.unwrap(np.angle(samples))) * RATE_HZ / 2 / np.pi
    assert frequencies_hz[[1230, 1240]] == pytest.approx([4000, 8000], abs=10)
    assert (tag.offset, pmt.to_double(tag.value)) == (1234, 10550e6)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.cf32", ("--freq", "10489M", "--rate", RATE_HZ)),
        ("gqrx_20260101_000000_739000000_250000_fc.raw", ()),
    ],
)
def test_decode_finds_what_a_bad_crystal_behind_an_lnb_recorded(cli, name, options):
    samples = np.pad(burst("found"), 5000)
    shift = np.exp(2j * np.pi * (1000 - 739 * 80) * np.arange(len(samples)) / RATE_HZ)
    (samples * shift).astype("c8").tofile(cli.folder / name)
    (frame,) = cli.json(
        "decode", name, *options, "--mode", MODE, "--ppm", 80, "--converter", "9750M"
    )
    assert (frame["text"], frame["freq_hz"]) == ("found", pytest.approx(10489.001e6, abs=20))


def test_decode_cannot_correct_an_unknown_frequency(cli):
    np.zeros(1000, "c8").tofile(cli.folder / "a.cf32")
    assert "give --freq" in cli("decode", "a.cf32", "--rate", "48k", "--ppm", 3, status=2).stderr


def test_each_capture_and_antenna_of_a_recording_is_corrected(tmp_path):
    samples = np.stack([tone(-4000), 2 * tone(-4000)], axis=1)
    samples[3000:] *= tone(-4000)[3000:, None]
    samples.astype("c8").tofile(tmp_path / "a.sigmf-data")
    about = {"core:datatype": "cf32_le", "core:sample_rate": RATE_HZ, "core:num_channels": 2}
    tunings = (0, 400e6), (3000, 800e6)
    captures = [{"core:sample_start": at, "core:frequency": hz} for at, hz in tunings]
    (tmp_path / "a.sigmf-meta").write_text(json.dumps({"global": about, "captures": captures}))
    recording = open_recording(tmp_path / "a.sigmf-meta", Hints(ppm=10, converter_hz=9750e6))
    assert [capture.centre_hz for capture in recording.captures] == [10150e6, 10550e6]
    both = np.concatenate(list(recording.antenna_chunks()))
    assert both.dtype == np.complex64
    for part in both[:3000], both[3000:]:
        assert part / part[0, 0] == pytest.approx(np.broadcast_to([1, 2], part.shape), abs=1e-3)


def test_the_dial_of_audio_is_corrected(tmp_path):
    np.zeros(100, "f4").tofile(tmp_path / "a.f32")
    hints = Hints(12_000, 14.0956e6, is_iq=False, ppm=2, converter_hz=-125e6)
    (capture,) = open_recording(tmp_path / "a.f32", hints).captures
    assert capture.centre_hz == pytest.approx(14.0956e6 + 278.19, abs=0.01)
