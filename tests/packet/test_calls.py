# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation.decode`, `scan` and `encode`."""

import gc
import os
import threading
from pathlib import Path

import numpy as np
import pytest
from gnuradio import skystation
from gnuradio.skystation.recordings import create_recording, open_recording

from stock_signals import HEADER

RATE_HZ = 48_000
FRAMES = [HEADER + np.random.default_rng(n).bytes(30) for n in range(3)]


def data_of(results):
    return [one.data for one in results]


@pytest.mark.parametrize("mode", ["bpsk1200", "fsk9600", "afsk1200", "fsk4800-ax100"])
@pytest.mark.parametrize("is_iq", [True, False])
def test_an_array_goes_there_and_back(mode, is_iq):
    samples = skystation.encode(FRAMES, mode, RATE_HZ, is_iq=is_iq)
    assert samples.dtype == (np.complex64 if is_iq else np.float32)
    for sought in mode, "auto":
        heard = skystation.decode(samples, RATE_HZ, sought)
        assert [(one.data, one.mode) for one in heard] == [(frame, mode) for frame in FRAMES]
        assert all(isinstance(one, skystation.Frame) for one in heard)


def test_the_call_gives_what_the_command_prints(cli, tmp_path):
    path = tmp_path / "text.sigmf-meta"
    cli("encode", "--mode", "bpsk1200", "--from", "N0CALL", "--text", "Hello", "--out", path)
    (printed,) = cli.json("decode", path)
    for source in path, str(path), open_recording(path):
        (frame,) = skystation.decode(source)
        assert frame.as_json().items() <= printed.items()
    made = skystation.encode("Hello", "bpsk1200", call_sign="N0CALL")
    assert np.allclose(made, np.concatenate([*open_recording(path).chunks()]), atol=1e-4)
    (signal,) = skystation.scan(path)
    assert (signal.mode, signal.frames) == ("bpsk1200", 1)


@pytest.mark.parametrize(
    "shaped",
    [
        lambda iq: iq.astype(np.complex128),
        lambda iq: np.repeat(iq, 2)[::2],
        lambda iq: np.column_stack([iq, 1j * iq]),
        lambda iq: (np.column_stack([iq.real, iq.imag]) * 20_000).astype(">i2"),
        lambda iq: (np.column_stack([iq.real, iq.imag]) * 100 + 128).astype(np.uint8),
        lambda iq: np.concatenate([[np.nan, np.inf], iq]),
    ],
    ids=["double", "strided", "two antennas", "big-endian pairs", "unsigned pairs", "not finite"],
)
def test_arrays_come_in_many_forms(shaped):
    iq = skystation.encode(FRAMES, "fsk9600", RATE_HZ)
    assert data_of(skystation.decode(shaped(iq), RATE_HZ, "fsk9600")) == FRAMES


def test_the_time_and_the_frequency_reach_the_results():
    iq = skystation.encode(FRAMES[0], "fsk9600", RATE_HZ)
    (frame,) = skystation.decode(iq, RATE_HZ, centre_hz=437e6, start="2026-01-01T00:00:00Z")
    assert frame.time_s == pytest.approx(1767225600 + frame.offset_s)
    assert frame.as_json()["freq_hz"] == pytest.approx(437e6, abs=100)


def test_wspr_gives_a_spot():
    iq = skystation.encode("K1ABC FN42 37", "wspr", 4000, is_iq=False)
    iq += np.random.default_rng(1).normal(0, 1, len(iq))
    (spot,) = skystation.decode(iq, 4000, "wspr")
    assert isinstance(spot, skystation.Spot)
    assert (spot.call_sign, spot.data) == ("K1ABC", b"K1ABC FN42 37")


def test_a_described_transmitter_serves_both_ways(tmp_path):
    path = tmp_path / "team.yml"
    path.write_text(
        "name: Team\nnorad: 99999\ntransmitters:\n"
        "  main: {frequency: 437.0e+6, modulation: FSK, baudrate: 7300, framing: AX.25 G3RUH}\n"
    )
    iq = skystation.encode(FRAMES, str(path), RATE_HZ)
    assert data_of(skystation.decode(iq, RATE_HZ, transmitters=path)) == FRAMES


def test_a_folder_is_decoded_file_by_file_and_a_watcher_outlives_a_bad_one(tmp_path):
    paths = [tmp_path / f"{name}.sigmf-meta" for name in "ac"]
    for path, frame in zip(paths, FRAMES, strict=False):
        with create_recording(path, RATE_HZ, True) as recording:
            assert not len(skystation.encode(frame, "fsk9600", write=recording.write))
    expected = [(str(path), frame) for path, frame in zip(paths, FRAMES, strict=False)]
    assert [(one.notes["file"], one.data) for one in skystation.decode(tmp_path)] == expected
    assert [one.notes["file"] for one in skystation.scan(paths, jobs=2)] == [*map(str, paths)]

    (tmp_path / "b.wav").write_text("This is no recording.")
    with pytest.raises(skystation.InputError, match=r"b\.wav"):
        skystation.decode(tmp_path)
    errors = {}
    heard = skystation.decode(tmp_path, watch=lambda one: errors.update({one.path: one.error}))
    assert data_of(heard) == FRAMES[:2]
    assert [bool(error) for error in errors.values()] == [False, True, False]


CLIP = np.zeros(1000, np.complex64)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: skystation.decode(CLIP), "give it with sample_rate_hz"),
        (lambda: skystation.decode(CLIP, -1), "outside"),
        (lambda: skystation.decode(CLIP, RATE_HZ, "morse9"), "morse9"),
        (lambda: skystation.decode(CLIP, 4000, "fsk9600"), "at least"),
        (lambda: skystation.decode(CLIP[:0], RATE_HZ), "no samples"),
        (lambda: skystation.decode(CLIP.reshape(2, -1), RATE_HZ), "a row for each instant"),
        (lambda: skystation.decode(np.array(["text"]), RATE_HZ), "not samples"),
        (lambda: skystation.decode([1, 2], RATE_HZ), "not a value of type int"),
        (lambda: skystation.decode(CLIP, RATE_HZ, jobs=0), "jobs must be 1 or more"),
        (lambda: skystation.decode(CLIP, RATE_HZ, cluster="tcp://127.0.0.1:1"), "give their paths"),
        (lambda: skystation.decode("absent.wav"), "absent.wav"),
        (lambda: skystation.decode(CLIP, RATE_HZ, station=object()), "both satellite and station"),
        (lambda: skystation.scan("absent.wav"), "absent.wav"),
        (lambda: skystation.encode("text", "fsk9600"), "call_sign"),
        (lambda: skystation.encode(b"", "fsk9600"), "empty"),
        (lambda: skystation.encode(bytes(300), "fsk9600-ax100"), "has room for"),
        (lambda: skystation.encode(FRAMES, "fsk9600", 4000), "at least"),
        (lambda: skystation.encode(FRAMES, "wspr"), "as text"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(skystation.InputError, match=cause):
        call()


def test_a_long_recording_is_given_as_it_is_read_and_can_be_left(tmp_path):
    path, iq = tmp_path / "long.cf32", skystation.encode(FRAMES[0], "fsk9600", RATE_HZ)
    with create_recording(path, RATE_HZ, True) as recording:
        recording.write(iq)
    os.truncate(path, 1 << 36)  # Two days of silence follow, which take no room on the disk.
    results = skystation.iter_decode(path, RATE_HZ, "fsk9600")
    assert next(results).data == FRAMES[0]
    results.close()


def test_calls_leave_nothing_behind():
    def in_use():
        gc.collect()
        for thread in threading.enumerate():
            if "_watch" in thread.name:
                thread.join()
        maps = Path("/proc/self/maps").read_text()
        return maps.count("SYSV") + maps.count("/gnuradio-"), len(
            [*Path("/proc/self/fd").iterdir()]
        )

    def call():
        iq = skystation.encode(FRAMES[0], "fsk9600", RATE_HZ)
        assert skystation.decode(iq, RATE_HZ)
        assert skystation.scan(iq, RATE_HZ)

    call()
    before = in_use()
    for _ in range(10):
        call()
    assert in_use() == before
