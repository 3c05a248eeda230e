# SPDX-License-Identifier: GPL-3.0-or-later
import os
import struct
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import soundfile
from gnuradio.skystation import InputError
from gnuradio.skystation.recordings import Capture, Hints
from gnuradio.skystation.recordings.names import hints_from_name
from hypothesis import given
from hypothesis import strategies as st
from recording_samples import columns, noise_iq, pcm16, read, write_sigmf

IQ = noise_iq()
NOON = datetime(2024, 3, 1, 12, 0, 0, tzinfo=UTC)


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.cf32", struct.pack("<2f", 0.5, -0.25), 0.5 - 0.25j),
        ("a.CS16", struct.pack("<2h", 16384, -8192), 0.5 - 0.25j),
        ("a.cs8", struct.pack("2b", 64, -32), 0.5 - 0.25j),
        ("a.cu8", bytes([192, 96]), 0.5 - 0.25j),
        ("a.f32", struct.pack("<f", 0.5), 0.5),
        ("a.s16", struct.pack("<h", -16384) + b"\x01", -0.5),
    ],
)
def test_raw_formats(tmp_path, name, content, expected):
    (tmp_path / name).write_bytes(content)
    recording, samples = read(tmp_path / name, sample_rate_hz=1000)
    assert list(samples) == [expected]
    assert recording.is_iq == isinstance(expected, complex)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "gqrx_20240301_120000_437325000_1800000_fc.raw",
            Hints(1.8e6, 437.325e6, NOON, None, "cf32"),
        ),
        ("gqrx_20240301_120000_145800000.wav", Hints(None, 145.8e6, NOON)),
        ("SDRSharp_20240301_120000Z_437325000Hz_IQ.wav", Hints(None, 437.325e6, NOON)),
        ("HDSDR_20240301_120000Z_7040kHz_RF.wav", Hints(None, 7.04e6, NOON)),
        ("2024-03-01_12-00-00_250000SPS_437325000Hz.cs16", Hints(250e3, 437.325e6, NOON, True)),
        ("satnogs_9123456_2024-03-01T12-00-00.ogg", Hints(start=NOON)),
        ("20240301T120000Z_77500_DF0KL_iq.wav", Hints(None, 77500, NOON)),
        ("g001_433.92M_250k.cu8", Hints(250e3, 433.92e6)),
        ("240301_1200.wav", Hints(start=NOON)),
        ("pass_437,325MHz_48ksps.cf32", Hints(48e3, 437.325e6)),
        ("beacon_48kHz.wav", Hints()),
        ("take_999999_9999.wav", Hints()),
    ],
)
def test_names(name, expected):
    assert hints_from_name(name) == expected


@given(st.text("0123456789_-.,:tzhkmsp", max_size=60))
def test_any_name_gives_sane_hints(name):
    found = hints_from_name(name)
    assert found.start is None or 1960 < found.start.year < 2200
    assert all(0 <= (value or 0) < 1e22 for value in (found.sample_rate_hz, found.centre_hz))


def test_the_user_overrules_the_name(tmp_path):
    path = tmp_path / "gqrx_20240301_120000_437325000_1800000_fc.raw"
    IQ.tofile(path)
    recording, samples = read(path, centre_hz=7e6)
    assert (recording.sample_rate_hz, recording.captures) == (1.8e6, (Capture(0, NOON, 7e6),))
    np.testing.assert_array_equal(samples, IQ)


def test_samples_that_are_not_numbers_become_zero(tmp_path, caplog):
    np.array([np.nan, 1, np.inf, -1e30, 2, 3], np.float32).tofile(tmp_path / "a.cf32")
    assert list(read(tmp_path / "a.cf32", sample_rate_hz=1000)[1]) == [1j, 0, 2 + 3j]
    assert "NaN" in caplog.text


@pytest.mark.filterwarnings("error")
def test_signalling_nan_passes_without_a_word_from_numpy(tmp_path):
    (tmp_path / "a.f32").write_bytes(struct.pack("<I", 0x7FA00000))
    assert list(read(tmp_path / "a.f32", sample_rate_hz=1000)[1]) == [0]


@pytest.mark.parametrize(
    ("name", "content", "hints", "cause"),
    [
        ("a.cf32", bytes(80), {}, "give it with --rate"),
        ("a.cf32", bytes(80), {"sample_rate_hz": float("nan")}, "outside"),
        ("a.cf32", bytes(7), {"sample_rate_hz": 1e3}, "no samples"),
        ("a.bin", bytes(80), {}, "give --format"),
        ("a.bin", bytes(80), {"sample_format": "cs12"}, "not a sample format"),
        ("a.flac", b"fLaC" + bytes(80), {}, "damaged"),
        ("a.c2", bytes(10), {}, "too short"),
        ("a.c2", bytes(100), {}, "two-minute"),
        ("a.sigmf-data", bytes(80), {}, "a.sigmf-meta is missing"),
        ("a.sigmf-meta", b'{"global": {', {}, "not valid JSON"),
        ("a.sigmf-meta", b'{"global": {"core:datatype": "cf32_le"}}', {}, "a.sigmf-data: cannot"),
        ("a.sigmf", bytes(range(200)), {}, "archive"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_name_their_cause(tmp_path, name, content, hints, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / name, **hints)


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(InputError, match=r"nowhere\.wav: cannot be read: No such file"):
        read(tmp_path / "nowhere.wav")
    with pytest.raises(InputError, match="is a folder"):
        read(tmp_path)


def test_c2(tmp_path):
    header = struct.pack("<14sid", b"240301_1200.c2", 2, 14.0956)
    (tmp_path / "renamed.c2").write_bytes(header + IQ.conj().tobytes())
    recording, samples = read(tmp_path / "renamed.c2")
    assert (recording.sample_rate_hz, recording.captures) == (375, (Capture(0, NOON, 14_097_100),))
    np.testing.assert_array_equal(samples, IQ)


@pytest.mark.parametrize(
    ("name", "subtype"), [("a.flac", "PCM_24"), ("a.ogg", None), ("a.wav", "ULAW")]
)
def test_compressed(tmp_path, name, subtype, caplog):
    soundfile.write(tmp_path / name, columns(IQ), 48000, subtype)
    np.testing.assert_array_equal(
        columns(read(tmp_path / name)[1]), soundfile.read(tmp_path / name)[0]
    )
    assert not caplog.text


@pytest.mark.parametrize("name", ["a.ogg", "a.flac"])
def test_truncated_compressed_files_end(tmp_path, name, caplog):
    path = tmp_path / name
    soundfile.write(path, noise_iq(100_000).real, 48000)
    whole = soundfile.read(path)[0]
    assert len(read(path)[1]) == len(whole) and not caplog.text
    os.truncate(path, path.stat().st_size // 2)
    samples = read(path)[1]
    assert 15_000 < len(samples) < 51_000
    np.testing.assert_array_equal(samples, whole[: len(samples)])
    assert "cut short" in caplog.text


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.cs16"])
def test_stdin(tmp_path, name):
    if name == "a.cs16":
        (tmp_path / name).write_bytes(pcm16(IQ))
    else:
        soundfile.write(tmp_path / name, np.frombuffer(pcm16(IQ), "<i2").reshape(-1, 2), 48000)
    script = (
        "import sys; from gnuradio.skystation.recordings import *\n"
        "for chunk in open_recording('-', Hints(48000, sample_format='cs16')).chunks():\n"
        "    sys.stdout.buffer.write(chunk.tobytes())"
    )
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    content = (tmp_path / name).read_bytes()
    printed = subprocess.check_output(
        [sys.executable, "-c", script], input=content, env=environment
    )
    assert printed == IQ.tobytes()


CAPTURES = [
    {"sample_start": 0, "frequency": 435e6, "datetime": "2024-03-01T12:00:00.000000000Z"},
    {"sample_start": 1000, "datetime": "2024-03-01T19:01:00+07:00"},
    {"sample_start": 3000, "frequency": 436e6},
    {"sample_start": 4000, "global_index": 11_000},
]


def expected_captures(start, centre_hz):
    rows = (0, 0, 0), (1000, 60, 0), (3000, 62, 1e6), (4000, 70, 1e6)
    return tuple(Capture(n, start + timedelta(seconds=s), centre_hz + hz) for n, s, hz in rows)


@pytest.mark.parametrize("name", ["a.sigmf-meta", "a.sigmf-data", "a.sigmf", "a"])
def test_sigmf_captures_carry_on_from_each_other(tmp_path, name):
    write_sigmf(tmp_path, CAPTURES, encoding="utf-16")
    recording, samples = read(tmp_path / name)
    assert recording.captures == expected_captures(NOON, 435e6)
    np.testing.assert_array_equal(samples, IQ)


def test_the_users_start_and_frequency_keep_gaps_and_retunes(tmp_path):
    later = NOON + timedelta(hours=7)
    recording, _ = read(write_sigmf(tmp_path, CAPTURES), start=later, centre_hz=145e6)
    assert recording.captures == expected_captures(later, 145e6)


def test_sigmf_with_headers_channels_and_big_endian_samples(tmp_path):
    both = np.stack([IQ, -IQ], axis=1).astype(">c16")
    data = b"head" + both[:100].tobytes() + b"second" + both[100:].tobytes() + bytes(64)
    captures = [{"sample_start": 0, "header_bytes": 4}, {"sample_start": 100, "header_bytes": 6}]
    path = write_sigmf(
        tmp_path, captures, data, datatype="cf64_be", num_channels=2, trailing_bytes=64
    )
    np.testing.assert_array_equal(read(path)[1], IQ)


VALUES = st.one_of(
    st.sampled_from([None, True, [], "", "../x", "cu8", "9999-12-31T23:59:59Z", "0001-01-01"]),
    st.integers(-2, 6000),
    st.floats(),
)
HEADER_KEYS = ["datatype", "sample_rate", "num_channels", "offset", "trailing_bytes", "dataset"]
CAPTURE_KEYS = ["sample_start", "frequency", "datetime", "header_bytes", "global_index"]


@given(
    st.dictionaries(st.sampled_from(HEADER_KEYS), VALUES, max_size=2),
    st.lists(st.dictionaries(st.sampled_from(CAPTURE_KEYS), VALUES, max_size=3), max_size=3),
)
def test_any_metadata_gives_ordered_captures_or_a_cause(tmp_path, header, captures):
    try:
        recording, samples = read(write_sigmf(tmp_path, captures, **header))
    except InputError as error:
        assert str(tmp_path) in str(error)
    else:
        firsts = [capture.first_sample for capture in recording.captures]
        assert firsts == sorted({0, *firsts})
        assert firsts[-1] < len(samples) == recording.sample_count
