# SPDX-License-Identifier: GPL-3.0-or-later
import resource
import subprocess

import pytest
from gnuradio.skystation import Failure, InputError
from gnuradio.skystation.link import kiss
from gnuradio.skystation.link.address import Address
from gnuradio.skystation.link.frame_files import KissFile, PcapFile
from gnuradio.skystation.link.frames import Frame, Kind, ui_frame
from hypothesis import given
from hypothesis import strategies as st

BEACON = ui_frame("N0CALL-7", "CQ", b"\xc0\xdb hello", "RELAY")
awkward_bytes = st.lists(st.sampled_from(b"\xc0\xdb\xdc\xdd\x00a"), max_size=12).map(bytes)


def test_kiss_escapes():
    assert kiss.encode(b"\xc0\xdb\xdc").hex(" ") == "c0 00 db dc db dd dc c0"
    assert kiss.encode(b"\x1e", kiss.Command.TX_DELAY, port=2).hex(" ") == "c0 21 1e c0"


@given(st.lists(st.tuples(st.integers(0, 15), awkward_bytes)), st.integers(1, 9))
def test_kiss_packets_survive_any_cutting(packets, size):
    stream = b"".join(kiss.encode(data, port=port) for port, data in packets)
    decoder = kiss.Decoder()
    found = [p for at in range(0, len(stream), size) for p in decoder.feed(stream[at : at + size])]
    assert found == [(port, 0, data) for port, data in packets]


@pytest.mark.parametrize(
    "garbage", [b"KISS ON\r", b"\xc0\x00bad \xdb escape", b"\xc0" + bytes(5000), bytes(100_000)]
)
def test_kiss_garbage_costs_no_later_packet(garbage):
    decoder = kiss.Decoder()
    assert decoder.feed(garbage) + decoder.feed(kiss.encode(b"good")) == [(0, 0, b"good")]


def test_wireshark_reads_an_appended_pcap_after_a_crash(tmp_path):
    path = tmp_path / "frames.pcap"
    with PcapFile(path) as file:
        file.write(BEACON, 1_700_000_000.25)
        file.write(BEACON)
    path.write_bytes(path.read_bytes()[:-5])
    ends = Address("K1ABC"), Address("W2XYZ", 15)
    with PcapFile(path) as file:
        file.write(bytes(Frame(*ends, Kind.I, b"x", 0xF0, send_number=5, receive_number=2)), 2)
        for kind in Kind.RR, Kind.RNR, Kind.REJ, Kind.SREJ, Kind.SABM, Kind.DISC:
            file.write(bytes(Frame(*ends, kind, poll=True, receive_number=6)))
        for kind in Kind.UA, Kind.DM, Kind.FRMR:
            file.write(bytes(Frame(*ends, kind, poll=True, is_command=False)))
    fields = ["frame.time_epoch", "_ws.col.Source", "_ws.col.Destination", "_ws.col.Info"]
    command = ["tshark", "-n", "-r", path, "-T", "fields", *(f"-e{field}" for field in fields)]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    rows = [line.split("\t") for line in printed.splitlines()]
    assert rows[0] == ["1700000000.250000000", "N0CALL-7", "CQ", "Text"]
    assert rows[1][:3] == ["2.000000000", "W2XYZ-15", "K1ABC"]
    assert [row[3] for row in rows[2:]] == [
        *(f"S P, func={kind}, N(R)=6" for kind in ("RR", "RNR", "REJ", "SREJ")),
        *(f"U P, func={kind}" for kind in ("SABM", "DISC")),
        *(f"U F, func={kind}" for kind in ("UA", "DM", "FRMR")),
    ]


def test_wireshark_is_not_told_that_other_frames_are_ax25(tmp_path):
    with PcapFile(tmp_path / "frames.pcap") as file:
        file.write(BEACON)
        file.write(bytes(range(40)), is_ax25=False)

    def protocols(name):
        command = ["tshark", "-n", "-r", tmp_path / name, "-T", "fields", "-eframe.protocols"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()

    assert [one[:4] for one in protocols("frames.pcap")] == ["ax25"]
    assert protocols("frames-other.pcap") == ["user_dlt:data"]


def test_a_kiss_file_drops_the_frame_that_a_crash_cut_short(tmp_path):
    path = tmp_path / "frames.kiss"
    with KissFile(path) as file:
        file.write(BEACON, 1.5)
        file.write(b"cut short")
    path.write_bytes(path.read_bytes()[:-3])
    with KissFile(path) as file:
        file.write(b"next", float("nan"))
    stamp = (1500).to_bytes(8, "big")
    assert kiss.Decoder().feed(path.read_bytes()) == [
        (0, 9, stamp),
        (0, 0, BEACON),
        (0, 0, b"next"),
    ]


@pytest.mark.parametrize("kind", [KissFile, PcapFile])
def test_other_files_are_left_alone(tmp_path, kind):
    path = tmp_path / "notes"
    path.write_text("my notes")
    with pytest.raises(InputError, match="notes exists and is not"):
        kind(path)
    assert path.read_text() == "my notes"
    with pytest.raises(InputError, match="No such file"):
        kind(tmp_path / "missing" / "frames")


@pytest.mark.parametrize("kind", [KissFile, PcapFile])
def test_a_full_disk_leaves_whole_frames(tmp_path, kind):
    path = tmp_path / "frames"
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with kind(path) as file:
        file.write(BEACON)
        before = path.read_bytes()
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 10, limits[1]))
        try:
            with pytest.raises(Failure, match="cannot write"):
                file.write(BEACON)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_bytes() == before
