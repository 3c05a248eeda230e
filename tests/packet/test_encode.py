# SPDX-License-Identifier: GPL-3.0-or-later

import pytest

from gr_satellites_peer import gr_satellites
from stock_signals import HEADER

SEND = "encode", "--from", "N0CALL"


@pytest.mark.parametrize(
    ("mode", "form"), [("bpsk1200", "--audio"), ("bpsk9600", "--iq"), ("bpsk9600-plain", "--audio")]
)
def test_gr_satellites_decodes_what_we_encode(cli, mode, form):
    cli(*SEND, "--mode", mode, form, "--preamble", 1, "--text", "From orbit", "--out", "sent.wav")
    assert gr_satellites(cli.folder / "sent.wav", mode)[0] == [HEADER + b"From orbit"]


@pytest.mark.parametrize("name", ["sent.wav", "sent.flac", "sent.sigmf-meta", "sent.cs16"])
def test_a_file_arrives_whole_in_each_format(cli, name):
    content = bytes(range(256)) * 3 + b"end"
    (cli.folder / "data.bin").write_bytes(content)
    cli(*SEND, "--mode", "bpsk4800", "--file", "data.bin", "--out", name)
    records = cli.json("decode", name, "--mode", "bpsk4800", "--rate", "48k")
    assert b"".join(bytes.fromhex(one["hex"]).removeprefix(HEADER) for one in records) == content


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--text", "a", "--from", "TOOLONGCALL"], "TOOLONGCALL"),
        (["--text", "a", "--file", "x"], "one of"),
        (["--text", ""], "empty"),
        (["--file", "missing.bin"], "missing.bin"),
        (["--text", "a", "--rate", "1k"], "sample rate"),
        (["--text", "a", "--mode", "qam64"], "unknown mode"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_the_old_file(cli, options, cause):
    (cli.folder / "sent.wav").write_text("old")
    mode = [] if "--mode" in options else ["--mode", "bpsk1200"]
    done = cli(*SEND, *mode, "--out", "sent.wav", *options, status=2)
    assert cause in done.stderr
    assert [path.read_text() for path in cli.folder.iterdir()] == ["old"]
