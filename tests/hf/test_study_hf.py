# SPDX-License-Identifier: GPL-3.0-or-later
import json
import subprocess
from pathlib import Path
from subprocess import PIPE

import numpy as np
import pytest
from gnuradio import skystation
from gnuradio.skystation.base.ports import from_pdu
from gnuradio.skystation.blocks import modems
from gnuradio.skystation.blocks.running import drain
from gnuradio.skystation.lab.studies.arrays import array_sink, array_source, run
from gnuradio.skystation.lab.studies.hf import WAYS, trials
from gnuradio.skystation.lab.studies.skywave import Skywave, loaded_framer
from gnuradio.skystation.link.trials import Score, cut, make_text
from gnuradio.skystation.modes.transmitters import parse_mode
from gnuradio.skystation.products.pictures.raster import theoretical_ber
from PIL import Image

LENGTHS = 500, 700, 1000, 1500, 2000


def total(way, profile, snr_db, lengths=(1000,), repeats=3):
    path = Skywave(parse_mode("hf"), profile, snr_db, seed=2)
    return sum((score for _, score in trials(way, path, lengths, repeats)), Score())


@pytest.mark.parametrize(
    ("profile", "snr_db"), [("white", 10), ("mid-quiet", 20), ("mid-moderate", 20)]
)
def test_connected_mode_delivers_all_fifty_texts(profile, snr_db):
    score = total("connected", profile, snr_db, LENGTHS, repeats=10)
    assert (score.texts_intact, score.characters, score.bit_errors) == (50, 57_000, 0)
    assert score.snr_db == pytest.approx(snr_db, abs=1)


def test_bursts_leave_no_buffers_behind():
    def mappings():
        return Path("/proc/self/maps").read_text().count("(deleted)")

    path, before = Skywave(parse_mode("hf"), "white", 20), mappings()
    for _ in range(5):
        assert path.send_frames([bytes(20)], 0).frames == [bytes(20)]
    assert mappings() <= before


def test_at_one_snr_only_connected_mode_is_free_of_errors():
    bare, ui, connected = (total(way, "white", 6, repeats=4) for way in WAYS)
    assert 0 < bare.ber < bare.cer < bare.fer < ui.fer < 1
    assert ui.ber == ui.cer / 2  # a frame is either right or lost
    assert connected.cer == 0 < connected.fer
    assert connected.throughput_bit_s < bare.throughput_bit_s


def test_the_snr_is_that_in_10_khz():
    ebn0_db = 4 + 10 * np.log10(10_000 / (200_000 / 30))
    ber = total("unchecked", "white", 4, (5000,), repeats=2).ber
    assert theoretical_ber(ebn0_db + 0.2) < ber < theoretical_ber(ebn0_db - 1)


@pytest.mark.parametrize("way", WAYS)
def test_a_dead_path_delivers_nothing(way):
    score = total(way, "white", -10, (100,), repeats=1)
    assert (score.ber, score.cer, score.fer, score.throughput_bit_s) == (0.5, 1, 1, 0)


@pytest.mark.parametrize("inverted", [0, 1])
def test_unchecked_packets_have_30_guard_20_sync_and_128_message_bits(inverted):
    mode, packets = parse_mode("hf-unchecked"), cut(make_text(48, 0), "unchecked")
    run(loaded_framer(mode, [packets]), sink := array_sink(np.uint8))
    bits = sink.values()
    first = bits.tobytes().index(np.unpackbits(np.frombuffer(packets[0], np.uint8)).tobytes())
    assert np.packbits(bits[first + 30 + 20 + 128 :][:128]).tobytes() == packets[1]
    bits[first - 9] ^= 1  # in the sync
    bits[first + 7] ^= 1  # in the first character, where nothing notices it
    deframer, heard = modems.deframer(mode), skystation.message_queue()
    soft = np.pad(2 * (bits ^ inverted).astype(np.float32) - 1, 999)
    run(array_source(soft), deframer, messages=[(deframer, "frames", heard, "in")])
    assert [from_pdu(pdu)[0] for pdu in drain(heard)] == [b"1" + packets[0][1:], *packets[1:]]


def test_the_experiment_runs_between_two_radios(cli, n210):
    shared = "study", "hf", "--freq=7.1M", "--lengths=100,300", "--repeats=2"
    command = [cli.path, *shared, "--listen", "--json", "--radio", n210(board="lf")]
    with subprocess.Popen(command, cwd=cli.folder, stdout=PIPE, stderr=PIPE, text=True) as listener:
        try:
            assert any("listening" in line for line in listener.stderr)
            cli(*shared, "--send", "--from=N0CALL", "--radio", n210(board="lf"))
            rows = [json.loads(line) for line in listener.communicate(timeout=120)[0].splitlines()]
        finally:
            listener.kill()
    assert [(row["way"], row["characters"], row["texts_intact"]) for row in rows] == [
        (way, length, 2) for way in ("unchecked", "ui") for length in (100, 300)
    ]
    assert len((cli.folder / "study-hf/texts.csv").read_text().splitlines()) == 1 + 8


def test_the_command_reports_and_plots(cli):
    options = "--lengths", "100,300", "--repeats", 1, "--snr", 25, "--mode", "hf1200"
    rows = cli.json("study", "hf", *options, "--out", "new/plots")
    assert [(row["way"], row["characters"]) for row in rows] == [
        (way, length) for way in WAYS for length in (100, 300)
    ]
    assert all(row["cer"] == 0 and 0 < row["throughput_bit_s"] < 1200 for row in rows)
    for name in "errors", "receiver":
        assert np.std(Image.open(cli.folder / f"new/plots/{name}.png").convert("L")) > 10


def test_the_command_copes_with_hearing_nothing(cli):
    printed = cli("study", "hf", "--lengths", 20, "--repeats", 1, "--snr", -10).stdout
    assert printed.count("0/1") == 6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--channel", "stormy"), "mid-quiet"),
        (("--mode", "fsk9600"), "not an HF mode"),
        (("--lengths", "1.5"), "whole numbers"),
        (("--send", "--freq", "7M"), "call sign"),
        (("--listen",), "--freq"),
        (("--listen", "--freq", "7M", "--snr", "9"), "--snr is for the simulation"),
        (("--freq", "7M"), "--send or --listen"),
    ],
)
def test_bad_options_are_refused(cli, options, cause):
    assert cause in cli("study", "hf", *options, status=2).stderr
    assert not list(cli.folder.iterdir())
