# SPDX-License-Identifier: GPL-3.0-or-later
from pathlib import Path

import pytest
from gnuradio import skystation
from gnuradio.skystation import InputError
from gnuradio.skystation.modes import framings
from gnuradio.skystation.modes.transmitters import as_found, parse_mode
from gnuradio.skystation.satellites.satyaml import describe, read_listing, read_listings
from satellite_tools import FSK, channel_bits, heard_by, satyaml

from conftest import ROOT

CUSTOM = FSK | {"framing": "custom", "sync": "D391D391", "length at": 0, "crc": "CC11xx"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"sync": "D391D39G"}, "link 0.sync: 'D391D39G' is not 16 to 64 bits"),
        ({"sync": None}, "sync is missing"),
        ({"length at": None}, "frame_size is missing"),
        ({"length at": "first"}, "link 0.length at: 'first' is not a whole number"),
        ({"crc": "CRC-99"}, "link 0.crc: 'CRC-99' is not one of none, X.25"),
        ({"scramber": "PN9"}, "link 0.scramber: unknown key; did you mean scrambler"),
        ({"RS basis": "dual"}, "link 0.RS basis: this key has no meaning"),
        ({"reed solomon": "CCSDS", "frame size": 300}, "link 0.frame size: '300' is not"),
        ({"line code": "NRZI, G3RUX"}, "link 0.line code: 'G3RUX' is not one of"),
        ({"baudrate": "fast"}, "link 0.baudrate"),
        ({"baudrate": None}, "baudrate is missing"),
        ({"modulation": "AFSK", "af_carrier": 1700}, "deviation is missing"),
        ({"transports": ["KISS"]}, "link 0.transports: 'KISS' is not under"),
        ({"contents": "voice"}, "link 0.contents: is not one of"),
    ],
)
def test_a_malformed_description_names_its_key_and_line(tmp_path, changes, words):
    with pytest.raises(InputError, match=r"bad\.yml: line \d+: ") as refusal:
        read_listing(satyaml(tmp_path / "bad.yml", CUSTOM | changes))
    assert words in str(refusal.value)


def test_what_cannot_be_received_is_named_and_the_rest_is_heard(cli):
    satyaml(cli.folder / "two.yml", FSK | {"framing": "ESEO"}, FSK)
    cli("encode", "--mode", "fsk9600-ax100", "--from", "N0CALL", "--text", "hi", "--out", "a.wav")
    done = cli("decode", "a.wav", "--transmitters", "two.yml")
    assert "link 0.framing: skystation has no framing 'ESEO'" in done.stderr
    assert "fsk9600-ax100" in done.stdout and "N0CALL>CQ:hi" in done.stdout


def test_a_file_with_nothing_that_we_know_falls_back_on_auto(cli):
    satyaml(cli.folder / "odd.yml", FSK | {"framing": "ESEO"})
    cli("encode", "--mode", "fsk9600-ax100", "--from", "N0CALL", "--text", "hi", "--out", "a.wav")
    done = cli("decode", "a.wav", "--transmitters", "odd.yml")
    assert "no framing 'ESEO'; listening for whatever else" in done.stderr
    assert "N0CALL>CQ:hi" in done.stdout


def test_gr_satellites_own_files_are_read_unchanged():
    folder = Path(pytest.importorskip("satellites.satyaml").__file__).parent
    listings = read_listings([folder])
    assert len(listings) == len(list(folder.glob("*.yml")))
    usable = sum(len(one.transmitters) for one in listings)
    assert usable > 4 * sum(len(one.unsupported) for one in listings)
    by_name = {one.name: one for one in listings}
    assert [one.name for one in by_name["AO-73"].transmitters] == ["bpsk1200-ao40"]
    assert by_name["BY70-1"].transmitters[0].contents == "KISS no control byte"


@pytest.mark.parametrize(
    ("modulation", "name", "options"),
    [
        (
            "bpsk",
            "ccsds",
            {"precoding": "differential", "rs_basis": "conventional", "frame_size": "114"},
        ),
        ("fsk", "ccsds", {"convolutional": "NASA-DSN", "rs_basis": "dual", "frame_size": "223"}),
        (
            "fsk",
            "ccsds-rs",
            {"rs_basis": "dual", "frame_size": "600", "rs_interleaving": "3", "scrambler": "none"},
        ),
        ("bpsk", "ao40", {"line_code": "NRZI"}),
        ("bpsk", "ao40", {"line_code": "differential Manchester"}),
        ("bpsk", "il2p", {"line_code": "NRZI", "preamble": "00"}),
        ("fsk", "geoscan", {"frame_size": "74"}),
        ("fsk", "g3ruh", {}),
    ],
)
def test_the_description_of_what_was_found_names_it(tmp_path, modulation, name, options):
    bits = channel_bits(name, options, bytes(range(1, 61)))
    ((_, about),) = heard_by(skystation.packet_deframer("auto", soft_bits=False), bits)
    found = as_found(
        parse_mode(f"{modulation}1200-auto"), about["framing"], about.get("options", {})
    )
    assert found.framing == framings.described(name, options)
    assert read_listing(satyaml(tmp_path / "found.yml", describe(found))).transmitters == (found,)


@pytest.mark.parametrize("mode", ["fsk9600-ax10", "fsk9600-é"])
def test_an_unknown_suffix_gets_the_list(mode):
    with pytest.raises(InputError, match=r"the framing must be one of .*ax100"):
        parse_mode(mode)


def test_the_manual_lists_every_framing():
    page = (ROOT / "docs/reference/framings.md").read_text()
    for name, (others, _) in framings.catalogue().items():
        assert f"`{name}`" in page
        assert all(other in page for other in others)
