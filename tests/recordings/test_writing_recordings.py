# SPDX-License-Identifier: GPL-3.0-or-later
import json
import struct
import wave
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import soundfile
from gnuradio.skystation import Failure, InputError
from gnuradio.skystation.recordings import Capture, create_recording, open_recording
from recording_samples import STEP, columns, noise_iq, read

IQ = noise_iq()
START = datetime(2024, 3, 1, 12, 0, 0, 123456, tzinfo=UTC)


def write(path, samples, rate_hz=48000, **options):
    with create_recording(path, rate_hz, np.iscomplexobj(samples), **options) as writer:
        for part in np.array_split(samples, 3):
            writer.write(part)
    return path


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.sigmf-meta", "a.sigmf-data", "a.sigmf"])
@pytest.mark.parametrize("samples", [IQ, IQ.real, IQ.real + 0j], ids=["iq", "audio", "silent q"])
def test_samples_rate_time_and_frequency_come_back(tmp_path, name, samples):
    recording, back = read(write(tmp_path / name, samples, 39062.5, start=START, centre_hz=10.4e9))
    assert (recording.sample_rate_hz, recording.is_iq) == (39062.5, np.iscomplexobj(samples))
    assert recording.captures == (Capture(0, START, 10.4e9),)
    np.testing.assert_array_equal(back, samples)


@pytest.mark.parametrize(
    ("name", "sample_format", "error"),
    [
        ("a.wav", None, 0),
        ("a.wav", "f32", 0),
        ("a.wav", "s32", 0),
        ("a.wav", "u8", 1 / 256),
        ("a.flac", None, 0),
    ],
)
def test_libsndfile_reads_ours(tmp_path, name, sample_format, error):
    frames, rate_hz = soundfile.read(write(tmp_path / name, IQ, sample_format=sample_format))
    assert rate_hz == 48000
    np.testing.assert_allclose(frames, columns(IQ), atol=error)


def test_ogg(tmp_path):
    tone = 0.5 * np.sin(np.arange(5000) / 5)
    np.testing.assert_allclose(soundfile.read(write(tmp_path / "a.ogg", tone))[0], tone, atol=0.1)


def test_audio_wav_has_the_bare_header_that_wsprd_counts_on(tmp_path):
    path = write(tmp_path / "a.wav", IQ.real, 12000, start=START)
    np.testing.assert_array_equal(np.fromfile(path, "<i2", 5000, offset=44) * STEP, IQ.real)
    with wave.open(str(path)) as file:
        assert file.getparams()[:4] == (1, 2, 12000, 5000)


def test_wav_past_4_gb_becomes_rf64(tmp_path):
    with create_recording(tmp_path / "a.wav", 48000, True) as writer:
        writer.write(IQ)
        writer._container.file.seek(1 << 32, 1)  # a hole stands in for hours of samples
        writer._container.data_bytes += 1 << 32
        writer.write(IQ)
    info = soundfile.info(tmp_path / "a.wav")
    assert (info.format, info.frames) == ("RF64", (1 << 30) + 10_000)
    assert open_recording(tmp_path / "a.wav").sample_count == info.frames
    (tmp_path / "a.wav").unlink()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("a.cf32", struct.pack("<2f", 0.5, -1)),
        ("a.cs16", struct.pack("<2h", 16384, -32768)),
        ("a.cs8", struct.pack("2b", 64, -128)),
        ("a.cu8", bytes([192, 0])),
    ],
)
def test_raw(tmp_path, name, expected):
    assert write(tmp_path / name, np.array([0.5 - 1j])).read_bytes() == expected


def test_c2(tmp_path):
    content = write(tmp_path / "a.c2", IQ, 375, start=START, centre_hz=7_040_100).read_bytes()
    assert struct.unpack_from("<14sid", content) == (b"240301_1200.c2", 2, 7.0386)
    stored = np.frombuffer(content, np.complex64, offset=26)
    np.testing.assert_array_equal(stored, np.pad(IQ.conj(), (0, 40_000)))


def test_sigmf_metadata(tmp_path):
    with create_recording(tmp_path / "a.sigmf-meta", 1e6, True, sample_format="cs16") as writer:
        writer.start_capture(START, 435e6)
        writer.write(IQ)
        writer.start_capture(START + timedelta(seconds=2), None)
        writer.write(IQ)
    document = json.loads((tmp_path / "a.sigmf-meta").read_text())
    assert document["global"]["core:datatype"] == "ci16_le"
    assert document["captures"] == [
        {
            "core:sample_start": 0,
            "core:frequency": 435e6,
            "core:datetime": "2024-03-01T12:00:00.123456Z",
        },
        {"core:sample_start": 5000, "core:datetime": "2024-03-01T12:00:02.123456Z"},
    ]


def test_loud_samples_clip_instead_of_wrapping(tmp_path, caplog):
    samples = read(write(tmp_path / "a.wav", np.array([1.5, -7, np.nan, 1])))[1]
    assert list(samples) == [1 - STEP, -1, 0, 1 - STEP]
    assert "clipped" in caplog.text


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.sigmf-meta"])
def test_a_failed_job_leaves_the_old_recording(tmp_path, name):
    write(tmp_path / name, IQ)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(KeyboardInterrupt), create_recording(tmp_path / name, 8000, True) as writer:
        writer.write(-IQ)
        raise KeyboardInterrupt
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("name", ["a.wav", "a.sigmf-meta"])
def test_a_growing_recording_can_be_read_before_it_is_closed(tmp_path, name):
    with create_recording(tmp_path / name, 8000, True, start=START, keep_partial=True) as writer:
        writer.write(IQ)
        recording, samples = read(tmp_path / name)
    assert recording.captures[0].start == START
    np.testing.assert_array_equal(samples, IQ)


@pytest.mark.parametrize("keep_partial", [False, True])
@pytest.mark.parametrize(
    ("name", "rate_hz", "cause"),
    [
        ("a.txt", 8000, "does not say the format"),
        ("a.f32", 8000, "holds audio"),
        ("a.c2", 8000, "375"),
        ("a.flac", 1e6, "stops at"),
        ("a.wav", 0, "outside"),
        ("no/a.sigmf-meta", 8000, "No such file"),
    ],
)
def test_refusals_touch_no_file(tmp_path, name, rate_hz, cause, keep_partial):
    with pytest.raises(InputError, match=cause):
        create_recording(tmp_path / name, rate_hz, True, keep_partial=keep_partial)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.cf32"])
def test_a_full_disk_is_a_failure(tmp_path, name):
    (tmp_path / name).symlink_to("/dev/full")
    with pytest.raises(Failure, match=f"{name}: cannot be written"):
        write(tmp_path / name, IQ)
