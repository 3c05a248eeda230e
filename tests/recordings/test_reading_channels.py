# SPDX-License-Identifier: GPL-3.0-or-later
"""Two antennas, two radios, and mirrored spectra."""

import json

import numpy as np
import pytest
import soundfile
from gnuradio import blocks, gr, skystation
from gnuradio.skystation import InputError
from gnuradio.skystation.recordings import Hints, create_recording, open_recording
from recording_samples import columns, noise_iq, read

RATE_HZ = 48000
FIRST, SECOND = noise_iq(70_000, seed=1), noise_iq(70_000, seed=2)
BOTH = np.stack([FIRST, SECOND], axis=1)


def hiss(seed, level=0.01):
    return level * np.random.default_rng(seed).standard_normal(RATE_HZ)


def symbols(seed, baud):
    return np.random.default_rng(seed).choice([-1, 1], baud).repeat(RATE_HZ // baud)


def turning(frequency_hz):
    return 0.3 * np.exp(2j * np.pi * np.cumsum(frequency_hz * np.ones(RATE_HZ)) / RATE_HZ)


def afsk(seed, start_s=0.0, end_s=1.0):
    time_s = np.arange(RATE_HZ) / RATE_HZ
    return turning(1700 + 500 * symbols(seed, 1200)).real * (start_s <= time_s) * (time_s < end_s)


def stereo(tmp_path, left, right, **hints):
    soundfile.write(tmp_path / "a.wav", np.stack([left, right], axis=1), RATE_HZ, "FLOAT")
    return open_recording(tmp_path / "a.wav", Hints(**hints))


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (afsk(1, 0.1, 0.6), afsk(2, 0.3, 0.9)),
        (afsk(1, 0.1, 0.3) + hiss(3), afsk(2, 0.6, 0.8) + hiss(4)),
        (afsk(1), hiss(3, 0.2)),
        (afsk(1), 0.02 * afsk(2)),
    ],
    ids=["overlapping", "in turn", "open squelch", "34 dB apart"],
)
def test_both_radios_of_a_stereo_file_are_offered(tmp_path, left, right):
    recording = stereo(tmp_path, left, right)
    assert not recording.is_iq
    np.testing.assert_allclose(np.concatenate([*recording.chunks()]), left, atol=1e-6)
    np.testing.assert_allclose(
        np.concatenate([*recording.second_channel.chunks()]), right, atol=1e-6
    )


@pytest.mark.parametrize("offset_hz", [40, -300, 1700, 8770])
@pytest.mark.parametrize(
    "signal",
    [symbols(1, 1200), turning(2400 * symbols(1, 9600)), turning(10_000 * afsk(1)), 0],
    ids=["bpsk", "fsk", "afsk on fm", "noise"],
)
def test_iq_is_not_doubted(tmp_path, signal, offset_hz):
    iq = signal * turning(offset_hz) + hiss(1) + 1j * hiss(2) + 0.05
    recording = stereo(tmp_path, iq.real, 1.1 * iq.imag + 0.08 * iq.real)
    assert recording.is_iq
    assert recording.other_reading is None
    assert recording.assumptions == ("the two channels are I and Q (--audio)",)


def test_what_could_be_either_is_offered_both_ways(tmp_path):
    recording = stereo(tmp_path, 0.3 * symbols(1, 1200) + hiss(1, 0.1), hiss(2, 0.1))
    assert recording.is_iq
    assert not recording.other_reading.is_iq


def test_a_copy_is_heard_once_and_a_side_can_be_chosen(tmp_path):
    assert stereo(tmp_path, afsk(1), -0.5 * afsk(1)).second_channel is None
    right = stereo(tmp_path, afsk(1), afsk(2), audio_channel=2)
    assert (right.is_iq, right.second_channel) == (False, None)
    np.testing.assert_allclose(np.concatenate([*right.chunks()]), afsk(2), atol=1e-6)
    with pytest.raises(InputError, match="no channel 3"):
        stereo(tmp_path, afsk(1), afsk(2), audio_channel=3)


def test_swapping_mirrors_the_spectrum(tmp_path):
    turning(1000).astype(np.complex64).tofile(tmp_path / "a.iq")
    samples = read(tmp_path / "a.iq", sample_rate_hz=RATE_HZ, swap_iq=True)[1]
    assert np.abs(np.fft.fft(samples)).argmax() == RATE_HZ - 1000
    soundfile.write(tmp_path / "mono.wav", afsk(1), RATE_HZ)
    with pytest.raises(InputError, match="leave out --swap-iq"):
        read(tmp_path / "mono.wav", swap_iq=True)


def test_four_channels_are_two_antennas(tmp_path, caplog):
    soundfile.write(tmp_path / "a.wav", np.hstack([columns(FIRST), columns(SECOND)]), 8000, "FLOAT")
    recording, first = read(tmp_path / "a.wav")
    assert (recording.antennas, recording.is_iq, caplog.text) == (2, True, "")
    np.testing.assert_array_equal(first, FIRST)
    np.testing.assert_array_equal(np.concatenate([*recording.antenna_chunks()]), BOTH)
    mirrored = open_recording(tmp_path / "a.wav", Hints(swap_iq=True)).antenna_chunks()
    np.testing.assert_array_equal(np.concatenate([*mirrored]), 1j * BOTH.conj())


def test_two_antennas_are_written_as_other_programs_read_them(tmp_path):
    for name in "a.wav", "a.sigmf-meta":
        with create_recording(tmp_path / name, 8000, True, antennas=2) as writer:
            writer.write(BOTH)
    np.testing.assert_array_equal(soundfile.read(tmp_path / "a.wav")[0], BOTH.view(np.float32))
    header = json.loads((tmp_path / "a.sigmf-meta").read_text())["global"]
    assert (header["core:datatype"], header["core:num_channels"]) == ("cf32_le", 2)
    assert (tmp_path / "a.sigmf-data").read_bytes() == BOTH.tobytes()
    with pytest.raises(InputError, match="only WAV and SigMF"):
        create_recording(tmp_path / "a.cf32", 8000, True, antennas=2)


@pytest.mark.parametrize("name", ["a.wav", "a.sigmf-meta"])
def test_the_blocks_carry_two_antennas(tmp_path, name):
    graph = gr.top_block()
    sink = skystation.recording_sink(tmp_path / name, 8000, centre_hz=7e6, antennas=2)
    for port, samples in enumerate((FIRST, SECOND)):
        graph.connect(blocks.vector_source_c(samples), (sink, port))
    graph.run()
    graph, source = gr.top_block(), skystation.recording_source(tmp_path / name, antennas=2)
    heard = [blocks.vector_sink_c() for _ in range(2)]
    for port, one in enumerate(heard):
        graph.connect((source, port), one)
    graph.run()
    np.testing.assert_array_equal(np.transpose([one.data() for one in heard]), BOTH)
    assert {str(tag.key) for tag in heard[1].tags()} == {"rx_rate", "rx_freq"}
