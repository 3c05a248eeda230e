# SPDX-License-Identifier: GPL-3.0-or-later
"""`decode` on frames that are decoded already."""

import csv
import gzip
import json
import shutil
from pathlib import Path

import pytest
from gnuradio.skystation.base.text import csv_line

EXAMPLES = Path(__file__).parents[2] / "docs/examples"
HEADER = bytes.fromhex("86a240404040609c60868298986103f0")  # N0CALL>CQ
POWER = HEADER + bytes.fromhex("0007 01 1edc c0 30")  # It has a byte that KISS must escape.
TEXT = HEADER + b"Hello"
TIMES = ["2024-01-31T12:00:00Z", "2024-01-31T12:00:10Z"]

EXPORT = f"2024-01-31 12:00:00|{POWER.hex().upper()}\n2024-01-31 12:00:10|{TEXT.hex().upper()}\n"
LINES = [{"time": time, "hex": one.hex()} for time, one in zip(TIMES, (POWER, TEXT), strict=True)]
KISS = b"".join(
    b"\xc0\x09%b\xc0\xc0\0%b\xc0" % (ms.to_bytes(8, "big"), one.replace(b"\xc0", b"\xdb\xdc"))
    for ms, one in ((1706702400_000, POWER), (1706702410_000, TEXT))
)
FILES = {
    "a.kss": KISS,
    "no-suffix": KISS,
    "export.csv": EXPORT.encode(),
    "export.csv.gz": gzip.compress(EXPORT.encode()),
    "windows.csv": EXPORT.replace("\n", "\r\n").encode("utf-16"),
    "more-columns.csv": EXPORT.replace("\n", "|9042134|N0CALL-JO62\n").encode("utf-8-sig"),
    "spreadsheet.csv": ("time;frame\n;\n" + EXPORT.replace("|", ";").lower()).encode(),
    "a.jsonl": "\n".join(map(json.dumps, LINES)).encode(),
    "array.json": json.dumps(LINES).encode(),
    "jq.json": json.dumps([one | {"csv": {"a": [1]}} for one in LINES], indent=2).encode(),
}


def test_every_form_gives_the_frames_with_their_times_and_invents_nothing(cli):
    for name, content in FILES.items():
        (cli.folder / name).write_bytes(content)
    frames = cli.json("decode", *FILES, "--jobs", 3)
    assert [one["file"] for one in frames] == [name for name in FILES for _ in LINES]
    assert [{key: one[key] for key in LINES[0]} for one in frames] == LINES * len(FILES)
    assert frames[1]["text"] == "Hello"
    assert not {"snr_db", "freq_hz", "offset_s"} & frames[1].keys()


@pytest.mark.parametrize("name", ["a.kss", "export.csv", "a.jsonl"])
def test_from_a_pipe(cli, name):
    assert cli("decode", "-", stdin=FILES[name]).stdout.endswith(f"{TIMES[1]}  N0CALL>CQ:Hello\n")


def test_they_reach_telemetry_and_the_outputs(cli):
    (cli.folder / "a.csv").write_text(EXPORT)
    outputs = "--kiss-out", "out.kss", "--telemetry-csv", "values.csv"
    power, _ = cli.json("decode", "a.csv", "--telemetry", EXAMPLES / "beacon.yaml", *outputs)
    assert (power["telemetry"]["battery"], power["telemetry"]["temperature"]) == (7.9, -64)
    assert (cli.folder / "out.kss").read_bytes() == KISS
    assert f"{TIMES[0]},,power,battery,7.9,V" in (cli.folder / "values.csv").read_text()


def test_our_own_lines_come_back_as_they_were_and_rebuild_the_picture(cli):
    place = "--freq", "437.325M", "--start", TIMES[0], "--out", "a.sigmf-meta"
    cli("encode", "--mode=fsk9600", "--from=N0CALL", "--image", EXAMPLES / "planet.png", *place)
    first = cli("decode", "a.sigmf-meta", "--mode=fsk9600", "--json", "--pictures", "p").stdout
    (cli.folder / "a.jsonl").write_text(first)
    (picture,) = (cli.folder / "p").rglob("*.png")
    pixels = picture.read_bytes()
    shutil.rmtree(cli.folder / "p")
    moved = {"file": "a.jsonl", "recording": "a.sigmf-meta"}
    expected = [json.loads(line) | moved for line in first.splitlines()]
    assert cli.json("decode", "a.jsonl", "--pictures", "p") == expected
    assert picture.read_bytes() == pixels


def test_a_repaired_frame_is_still_kept_from_other_programs(cli):
    line = {"hex": TEXT.hex(), "snr_db": 3, "check": "repaired", "repaired_bits": 1}
    odd = {"hex": POWER.hex(), "time": 7, "number": "x", "doppler_hz": [], "csp": 1, "mode": None}
    (cli.folder / "a.jsonl").write_text(f"{json.dumps(line)}\n{json.dumps(odd)}\n")
    assert "[repaired 1]" in cli("decode", "a.jsonl", "--kiss-out", "out.kss").stdout
    assert [one["hex"] for one in cli.json("decode", "out.kss")] == [POWER.hex()]


def test_what_is_skipped_is_counted(cli):
    files = {"cut.kss": KISS[:-3], "odd.csv": EXPORT.encode()[:-2], "other.jsonl": b'{"aos": 1}'}
    files["curve.csv"] = b"2024-01-31 12:00:00,4373250000\n" * 9
    files["dates.csv"] = EXPORT.replace("2024-01-31", "01/02/2024").encode()
    for name, content in files.items():
        (cli.folder / name).write_bytes(content)
    done = cli("decode", *files, "--json", status=2)
    assert [json.loads(line)["hex"] for line in done.stdout.splitlines()] == [POWER.hex()] * 2
    assert "cut.kss: skipped damaged KISS packets: 1" in done.stderr
    assert "odd.csv: skipped lines that are neither TIME|HEX nor a JSON object: 1" in done.stderr
    assert "other.jsonl: holds no frames" in done.stderr
    assert "dates.csv: holds no frames, only lines whose time is not written like" in done.stderr
    assert "curve.csv: is of no known format" in done.stderr


@pytest.mark.parametrize("separator", ",;")
def test_a_csv_cell_stays_whole_at_either_separator(separator):
    for cell in "low; high", 'a, "b"':
        assert next(csv.reader([csv_line([cell])], delimiter=separator)) == [cell]
    assert csv_line(["=1", -1.5, None, "a\n"]) == "'=1,-1.5,,a<0x0a>"
