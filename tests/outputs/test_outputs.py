# SPDX-License-Identifier: GPL-3.0-or-later
from threading import Event

import pytest
from gnuradio.skystation import Failure
from gnuradio.skystation.base import lane
from gnuradio.skystation.config.outputs import OutputSettings
from gnuradio.skystation.link import kiss
from gnuradio.skystation.link.frames import ui_frame
from gnuradio.skystation.outputs import dispatch, open_outputs
from gnuradio.skystation.results.heard import Frame

from standin.radio import eventually

AX25 = ui_frame("N0CALL", "CQ", b"hello")


class Probe:
    def __init__(self, name="probe", before=lambda heard: None):
        self.name, self.heard, self._before = name, [], before

    def write(self, heard):
        self._before(heard)
        self.heard.append(heard)

    def close(self):
        pass


def test_a_stuck_output_holds_up_neither_the_caller_nor_the_others(monkeypatch):
    monkeypatch.setattr(dispatch, "CLOSING_PATIENCE_S", 0)
    monkeypatch.setattr(lane, "MOST_WAITING", 3)
    stuck, quick = Probe("stuck", lambda heard: Event().wait()), Probe()
    outputs = open_outputs(OutputSettings(), stuck, quick)
    with pytest.raises(Failure, match=r"^stuck: 5 results were not written$"), outputs:
        for count in range(1, 6):
            outputs.report(Frame(AX25, "fsk9600"))
            eventually(lambda count=count: len(quick.heard) == count)
        outputs._lanes[quick].flush()


def test_a_broken_output_is_named_once_and_tried_again(caplog):
    def refuse(heard):
        if heard.offset_s < 2:
            raise OSError(28, "No space left on device")

    full = Probe("a.kiss", refuse)
    with pytest.raises(Failure, match="2 results"), open_outputs(OutputSettings(), full) as outputs:
        for offset_s in range(3):
            outputs.report(Frame(AX25, "fsk9600", offset_s))
        outputs.flush()
    assert [one.offset_s for one in full.heard] == [2]
    assert caplog.messages == ["a.kiss: No space left on device; results are being left out of it"]


def test_a_command_ends_when_its_only_reader_has_gone():
    def refuse(heard):
        raise BrokenPipeError

    with open_outputs(OutputSettings(), Probe(before=refuse)) as outputs:
        outputs.report(Frame(AX25, "fsk9600"))
        with pytest.raises(BrokenPipeError):
            outputs.flush()
        with pytest.raises(BrokenPipeError):
            outputs.report(Frame(AX25, "fsk9600"))


def test_a_corrected_frame_is_trusted_and_a_repaired_one_is_not(tmp_path):
    with open_outputs(OutputSettings(kiss_out=tmp_path / "a.kiss")) as outputs:
        for check in "clean", "corrected", "repaired":
            outputs.write(Frame(check.encode(), "fsk9600", check=check))
        outputs.flush()
    packets = kiss.Decoder().feed((tmp_path / "a.kiss").read_bytes())
    assert [one.data for one in packets] == [b"clean", b"corrected"]


def test_morse_is_neither_telemetry_nor_a_frame_for_other_programs(tmp_path):
    (tmp_path / "any.yaml").write_text("fields: [{name: first, type: u8, at_byte: 0}]")
    files = {name: tmp_path / name for name in ("kiss_out", "pcap_out", "telemetry_csv")}
    settings = OutputSettings(**files, telemetry=str(tmp_path / "any.yaml"), keep_repaired=True)
    morse = Frame(b"N0CALL", "morse", check="unchecked", contents="text")
    with open_outputs(settings) as outputs:
        before = {path: path.read_bytes() for path in tmp_path.iterdir()}
        assert outputs.interpret(morse) == morse
        assert outputs.interpret(Frame(b"N", "fsk9600", contents="bytes")).notes["telemetry"]
        outputs.report(morse)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_only_ax25_is_read_as_ax25():
    assert Frame(AX25, "fsk9600").as_json()["source"] == "N0CALL"
    other = Frame(AX25, "fsk9600", contents="bytes")
    assert "source" not in other.as_json()
    assert other.as_text().endswith(AX25.hex(" "))
