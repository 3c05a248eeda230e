# SPDX-License-Identifier: GPL-3.0-or-later
"""decode, encode, send and study with WSPR."""

import json
import subprocess
import time
from datetime import UTC, datetime

import numpy as np
import pytest
import soundfile
from gnuradio.skystation import InputError
from gnuradio.skystation.base.units import format_time, parse_time
from gnuradio.skystation.recordings import create_recording
from gnuradio.skystation.wspr.bands import Band, find_bands
from PIL import Image

import wspr_signals as signals
from wspr_signals import Sender

MESSAGE = "K1ABC FN42 37"
COMPOUND, HASHED = "PJ4/K1ABC 37", "<PJ4/K1ABC> FK52UD 37"
NOON = datetime(2026, 1, 1, 12, tzinfo=UTC)
DECODE = ("decode", "--mode=wspr")
ENCODE = ("encode", "--mode=wspr")


def one_slot(message=MESSAGE):
    return signals.slot(np.random.default_rng(1), [Sender(message, -20, 25, 0.5)])


def fields(spots, *names):
    return [tuple(spot[name] for name in names) for spot in spots]


@pytest.mark.parametrize(
    ("name", "rate_hz"),
    [("a.wav", 8000), ("a.wav", 44_100), ("a.flac", 11_025), ("a.sigmf-meta", 4000)],
)
def test_audio_at_any_rate(cli, tmp_path, name, rate_hz):
    with create_recording(tmp_path / name, rate_hz, False) as recording:
        recording.write(signals.as_audio(one_slot(), rate_hz).astype(np.float32))
    (spot,) = cli.json(*DECODE, name, "--freq", "14.0956M")
    assert fields([spot], "message", "call_sign", "locator") == [(MESSAGE, "K1ABC", "FN42")]
    assert (spot["freq_hz"], spot["dt_s"]) == pytest.approx((14_097_125, 0.5), abs=0.02)


def test_wsprsims_file_in_auto_mode(cli, tmp_path):
    command = ["wsprsim", "-s", "-20", "-f", "30", "-o", "260101_1200.c2", MESSAGE]
    subprocess.run(command, cwd=tmp_path, capture_output=True)
    (spot,) = cli.json("decode", "260101_1200.c2", "--dial", "7.0386M")
    assert fields([spot], "message", "time") == [(MESSAGE, "2026-01-01T12:00:00Z")]
    assert spot["freq_hz"] == pytest.approx(7_040_130, abs=0.1)


def test_many_slots_with_a_late_start_and_a_retune(cli, tmp_path):
    path = tmp_path / "a.sigmf-meta"
    start = NOON.replace(minute=1, second=30)
    with create_recording(path, 375, True, centre_hz=14_097_100, start=start) as recording:
        recording.write(np.concatenate([one_slot()[-30 * 375 :], one_slot(COMPOUND)]).astype("c8"))
        recording.write(one_slot(HASHED)[: 113 * 375].astype("c8"))
    about = json.loads(path.read_text())
    about["captures"].append({"core:sample_start": 150 * 375, "core:frequency": 7_040_100})
    path.write_text(json.dumps(about))
    assert fields(cli.json(*DECODE, path), "message", "time", "offset_s", "freq_hz") == [
        (COMPOUND, "2026-01-01T12:02:00Z", 30, 14_097_125),
        (HASHED, "2026-01-01T12:04:00Z", 150, 7_040_125),
    ]


def test_several_bands_in_one_stream(cli, tmp_path):
    senders = Sender(MESSAGE, -15, -1210), Sender(COMPOUND, -15, 920)
    signals.slot(np.random.default_rng(1), senders, 4000).astype("<c8").tofile(tmp_path / "a.cf32")
    dials = "--dial", 4_997_300, "--dial", 4_999_400
    spots = cli.json(*DECODE, "a.cf32", "--rate=4000", "--freq=5M", *dials)
    assert sorted(fields(spots, "freq_hz", "message")) == [
        (4_998_790, MESSAGE),
        (5_000_920, COMPOUND),
    ]


def test_where_the_bands_are():
    assert find_bands(12_000, False, None) == [Band(1500, 0)]
    assert find_bands(375, True, 14_097_100) == [Band(0, 14_095_600)]
    assert find_bands(48_000, True, None, [7e6]) == [Band(1500, 7e6), Band(0, 7e6 - 1500)]
    assert find_bands(48_000, True, 14_095_700)[0] == Band(1400, 14_095_600)
    assert [band.dial_hz for band in find_bands(4e6, True, 8.6e6)[:2]] == [7_038_600, 10_138_700]
    with pytest.raises(InputError, match="lies outside"):
        find_bands(48_000, True, 14e6, [14_095_600])
    with pytest.raises(InputError, match="several dials"):
        find_bands(12_000, False, 7e6, [7e6, 14e6])


def test_short_silent_and_slow_files(cli, tmp_path):
    soundfile.write(tmp_path / "short.wav", np.zeros(12_000), 12_000)
    assert "1.0 s is too short for WSPR" in cli(*DECODE, "short.wav").stderr
    assert "wspr" not in cli("decode", "short.wav").stderr.lower()
    soundfile.write(tmp_path / "silent.wav", np.zeros(120 * 4000), 4000)
    assert "nothing decoded; tried wspr" in cli(*DECODE, "silent.wav").stderr
    assert "half the sample rate" in cli(*DECODE, "silent.wav", "--rate=3000", status=2).stderr


def test_the_log_has_wsprds_columns_and_call_signs_persist(cli, tmp_path):
    first = signals.write_c2(tmp_path / "260101_1200.c2", one_slot(COMPOUND))
    second = signals.write_c2(tmp_path / "260101_1202.c2", one_slot(HASHED))
    assert "<...> FK52UD 37" in cli(*DECODE, second).stdout
    for path in first, second:
        cli(*DECODE, path, "--all-wspr=ours.txt", "--call-signs=calls.txt")
        subprocess.run(["wsprd", "-q", path.name], cwd=tmp_path, capture_output=True, check=True)
    ours, theirs = (
        (tmp_path / name).read_text().splitlines() for name in ("ours.txt", "ALL_WSPR.TXT")
    )
    assert HASHED in ours[1]
    for our, their in zip(ours, theirs, strict=True):
        assert (len(our), our[:11], our[33:60]) == (len(their), their[:11], their[33:60])
        figures = [[float(word) for word in line[11:33].split()] for line in (our, their)]
        assert np.all(np.abs(np.subtract(*figures)) <= (1, 0.1, 2e-7))
    tables = (tmp_path / name for name in ("calls.txt", "hashtable.txt"))
    assert len({tuple(table.read_text().split()[:2]) for table in tables}) == 1


def test_a_log_that_cannot_be_written(cli, tmp_path):
    path = signals.write_c2(tmp_path / "a.c2", one_slot())
    assert "no/log" in cli(*DECODE, path, "--all-wspr=no/log", status=2).stderr
    done = cli(*DECODE, path, "--all-wspr=/dev/full", status=1)
    assert MESSAGE in done.stdout
    assert "1 of the spots could not be stored" in done.stderr


@pytest.mark.parametrize("suffix", [".wav", ".c2"])
def test_wsprd_decodes_what_is_encoded(cli, tmp_path, suffix):
    path = tmp_path / f"260101_1200{suffix}"
    cli(*ENCODE, "--from=k1abc", "--text=fn42 37", "--tone=1430", "--freq=7.0386M", "--out", path)
    (line,) = signals.wsprd(path, "-q", *(["-f", 7.0386] if suffix == ".wav" else []))
    assert signals.message_in(line) == MESSAGE
    assert [float(word) for word in line.split()[2:5]] == [0, 7.040030, 0]


@pytest.mark.parametrize("name", ["a.cs16", "a.cf32"])
def test_messages_take_turns_and_leave_no_alias_in_another_band(cli, name):
    cli(*ENCODE, "--text", f"{COMPOUND}, {HASHED}", "--rate=4000", "--out", name)
    spots = cli.json(*DECODE, name, "--rate=4000")
    assert fields(spots, "message", "offset_s", "freq_hz") == [
        (COMPOUND, 0, 1500),
        (HASHED, 120, 1500),
    ]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--text=K1ABC FN42 38"], "cannot carry 'K1ABC FN42 38': the power"),
        (["--text=FN42 37"], "give your call sign"),
        (["--file=x"], "no files or pictures"),
        ([f"--text={MESSAGE}", "--tone=7k"], "half the sample rate"),
        ([f"--text={MESSAGE}", "--start=2026-01-01T12:01"], "even minute"),
    ],
)
def test_encode_refuses(cli, tmp_path, options, reason):
    assert reason in cli(*ENCODE, "--out=a.wav", *options, status=2).stderr
    assert not list(tmp_path.iterdir())


def test_send_waits_for_the_slot(cli, standin):
    at = format_time(time.time() + 600)
    command = [cli.path, "send", "--mode=wspr", "--freq=14.0956M", "--text", MESSAGE, "--at", at]
    with subprocess.Popen(
        [*command, "--radio", standin()], stderr=subprocess.PIPE, text=True
    ) as sender:
        waiting = next(line for line in sender.stderr if line.startswith("waiting until"))
        sender.terminate()
    start = parse_time(waiting.split()[-1])
    assert start.timestamp() % 120 == 1
    assert 0 <= (start - parse_time(at)).total_seconds() < 120
    assert (sender.returncode, standin.logged("burst_start_s")) == (1, [])


def test_study(cli, tmp_path):
    senders = Sender(MESSAGE, -12, -40, 1.4, 2), Sender(COMPOUND, -24, 70, -0.7)
    rng = np.random.default_rng(1)
    audio = signals.as_audio(np.concatenate([signals.slot(rng, []), signals.slot(rng, senders)]))
    soundfile.write(tmp_path / "a.wav", audio, 12_000)
    *rows, sums = cli.json("study", "wspr", "a.wav", "--slot=2", "--out=plots")
    strongest = [row for row in rows if row["kind"] == "candidate"][:2]
    for row, sender in zip(strongest, senders, strict=True):
        assert row["message"] == sender.message
        assert row["snr_db"] == pytest.approx(sender.snr_db, abs=0.7)
        assert row["freq_hz"] == pytest.approx(1500 + sender.freq_hz, abs=0.5)
        assert row["dt_s"] == pytest.approx(sender.dt_s, abs=0.2)
        assert row["drift_hz"] == pytest.approx(sender.drift_hz, abs=1)
        assert row["sync"] > 0.25
    assert (round(sums["fft_range_db"]), sums["bandwidth_change_db"]) == (125, 6.81)
    for name in "spectrum", "sync", "correlations", "waterfall":
        assert np.asarray(Image.open(tmp_path / f"plots/{name}.png")).std() > 10
    assert "holds 0 s of slot 3" in cli("study", "wspr", "a.wav", "--slot=3", status=2).stderr
