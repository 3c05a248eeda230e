# SPDX-License-Identifier: GPL-3.0-or-later
"""What other programs write: their formats, their names and their clocks."""

import bz2
import gzip
import lzma
import os
import struct
import tarfile
import time
import zipfile
import zlib
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import soundfile
from gnuradio.skystation import InputError
from gnuradio.skystation.recordings import Capture, Hints
from gnuradio.skystation.recordings.names import hints_from_name
from recording_samples import noise_iq, pcm16, read, write_sigmf

IQ = noise_iq()
NOON = datetime(2024, 3, 1, 12, 0, 0, tzinfo=UTC)


@pytest.mark.parametrize(
    ("name", "after_noon_s"),
    [
        ("2024-03-01_12-00-00-749_48000SPS_437000000Hz.wav", 0.749),
        ("rec.2024-03-01T12_00_00_074.wav", 0.074),
        ("pass 2024-03-01T12:00:00.5Z.wav", 0.5),
        ("2024-03-01T19:00:00+07:00.wav", 0),
        ("20240301T070000.25-0500.wav", 0.25),
        ("20240301T120000Z (1).wav.gz", 0),
        ("2024_03_01_12_00_00_437.325MHz.wav", 0),
        ("2024-03-01_12-00-00-145MHz.wav", 0),
    ],
)
def test_the_whole_of_a_time_is_read(name, after_noon_s):
    assert hints_from_name(name).start == NOON + timedelta(seconds=after_noon_s)


@pytest.mark.parametrize(
    "name",
    [
        "20240301_120000_001.wav",
        "20240301_120000-0100.wav",
        "pass_437_425MHz_57_6ksps.cf32",
        "ao-73_145MHz.wav",
        "437MHz_or_145MHz.wav",
        "copy 2 of gqrx_20240301_120000_437325000_1800000_fc.raw",
        "serial-240301_1200-7.wav",
    ],
)
def test_a_name_that_cannot_all_be_read_says_nothing(name):
    assert hints_from_name(name) == Hints()


@pytest.fixture
def in_jakarta(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "WIB-7")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.parametrize(
    ("clock", "is_copied", "zone"),
    [
        ("19-00-00_01-03-2024", False, "local time"),
        ("19-00-00_01-03-2024", True, "local time"),
        ("12-00-00_01-03-2024", False, "in UTC it"),
        ("12-00-00_01-03-2024_UTC", True, ""),
    ],
)
def test_sdrpp_names_are_in_local_time_or_utc(tmp_path, in_jakarta, caplog, clock, is_copied, zone):
    path = tmp_path / f"baseband_437325000Hz_{clock}.cf32"
    IQ.tofile(path)
    if not is_copied:
        os.utime(path, (0, NOON.timestamp() + 500))
    recording, _ = read(path, sample_rate_hz=10)
    assert recording.captures == (Capture(0, NOON, 437.325e6),)
    assert zone in caplog.text and bool(zone) == bool(caplog.text)


@pytest.mark.parametrize(
    ("name", "rate_hz", "centre_hz", "is_iq", "sample_format"),
    [
        ("2024-03-01_19_00_00_AO-73.iq.wav", None, None, True, None),
        ("2024-03-01_19_00_00.mp3", None, None, None, None),
        ("01-Mar-2024 190000.000 437.425MHz.wav", None, 437.425e6, None, None),
        ("RTL-SDR-20240301_190000-437_425MHz-57_6KSps-1MHz.complex", 57600, 437.425e6, None, None),
        ("2024-03-01-19-00-00_rtlsdr_437425000Hz_57600Sps.iq", 57600, 437.425e6, True, "cu8"),
        ("20240301-190000_ISS 2_HACKRF_145MHz_2MSps.iq", 2e6, 145e6, True, "cs8"),
    ],
)
def test_programs_that_keep_local_time(in_jakarta, name, rate_hz, centre_hz, is_iq, sample_format):
    assert hints_from_name(name) == Hints(rate_hz, centre_hz, NOON, is_iq, sample_format)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("2024-03-01_19_00_00_ISS.wav", "in this computer's local time (WIB) it starts at"),
        ("pass_20240301_120000.wav", "in UTC it starts at 2024-03-01T12:00:00Z (--start)"),
    ],
)
def test_an_assumed_zone_is_said_unless_the_start_is_given(
    tmp_path, in_jakarta, caplog, name, said
):
    soundfile.write(tmp_path / name, IQ.real, 8000)
    read(tmp_path / name, start=NOON)
    assert not caplog.text
    assert read(tmp_path / name)[0].captures[0].start == NOON
    assert said in caplog.text


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-8"])
@pytest.mark.parametrize(
    "time", ['UTCSeconds="1709294400"', 'CurrentTimeUTC="01-03-2024 12:00:00"']
)
def test_sdr_consoles_header_overrules_its_name(tmp_path, caplog, encoding, time):
    xml = f'<SDR-XML-Root><Definition {time} RadioCenterFreq="10489500000"/></SDR-XML-Root>'
    form = struct.pack("<HHIIHH", 1, 2, 48000, 192000, 4, 16)
    chunks = {b"fmt ": form, b"auxi": xml.ljust(200).encode(encoding), b"data": pcm16(IQ)}
    body = b"".join(name + struct.pack("<I", len(one)) + one for name, one in chunks.items())
    path = tmp_path / "01-Mar-2024 050000.000 437.425MHz.wav"
    path.write_bytes(b"RIFF" + struct.pack("<I", len(body) + 4) + b"WAVE" + body)
    assert read(path)[0].captures == (Capture(0, NOON, 10.4895e9),)
    assert not caplog.text


@pytest.mark.parametrize("suffix", ["", ".gz", ".xz", ".bz2", ".zip"])
def test_satnogs_dump_however_it_is_compressed(tmp_path, suffix):
    path = tmp_path / f"iq_9042134_57600.raw{suffix}"
    if suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("iq.raw", pcm16(IQ))
    else:
        pack = {".gz": gzip.compress, ".xz": lzma.compress, ".bz2": bz2.compress}.get(suffix, bytes)
        path.write_bytes(pack(pcm16(IQ)))
    recording, samples = read(path)
    assert (recording.sample_rate_hz, recording.sample_count) == (57600, len(IQ))
    np.testing.assert_array_equal(samples, IQ)


@pytest.mark.parametrize("suffix", ["wav", "flac"])
def test_a_compressed_file_with_a_header(tmp_path, suffix):
    soundfile.write(plain := tmp_path / f"a.{suffix}", IQ.real, 8000)
    (tmp_path / "b.gz").write_bytes(gzip.compress(plain.read_bytes()))
    np.testing.assert_array_equal(read(tmp_path / "b.gz")[1], read(plain)[1])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(pcm16(IQ))[:-99], "not a whole archive"),
        (b"\x28\xb5\x2f\xfd" + pcm16(IQ), "unpack it first"),
        (gzip.compress(tarfile.TarInfo("a.cs16").tobuf()), "tar archive"),
    ],
    ids=["cut short", "zstd", "tar"],
)
def test_what_cannot_be_unpacked_is_not_taken_for_samples(tmp_path, content, cause):
    (tmp_path / "a.raw").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.raw", sample_format="cs16", sample_rate_hz=1000)


@pytest.mark.parametrize(
    ("suffix", "content"), [("s16", pcm16(IQ)), ("f32", IQ.tobytes())], ids=len
)
def test_satdump_basebands_are_iq(tmp_path, suffix, content):
    path = tmp_path / f"2024-03-01_12-00-00_48000SPS_437000000Hz.{suffix}"
    path.write_bytes(content)
    np.testing.assert_array_equal(read(path)[1], IQ)
    assert len(read(path, is_iq=False)[1]) == 2 * len(IQ)


def test_each_guess_names_its_option(tmp_path):
    path = tmp_path / "2024-03-01_12-00-00Z_48ksps_437MHz.s16"
    path.write_bytes(pcm16(IQ))
    options = [guess.rpartition(" ")[2] for guess in read(path)[0].assumptions]
    assert options == ["(--format)", "(--iq)", "(--rate)", "(--start)", "(--freq)"]
    told = {"sample_rate_hz": 1e3, "centre_hz": 1e6, "start": NOON, "sample_format": "cs16"}
    assert read(path, **told)[0].assumptions == ()


@pytest.mark.parametrize(("bits", "ticks_per_s"), [(16, 1), (24, 1000)])
def test_sdrangel(tmp_path, bits, ticks_per_s):
    stamp = int(NOON.timestamp()) * ticks_per_s
    header = struct.pack("<IQQII", 48000, 10_489_500_000, stamp, bits, 0)
    words = (IQ.view(np.float32) * 2 ** (bits - 1)).astype("<i2" if bits == 16 else "<i4")
    path = tmp_path / "a.sdriq"
    path.write_bytes(header + struct.pack("<I", zlib.crc32(header)) + words.tobytes())
    recording, samples = read(path)
    assert (recording.sample_rate_hz, *recording.captures) == (48000, Capture(0, NOON, 10.4895e9))
    np.testing.assert_array_equal(samples, IQ)
    path.write_bytes(b"\1" + path.read_bytes()[1:])
    with pytest.raises(InputError, match="header is damaged"):
        read(path)


@pytest.mark.parametrize("packing", ["", "gz", "xz", "bz2", "zip"])
def test_sigmf_archives(tmp_path, packing):
    write_sigmf(tmp_path, [{"sample_start": 0, "frequency": 7e6}], pcm16(IQ))
    path = tmp_path / f"b.sigmf.{packing}".rstrip(".")
    is_zip = packing == "zip"
    opened = zipfile.ZipFile(path, "w", 8) if is_zip else tarfile.open(path, f"w:{packing}")  # noqa: SIM115
    with opened as archive:
        for name in "a.sigmf-data", "a.sigmf-meta":
            for prefix in "a/", "a/._":
                (archive.write if is_zip else archive.add)(tmp_path / name, prefix + name)
    recording, samples = read(path)
    assert recording.captures == (Capture(0, None, 7e6),)
    np.testing.assert_array_equal(samples, IQ)
    os.truncate(path, 3000)
    with pytest.raises(InputError, match=r"b\.sigmf.*not a whole archive"):
        read(path)


def captures_read(folder, late_ms, **fields):
    """The first sample and lateness of each capture that is left of one every half second."""
    times = [NOON + timedelta(milliseconds=500 * n + ms) for n, ms in enumerate(late_ms)]
    stated = [{"sample_start": 500 * n, "datetime": t.isoformat()} for n, t in enumerate(times)]
    captures = read(write_sigmf(folder, stated, pcm16(IQ), **fields))[0].captures
    millisecond = timedelta(milliseconds=1)
    return [(c.first_sample, (c.start - NOON) // millisecond - c.first_sample) for c in captures]


@pytest.mark.parametrize(
    ("late_ms", "expected"),
    [
        ([0, 1, 3, 4], [(0, 0)]),
        ([0, 70, 20, 90, 5, 60], [(0, 0)]),
        ([0, -500, 0, -500, 0], [(0, 0)]),
        ([0, 3, 1, 251, 253, 250], [(0, 0), (1500, 251)]),
        ([0, 0, 20, 20, 45], [(0, 0), (1000, 20), (2000, 45)]),
    ],
    ids=["late", "coarse", "whole seconds", "a gap among jitter", "short gaps"],
)
def test_jitter_is_no_gap(tmp_path, late_ms, expected):
    assert captures_read(tmp_path, late_ms) == expected


def test_our_own_gaps_are_exact(tmp_path):
    assert captures_read(tmp_path, [0, 2], recorder="skystation") == [(0, 0), (500, 2)]
