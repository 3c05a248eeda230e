# SPDX-License-Identifier: GPL-3.0-or-later
"""Files from their chunks: layouts, passes, gaps, and what the air must not be able to do."""

import io
import struct
import tempfile
import threading
from pathlib import Path

import pytest
from gnuradio.skystation import InputError
from gnuradio.skystation.link.frames import ui_frame
from gnuradio.skystation.products import collector
from gnuradio.skystation.products.files import assembler, cfdp
from gnuradio.skystation.products.files.layout import load_layouts
from gnuradio.skystation.products.files.ranges import Ranges
from gnuradio.skystation.products.files.store import current_path
from gnuradio.skystation.products.packets.space_packets import space_packet
from gnuradio.skystation.products.packets.transfer_frames import tm_frames
from gnuradio.skystation.products.pictures import jpeg
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from product_tools import (
    gaps_in,
    kiss_file,
    losing_a_third,
    names,
    noise,
    pixels,
    planet_jpeg,
    real_frames,
    receive,
)

LAYOUT = """{name: team, match: {at_byte: 0, equals: 0xF1}, id: {at_byte: 1},
    offset: {at_byte: 2, type: u16, scale: 50}, size: {at_byte: 4, type: u32},
    data: {at_byte: 8}}"""


def team_frames(content, file_id=7):
    starts = enumerate(range(0, len(content), 50))
    return [
        struct.pack(">BBHI", 0xF1, file_id, n, len(content)) + content[at : at + 50]
        for n, at in starts
    ]


def geoscan_frames(content, origin=0x0B0004):
    frames = []
    for at in range(0, len(content), 56):
        data, kind = content[at : at + 56], b"\5\x09" if at else b"\1\x09"
        header = bytes([1, 0, len(data) + 6]) + kind + (origin + at).to_bytes(3, "little")
        frames.append(header + data.ljust(56, b"\0"))
    return frames


def cfdp_packets(content, name="log.txt", number=1):
    return [
        space_packet(9, n, one) for n, one in enumerate(cfdp.pdus(content, name, 100, 5, number))
    ]


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 40), st.integers(0, 40))))
def test_ranges_behave_as_a_set(steps):
    ranges, places = Ranges(), set()
    for is_added, start, end in steps:
        missing = {place for pair in ranges.missing(start, end) for place in range(*pair)}
        assert missing == set(range(start, end)) - places
        (ranges.add if is_added else ranges.remove)(start, end)
        (places.update if is_added else places.difference_update)(range(start, end))
        assert [place for pair in ranges for place in range(*pair)] == sorted(places)
        assert (ranges.total, len(ranges)) == (
            len(places),
            sum(n - 1 not in places for n in places),
        )


@settings(max_examples=25)
@given(st.integers(0, 9999), st.integers(100, 3000))
def test_two_passes_give_the_file_or_exactly_its_gaps_and_a_third_fills_those(seed, size):
    content, frames = noise(size, seed), team_frames(noise(size, seed))
    passes = losing_a_third(frames, seed), losing_a_third(frames, seed + 1)
    lost = [one for one in frames if one not in passes[0] + passes[1]]
    with tempfile.TemporaryDirectory() as name:
        for heard in passes:
            receive(folder := Path(name), heard, LAYOUT)
        if lost and lost != frames:
            missing = [place for gap in gaps_in(folder / "team-7.gaps") for place in gap]
            assert missing == [at for at in range(size) if frames[at // 50] in lost]
            held = (folder / "team-7.part").read_bytes().ljust(size, b"\0")
            assert held == bytes(0 if at in missing else content[at] for at in range(size))
        receive(folder, lost, LAYOUT)
        assert names(folder) == ["team-7.bin"]
        assert (folder / "team-7.bin").read_bytes() == content


@pytest.mark.parametrize("renumbers", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_cfdp_in_tm_frames_over_passes_that_each_lose_a_third(tmp_path, seed, renumbers):
    content, first_result = noise(20_000, seed), None
    for number in range(20):
        frames = list(tm_frames(cfdp_packets(content, number=number * renumbers), 892, 1))
        results = receive(tmp_path, losing_a_third(frames, 100 * seed + number))
        first_result = first_result or next(one for one in results if "download" in one)
        if len(names(tmp_path)) == 1:
            break
        part, gaps = (next(tmp_path.glob(f"*.{kind}")) for kind in ("part", "gaps"))
        assert names(tmp_path) == [gaps.name, part.name]
        held = bytearray(content)
        for gap in gaps_in(gaps):
            held[gap.start : gap.stop] = bytes(len(gap))
        assert held.startswith(part.read_bytes())
    (path,) = tmp_path.glob("cfdp-5-*")
    assert path.read_bytes() == content


BY_SPACEPACKETS = {
    "modular": """2400141300070000012c000207000000000d042f612f78082f622f792e747874
        34000b1300070000012c00020000000068656c6c6f2c20
        34000d1b00070000012c0002c2616200000007456172746821
        24000a1300070000012c000204005a0401190000000d""",
    "large, with CRCs": """
        27001a1300070000012c00020702000000000000000d042f612f78082f622f792e7478741bd1
        3700111300070000012c0002000000000000000068656c6c6f2c208cc6
        3700131b00070000012c0002c261620000000000000007456172746821720e
        2700101300070000012c000204009e963141000000000000000de25c""",
}


@pytest.mark.parametrize("kind", BY_SPACEPACKETS)
@pytest.mark.parametrize("secondary_header", [None, b"", b"\x20\x03\x19time"])
def test_pdus_made_by_spacepackets(tmp_path, kind, secondary_header):
    pdus = list(map(bytes.fromhex, BY_SPACEPACKETS[kind].split()))
    if secondary_header is not None:
        pdus = [space_packet(1, 0, secondary_header + one, bool(secondary_header)) for one in pdus]
    receive(tmp_path / "whole", pdus)
    assert (tmp_path / "whole/cfdp-7-300-y.txt").read_bytes() == b"hello, Earth!"
    receive(tmp_path / "nameless", pdus[1:])
    assert names(tmp_path / "nameless") == ["cfdp-7-300.bin"]


def test_crc_32c_runs_on_from_block_to_block():
    assert cfdp.checksum_of([b"1234", b"56789"], cfdp.CRC_32C) == 0xE3069283


def test_a_wrong_checksum_leaves_the_file_unfinished(tmp_path, capsys):
    packets = cfdp_packets(noise(300))
    packets[2] = packets[2][:-1] + b"?"
    receive(tmp_path, packets)
    assert names(tmp_path) == ["cfdp-5-1.gaps", "cfdp-5-1.part"]
    assert "its checksum is wrong" in capsys.readouterr().err
    receive(tmp_path, cfdp_packets(noise(300)))
    assert (tmp_path / "cfdp-5-1_2-log.txt").read_bytes() == noise(300)


def test_attempts_at_other_files_are_not_joined(tmp_path):
    for number, lost in (1, 3), (2, 4):
        packets = cfdp_packets(bytes(3000) + noise(99, number), number=number)
        receive(tmp_path, packets[:lost] + packets[lost + 1 :])
    assert len(list(tmp_path.glob("*.part"))) == 2


def test_an_old_result_leads_to_the_attempt_that_took_over(tmp_path):
    first = receive(tmp_path, cfdp_packets(noise(900), number=1)[:4])[-1]["download"]
    receive(tmp_path, cfdp_packets(noise(900), number=2))
    assert names(tmp_path) == [current_path(Path(first)).name] == ["cfdp-5-2-log.txt"]


@pytest.mark.parametrize(
    "name", ["../../up", "/etc/passwd", "a\\..\\b", ".bashrc", "..", "\x1b[2J\n", "x" * 255, "é\0"]
)
def test_a_name_from_the_air_stays_in_the_folder(tmp_path, name):
    receive(tmp_path / "a/b", cfdp_packets(b"content", name))
    (path,) = (one for one in tmp_path.rglob("*") if one.is_file() and one.suffix != ".json")
    assert (path.parent, path.read_bytes()) == (tmp_path / "a/b", b"content")
    assert path.name.startswith("cfdp-5-1")
    assert path.name.isascii()
    assert path.name.isprintable()


@pytest.mark.parametrize("suffix", ["jpg", "part", "gaps"])
def test_no_file_is_overwritten_and_no_link_followed(tmp_path, suffix):
    (mine := tmp_path / "mine").write_text("mine")
    (tmp_path / f"team-7.{suffix}").symlink_to(mine)
    frames = team_frames(planet_jpeg())
    receive(tmp_path, frames[:30], LAYOUT)
    assert Path(receive(tmp_path, frames, LAYOUT)[-1]["picture"]).read_bytes() == planet_jpeg()
    assert (tmp_path / f"team-7.{suffix}").read_text() == "mine"


def test_what_the_user_has_changed_or_deleted(tmp_path):
    frames = team_frames(planet_jpeg())
    receive(tmp_path, frames[:30], LAYOUT)
    (tmp_path / "team-7.jpg").write_text("retouched")
    receive(tmp_path, frames[30:], LAYOUT)
    receive(tmp_path, frames, LAYOUT)
    assert names(tmp_path) == ["team-7-2.jpg", "team-7.jpg"]
    (tmp_path / "team-7-2.jpg").unlink()
    assert Path(receive(tmp_path, frames, LAYOUT)[-1]["picture"]).read_bytes() == planet_jpeg()
    assert (tmp_path / "team-7.jpg").read_text() == "retouched"


@pytest.mark.parametrize(
    "record", ["", "[]", '{"file": "../x", "facts": {}, "held": [], "picture": null}']
)
def test_a_damaged_record_costs_only_its_own_pass(tmp_path, record):
    receive(tmp_path, team_frames(noise(500))[:3], LAYOUT)
    (tmp_path / ".downloads/team-7.json").write_text(record)
    assert Path(
        receive(tmp_path, team_frames(noise(500)), LAYOUT)[-1]["download"]
    ).read_bytes() == noise(500)


def test_limits_are_refused_once_and_reception_goes_on(tmp_path, caplog, monkeypatch):
    huge = [struct.pack(">BBHI", 0xF1, 1, n, 2**32 - 1) + bytes(50) for n in range(3)]
    monkeypatch.setattr(assembler, "MOST_DOWNLOADS", 1)
    receive(tmp_path, huge + team_frames(b"small") + team_frames(b"one too many", 8), LAYOUT)
    assert names(tmp_path) == ["team-7.bin"]
    assert caplog.text.count("over the limit of 1,000,000,000 bytes") == 1
    assert "holds its limit of 1 downloads" in caplog.text


def test_a_download_stops_before_the_disk_is_full(tmp_path, caplog, monkeypatch):
    frames = [space_packet(1, 0, one) for one in cfdp.pdus(noise(3 << 20), "a", 60_000, 1, 1)]
    receive(tmp_path, frames[:2])
    monkeypatch.setattr("gnuradio.skystation.products.files.names.LEAST_FREE_BYTES", 2**62)
    receive(tmp_path, frames + cfdp_packets(b"another"))
    assert names(tmp_path) == ["cfdp-1-1.gaps", "cfdp-1-1.part"]
    assert sum(map(len, gaps_in(tmp_path / "cfdp-1-1.gaps"))) >= 2 << 20
    assert caplog.text.count("the disk is nearly full") == 1


def test_a_folder_that_cannot_be_written_is_a_warning(tmp_path, caplog):
    (tmp_path / "file").touch()
    assert receive(tmp_path / "file/below", team_frames(noise(500)), LAYOUT) == [{}] * 10
    assert caplog.text.count("is not saved") == 1


@pytest.mark.parametrize("check", ["repaired", "unchecked"])
def test_doubtful_frames_go_into_no_file(tmp_path, check):
    receive(tmp_path, team_frames(noise(500)), LAYOUT, check=check)
    assert names(tmp_path) == []


def test_frames_that_only_resemble_chunks_make_no_file(tmp_path):
    frames = [
        noise(length, seed)
        for length in (35, 64, 72, 87, 200, 218, 251, 256)
        for seed in range(500)
    ]
    frames += [one[:3] + b"\5\x09" + one[5:] for one in frames[500:1000]]
    receive(tmp_path, frames)
    assert names(tmp_path) == []


def test_pictures_with_no_id_and_the_same_header_keep_apart(tmp_path):
    pictures = planet_jpeg(), planet_jpeg(Image.Transpose.ROTATE_180)
    first, second = map(geoscan_frames, pictures)
    differing = next(n for n, frame in enumerate(first) if frame != second[n])
    # The second picture's first chunk of its own falls into the first picture's only gap.
    receive(tmp_path, first[:differing] + first[differing + 1 :] + second)
    assert (tmp_path / "geoscan-1_2.jpg").read_bytes() == pictures[1]
    assert gaps_in(tmp_path / "geoscan-1.gaps") == [
        range(0x0B0004 + 56 * differing, 0x0B0004 + 56 * differing + 56)
    ]
    receive(tmp_path, first)
    assert names(tmp_path) == ["geoscan-1.jpg", "geoscan-1_2.jpg"]
    assert (tmp_path / "geoscan-1.jpg").read_bytes() == pictures[0]


def test_chunks_keep_their_addresses_until_the_start_arrives(tmp_path):
    frames = geoscan_frames(planet_jpeg())
    receive(tmp_path, frames[5:])
    assert (tmp_path / "geoscan-1.gaps").read_text().splitlines()[1] == f"-{0x0B0004 + 279}"
    receive(tmp_path, frames[:5])
    assert (tmp_path / "geoscan-1.jpg").read_bytes() == planet_jpeg()


def test_sputnix_announces_a_name_and_a_size(tmp_path):
    def message(kind, body):
        return ui_frame("RS99S", "R2ANF", struct.pack("<4H", kind, 15, 1, len(body)) + body)

    content = noise(400)
    frames = [message(0x0C20, struct.pack("<BBHIH", 2, 3, 187, 0, 0) + b"/sd/a.dat\0")]
    frames += [message(0x0C2B, struct.pack("<I", 400))]
    frames += [
        message(0x0C24, struct.pack("<BI", 3, at) + content[at : at + 187]) for at in (0, 187, 374)
    ]
    receive(tmp_path, frames)
    assert (tmp_path / "sputnix-RS99S-3-a.dat").read_bytes() == content


@pytest.mark.parametrize("is_progressive", [False, True])
def test_a_jpeg_opens_wherever_it_is_cut(is_progressive):
    whole = planet_jpeg(progressive=is_progressive, subsampling=0)
    assert jpeg.viewable([(0, whole[:100])]) is None
    for end in range(jpeg.scan_start(whole), len(whole), 7):
        shown = pixels(jpeg.viewable([(0, whole[:end]), (end + 50, whole[end + 50 :])]))
        assert shown.shape == (128, 160, 3)
        if end > len(whole) // 2 and not is_progressive:
            assert (shown[:16] == pixels(whole)[:16]).all()


@pytest.mark.parametrize("lost_rows", [1, 3, 10])
def test_restart_markers_put_the_rest_of_a_jpeg_in_its_place(lost_rows):
    scans = []
    for row in range(16):
        Image.frombytes("L", (64, 8), noise(512, row)).save(
            file := io.BytesIO(), "JPEG", quality=50
        )
        strip = file.getvalue()
        scans.append(strip[jpeg.scan_start(strip) : -2] + bytes([0xFF, 0xD0 + row % 8]))
    head = jpeg.header(64, 128, [jpeg.luminance_quantiser()])
    head = head[:2] + b"\xff\xdd\0\4\0\x08" + head[2:]
    whole = head + b"".join(scans)[:-2] + jpeg.END_OF_IMAGE
    start, end = (len(head) + len(b"".join(scans[:row])) + 20 for row in (2, 2 + lost_rows))
    shown = pixels(jpeg.viewable([(0, whole[:start]), (end, whole[end:])]))
    intact = [row for row in range(128) if not 2 <= row // 8 <= 2 + lost_rows]
    assert (shown[intact] == pixels(whole)[intact]).all()


def test_a_header_that_claims_a_vast_picture_gives_no_preview():
    assert jpeg.viewable([(0, jpeg.header(65_000, 65_000, [[1] * 64]) + bytes(99))]) is None


def test_the_latest_chunks_are_saved_though_no_more_come(tmp_path, monkeypatch):
    monkeypatch.setattr(collector, "_LEAST_SAVE_INTERVAL_S", 0.01)
    monkeypatch.setattr(collector, "_IDLE_S", 0.1)
    reported = threading.Event()
    receiver = collector.Collector(tmp_path, load_layouts(LAYOUT), lambda _: reported.set())
    receiver.add(team_frames(noise(500))[0], collector.Arrival())
    assert reported.wait(60)
    assert gaps_in(tmp_path / "team-7.gaps") == [range(50, 500)]


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("geoscn", "none of the file layouts geoscan, sputnix"),
        ("{offset: {at_byte: 0}}", "give both offset and data"),
        ("{ofset: 1}", "did you mean offset"),
        ("{name: ../x, size: {at_byte: 0}}", "letters, digits and hyphens"),
        ("{size: {at_byte: 0, type: u12}}", "whole bytes"),
        ("{size: {at_byte: 0}, match: {at_byte: 0}}", "equals is missing"),
        ("{size: {at_byte: 0}, match: {at_byte: 0, equals: zz}}", "not a whole number"),
    ],
)
def test_a_wrong_layout_is_refused_with_its_cause(written, cause):
    with pytest.raises(InputError, match=cause):
        load_layouts(written)


def test_the_command_joins_passes_by_a_layout_for_packets(cli, tmp_path):
    (tmp_path / "our camera.yaml").write_text(LAYOUT.replace("name: team", "apid: 12"))
    packets = [space_packet(12, 0, one) for one in team_frames(planet_jpeg())]
    options = "--file-layout", "our camera.yaml", "--pictures", "got"
    done = cli("decode", kiss_file(tmp_path / "1.kiss", tm_frames(packets[:40], 223, 1)), *options)
    assert f"received; missing bytes 2000-{len(planet_jpeg()) - 1}" in done.stderr
    last = cli.json(
        "decode", kiss_file(tmp_path / "2.kiss", tm_frames(packets[40:], 223, 1)), *options
    )[-1]
    assert (last["picture"], last["download_share"]) == ("got/our-camera-7.jpg", 1)
    assert (tmp_path / last["download"]).read_bytes() == planet_jpeg()


def test_a_real_geoscan_picture_over_two_passes(shared, tmp_path):
    frames = real_frames(shared, "geoscan_picture.ogg")
    heard = losing_a_third(frames, 1)
    receive(tmp_path, heard)
    receive(tmp_path, [one for n, one in enumerate(frames) if one not in heard or n % 2])
    expected = shared / "recordings/products/geoscan_picture.jpg"
    assert (tmp_path / "geoscan-1.jpg").read_bytes() == expected.read_bytes()


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("../framings/by701.wav", "by701.jpg"),
        ("stratosat.kiss", "stratosat.png"),
        ("lucky7.kiss", "lucky7.png"),
    ],
)
def test_the_starts_of_real_pictures(shared, tmp_path, source, expected):
    (picture,) = {
        one["picture"] for one in receive(tmp_path, real_frames(shared, source)) if "picture" in one
    }
    theirs = (shared / "recordings/products" / expected).read_bytes()
    assert abs(pixels(picture) - pixels(theirs + jpeg.END_OF_IMAGE)).max() <= 1


@pytest.mark.parametrize(
    ("source", "listed", "gap"),
    [
        ("geoscan2.kiss", "geoscan-4-0", range(6642, 6696)),
        ("sputnix.kiss", "sputnix-RS30S-1-1", range(374)),
    ],
)
def test_the_gaps_of_real_files(shared, tmp_path, source, listed, gap):
    receive(tmp_path, real_frames(shared, source))
    assert gaps_in(tmp_path / f"{listed}.gaps")[0] == gap
    assert all(pixels(path).std() > 30 for path in tmp_path.glob("*.jpg"))


@settings(max_examples=10)
@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 999), st.booleans()), max_size=8))
def test_files_that_share_an_id_a_size_and_a_header_are_never_mixed(passes):
    contents = [bytes(300) + noise(1700, seed) for seed in range(3)]
    with tempfile.TemporaryDirectory() as name:
        folder, frames = Path(name), []
        for which, seed, restarts in passes:
            frames += losing_a_third(team_frames(contents[which]), seed)
            if restarts:
                receive(folder, frames, LAYOUT)
                frames = []
        receive(folder, frames, LAYOUT)
        assert all(path.read_bytes() in contents for path in folder.glob("*.bin"))
        for path in folder.glob("*.part"):
            held = path.read_bytes()
            assert any(
                all(a in (0, b) for a, b in zip(held, one, strict=False)) for one in contents
            )
        assert len(list(folder.glob("*.bin")) + list(folder.glob("*.part"))) == len(
            {one[0] for one in passes}
        )
