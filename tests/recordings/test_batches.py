# SPDX-License-Identifier: GPL-3.0-or-later
"""`decode` and `scan` on folders."""

import json
import re

import numpy as np
import pytest
import soundfile
import yaml


@pytest.fixture
def folder(cli):
    (cli.folder / "in/later").mkdir(parents=True)
    sent = "--from=N0CALL", "--text=Hello, whoever is listening"
    cli("encode", "--mode=fsk9600", *sent, "--out=in/a.sigmf-meta")
    cli("encode", "--mode=fsk4800-usp", *sent, "--out=in/later/b.wav")
    soundfile.write(cli.folder / "in/silent.WAV", np.zeros(8000), 8000)
    for name in "damaged.wav", "notes.txt", "._a.wav", "old.kiss":
        (cli.folder / "in" / name).write_text("no samples here")
    return "in"


def table(stderr):
    heading, *rows = f"\n{stderr}".rpartition("\n\n")[2].splitlines()
    assert heading.startswith("File")
    return {cells[0]: cells[-1] for cells in (re.split("  +", row) for row in rows)}


def test_decode_ends_with_what_each_file_held(cli, folder):
    done = cli("decode", folder, "--json", "--jobs", 2, status=2)
    files = [json.loads(line)["file"] for line in done.stdout.splitlines()]
    assert files == ["in/a.sigmf-meta", "in/later/b.wav"]
    held = table(done.stderr)
    assert held.pop("in/silent.WAV").startswith("nothing; ")
    assert held == {
        "in/a.sigmf-meta": "1 fsk9600 frame",
        "in/damaged.wav": "failed: is not a .wav file",
        "in/later/b.wav": "1 fsk4800-usp frame",
    }
    offered = re.search(r"(?s)# To name.*?\n\n", done.stderr)[0]
    assert "# from in/later/b.wav\n" in offered
    assert list(yaml.safe_load(offered)["transmitters"]) == ["fsk4800-usp"]


def test_scan_does_too(cli, folder):
    done = cli("scan", folder, status=2)
    assert re.findall("# (.*)", done.stdout) == ["in/a.sigmf-meta", "in/later/b.wav"]
    held = table(done.stderr)
    assert len(held) == 4 and "9600" in held["in/a.sigmf-meta"].replace(",", "")
    assert "one recording, not 4" in cli("scan", folder, "--plot", "a.png", status=2).stderr


def test_a_folder_with_no_recording_gives_its_frames_or_an_error(cli):
    (cli.folder / "logs").mkdir()
    (cli.folder / "logs/table.csv").write_text("a,b\n1,2\n")
    assert "logs: holds no recordings" in cli("decode", "logs", status=2).stderr
    (cli.folder / "logs/a.jsonl").write_text('{"hex": "0102"}')
    done = cli("decode", "logs")
    assert done.stdout == "# logs/a.jsonl\n01 02\n"
    assert table(done.stderr) == {"logs/a.jsonl": "1 stored frame"}
