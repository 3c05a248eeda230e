# SPDX-License-Identifier: GPL-3.0-or-later
import os
import struct
import threading
import tracemalloc
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pytest
import soundfile
from gnuradio.skystation import InputError
from gnuradio.skystation.recordings import Capture, open_recording
from hypothesis import given
from hypothesis import strategies as st
from recording_samples import chunk, columns, format_chunk, noise_iq, pcm16, read, riff

IQ = noise_iq()
DATA = pcm16(IQ)


@pytest.fixture(params=["file", "pipe"])
def offer(request, tmp_path):
    """Puts bytes where `open_recording` can read them: in a file, or in a pipe, bit by bit."""
    path = tmp_path / "offered.wav"

    def trickle(content):
        with suppress(BrokenPipeError), path.open("wb", buffering=0) as pipe:
            for first in range(0, len(content), 777):
                pipe.write(content[first : first + 777])

    def put(content):
        if request.param == "file":
            path.write_bytes(content)
        else:
            os.mkfifo(path)
            threading.Thread(target=trickle, args=[content], daemon=True).start()
        return path

    return put


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
@pytest.mark.parametrize(
    ("kind", "endian"), [("WAV", "FILE"), ("WAV", "BIG"), ("WAVEX", "FILE"), ("RF64", "FILE")]
)
def test_reads_what_libsndfile_reads(tmp_path, kind, endian, subtype):
    path = tmp_path / "a.wav"
    soundfile.write(path, 0.9 * columns(IQ), 44100, subtype, endian, kind)
    recording, samples = read(path)
    assert (recording.sample_rate_hz, recording.is_iq, recording.sample_count) == (
        44100,
        True,
        5000,
    )
    np.testing.assert_allclose(columns(samples), soundfile.read(path)[0], atol=1e-7)


AWKWARD = {
    "length zero": riff(format_chunk(), chunk(b"data", DATA, 0), size=36),
    "length all ones": riff(format_chunk(), chunk(b"data", DATA, 0xFFFFFFFF), size=0xFFFFFFFF),
    "sox's placeholder": riff(format_chunk(), chunk(b"data", DATA, 0x7FFFF000), size=0x7FFFF024),
    "stale length": riff(format_chunk(), chunk(b"data", DATA, 4002), size=4038),
    "stale odd length": riff(format_chunk(), chunk(b"data", DATA, 4001), size=4037),
    "chunks around": riff(
        chunk(b"JUNK", bytes(28)), format_chunk(), chunk(b"data", DATA), chunk(b"cue ", bytes(60))
    ),
    "odd chunk, padded": riff(chunk(b"note", b"abc") + b"\0", format_chunk(), chunk(b"data", DATA)),
    "odd chunk, unpadded": riff(chunk(b"note", b"abc"), format_chunk(), chunk(b"data", DATA)),
    "repeated chunks": riff(
        *(format_chunk() + chunk(b"data", DATA[at : at + 1002]) for at in range(0, len(DATA), 1002))
    ),
    "joined with cat": b"".join(
        riff(format_chunk(), chunk(b"data", part)) for part in (DATA[:8000], DATA[8000:])
    ),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_files_give_every_sample_and_no_other(offer, case, caplog):
    np.testing.assert_array_equal(read(offer(AWKWARD[case]))[1], IQ)
    assert not caplog.text


def test_format_may_follow_the_data(tmp_path):
    (tmp_path / "a.wav").write_bytes(riff(chunk(b"data", DATA), format_chunk()))
    np.testing.assert_array_equal(read(tmp_path / "a.wav")[1], IQ)


def test_truncated_file_gives_what_is_there_and_warns(tmp_path, caplog):
    (tmp_path / "a.wav").write_bytes(riff(format_chunk(), chunk(b"data", DATA))[: 44 + 10_003])
    np.testing.assert_array_equal(read(tmp_path / "a.wav")[1], IQ[:2500])
    assert "cut short; reading the 50%" in caplog.text


def test_spectravue_chunk_gives_time_and_frequency(offer):
    auxi = struct.pack("<8H16xI", 2024, 3, 5, 1, 12, 30, 15, 250, 437_325_000) + bytes(128)
    recording, _ = read(offer(riff(format_chunk(), chunk(b"auxi", auxi), chunk(b"data", DATA))))
    start = datetime(2024, 3, 1, 12, 30, 15, 250_000, UTC)
    assert recording.captures == (Capture(0, start, 437.325e6),)


AUDIO = IQ.real.copy()
HISS = noise_iq(seed=2).real / 100


@pytest.mark.parametrize(
    ("left", "right"),
    [(AUDIO, AUDIO), (AUDIO, -0.5 * AUDIO), (AUDIO, HISS + 0.3), (0 * AUDIO, AUDIO)],
    ids=["copy", "inverted", "left only", "right only"],
)
def test_one_signal_in_two_channels_is_audio(offer, left, right):
    recording, samples = read(offer(riff(format_chunk(), chunk(b"data", pcm16(left + 1j * right)))))
    assert not recording.is_iq
    np.testing.assert_array_equal(samples, AUDIO)


def test_unbalanced_iq_is_still_iq(offer):
    skewed = IQ.real + 0.5j * (IQ.imag + 0.3 * IQ.real)
    assert read(offer(riff(format_chunk(), chunk(b"data", pcm16(skewed)))))[0].is_iq


def test_a_short_sound_in_long_silence_decides(tmp_path):
    samples = np.zeros(2_000_000, np.complex64)
    samples[1_500_000:][:5000] = AUDIO + 1j * AUDIO
    (tmp_path / "a.wav").write_bytes(riff(format_chunk(), chunk(b"data", pcm16(samples))))
    assert not open_recording(tmp_path / "a.wav").is_iq


def test_the_user_overrules_the_channels(tmp_path):
    soundfile.write(tmp_path / "same.wav", columns(AUDIO + 1j * AUDIO), 8000)
    soundfile.write(tmp_path / "iq.wav", columns(IQ), 8000)
    assert read(tmp_path / "same.wav", is_iq=True)[0].is_iq
    np.testing.assert_allclose(read(tmp_path / "iq.wav", is_iq=False)[1], AUDIO, atol=1e-4)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"<html>Not found</html>", "is not a .wav file"),
        (riff(format_chunk())[:25], "header is cut short"),
        (riff(format_chunk(channels=0), chunk(b"data", DATA)), "0 channels"),
        (riff(format_chunk(rate=0), chunk(b"data", DATA)), "--rate"),
        (riff(format_chunk(), chunk(b"data", DATA), format_chunk(rate=8000)), "changes part way"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_name_their_cause(offer, content, cause):
    with pytest.raises(InputError, match=rf"offered\.wav: .*{cause}"):
        read(offer(content))


@given(
    st.sampled_from(sorted(AWKWARD)),
    st.lists(st.tuples(st.integers(0, 90), st.integers(0, 255)), max_size=4),
    st.integers(0, 3000),
)
def test_damaged_headers_give_samples_or_a_cause(tmp_path, case, damage, length):
    content = bytearray(AWKWARD[case])
    for position, value in damage:
        content[position] = value
    (tmp_path / "a.wav").write_bytes(content[:length])
    try:
        recording, samples = read(tmp_path / "a.wav")
    except InputError as error:
        assert "a.wav: " in str(error)
    else:
        assert len(samples) == recording.sample_count
        assert np.isfinite(samples).all()


def test_memory_does_not_grow_with_the_file(tmp_path):
    with (tmp_path / "long.wav").open("wb") as file:
        file.write(riff(format_chunk(), chunk(b"data", DATA, 0xFFFFFFFF)))
        file.truncate(44 + 100_000_000)
    tracemalloc.start()
    count = sum(map(len, open_recording(tmp_path / "long.wav").chunks()))
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 25_000_000
    assert peak_bytes < 5_000_000


@pytest.mark.parametrize(
    ("name", "rate_hz", "is_iq", "count"),
    [
        ("20171127T104156Z_77500_DF0KL_iq.wav", 12001, True, 687 * 512),
        ("jradio_2ch4-part.wav", 32000, True, 81586),
        ("jradio_is7spino.wav", 100000, True, 39355),
        ("pymodem_afsk_300_ax25_noise.wav", 8000, False, 1253088),
        ("dmr_call_48k.sigmf-meta", 48000, True, 81600),
    ],
)
def test_other_peoples_files(shared, name, rate_hz, is_iq, count):
    recording, samples = read(shared / "recordings/formats" / name)
    assert (recording.sample_rate_hz, recording.is_iq) == (rate_hz, is_iq)
    assert len(samples) == recording.sample_count == count
