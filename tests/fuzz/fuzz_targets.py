# SPDX-License-Identifier: GPL-3.0-or-later
"""The Python targets of scripts/fuzz. Each may raise InputError, and nothing else."""

import io
import json
import struct
import tempfile
import zlib
from pathlib import Path

import numpy as np
import soundfile
from gnuradio.skystation.base.text import decode_text
from gnuradio.skystation.link import frames, kiss, monitor
from gnuradio.skystation.modes.sstv import sstv_modes
from gnuradio.skystation.orbit import parse_elements, read_track
from gnuradio.skystation.orbit.catalogue import group_by_satellite
from gnuradio.skystation.outputs.contents import Contents
from gnuradio.skystation.products.collector import Arrival, Collector
from gnuradio.skystation.products.files import cfdp
from gnuradio.skystation.products.files.layout import load_layouts
from gnuradio.skystation.products.packets.demultiplexer import Demultiplexer
from gnuradio.skystation.products.packets.space_packets import is_space_packet, space_packet
from gnuradio.skystation.products.packets.transfer_frames import aos_frames, tm_frames
from gnuradio.skystation.products.payloads import payload_of
from gnuradio.skystation.products.pictures import jpeg, lrpt, ssdv, ssdv_packets
from gnuradio.skystation.products.pictures.files import built_in_picture
from gnuradio.skystation.products.pictures.pieces import Piece
from gnuradio.skystation.products.pictures.tiles import cut_picture, tiles_of
from gnuradio.skystation.products.sstv.sequence import Sequences
from gnuradio.skystation.products.sstv.timing import RATE_HZ
from gnuradio.skystation.products.sstv.tones import Transmission
from gnuradio.skystation.recordings import create_recording, open_recording
from gnuradio.skystation.results.heard import Frame
from gnuradio.skystation.satellites.satyaml import describe, read_listing
from gnuradio.skystation.satellites.transports import CONTENTS, TRANSPORTS
from PIL import Image

TARGETS = {}  # name: the check, and a function that gives sound inputs to start from

_SCRATCH = tempfile.TemporaryDirectory()
_SAMPLES = np.random.default_rng(1).uniform(-1, 1, (24, 4)).astype(np.float32)
_TLE = (Path(__file__).parents[2] / "docs/examples/lapan-tubsat.tle").read_text().splitlines()[:3]


def target(seeds):
    def register(check):
        TARGETS[check.__name__] = check, seeds
        return check

    return register


def _saved(name, data):
    (path := Path(_SCRATCH.name, name)).write_bytes(data)
    return path


def _play(path):
    recording = open_recording(path)
    firsts = [capture.first_sample for capture in recording.captures]
    assert firsts == sorted({0, *firsts})
    for reading in filter(None, (recording, recording.second_channel, recording.other_reading)):
        assert all(np.isfinite(chunk).all() for chunk in reading.chunks())


def _wav_seeds():
    kinds = ("WAV", "PCM_U8"), ("WAVEX", "PCM_24"), ("RF64", "FLOAT")
    for channels, (container, subtype) in zip((1, 4, 2), kinds, strict=True):
        soundfile.write(
            file := io.BytesIO(), _SAMPLES[:, :channels], 8000, subtype, None, container
        )
        yield file.getvalue()
    with create_recording(path := _saved("a.wav", b""), 8000.5, True, centre_hz=7e6) as writer:
        writer.write(_SAMPLES[:, 0])
    yield (labelled := path.read_bytes())
    auxi = struct.pack("<4sI8H16xI", b"auxi", 36, 2024, 3, 5, 1, 12, 0, 0, 0, 7_000_000)
    yield labelled[:12] + auxi + labelled[12:]
    sdriq = struct.pack("<IQQI4x", 8000, 7_000_000, 1_700_000_000_000, 24)
    yield sdriq + struct.pack("<I", zlib.crc32(sdriq)) + bytes(80)


@target(_wav_seeds)
def wav(data):
    _play(_saved("a.wav", data))


def _sigmf_seeds():
    header = {"datatype": "ci16_le", "sample_rate": 10, "num_channels": 2, "offset": 0}
    captures = [
        {"sample_start": 0, "frequency": 7e6, "datetime": "2024-03-01T12:00:00.5Z"},
        {"sample_start": 5, "header_bytes": 4, "datetime": "9999-12-31T23:59:59+01:00"},
        {"sample_start": 9, "global_index": 90, "frequency": 1e308},
    ]
    more = {"dataset": "a.sigmf-data", "trailing_bytes": 3, "datatype": "rf64_be"}
    for fields in header, header | more:
        named = [{f"core:{key}": one[key] for key in one} for one in (fields, *captures)]
        yield json.dumps({"global": named[0], "captures": named[1:]}).encode()


@target(_sigmf_seeds)
def sigmf(data):
    _saved("a.sigmf-data", _SAMPLES.tobytes())
    _play(_saved("a.sigmf-meta", data))


def _element_seeds():
    omm = {
        **{"OBJECT_NAME": "A", "NORAD_CAT_ID": 29709, "EPOCH": "2008-262T14:14:07.8"},
        **{"MEAN_MOTION": 14.8, "ECCENTRICITY": 0.001, "INCLINATION": 97.8, "BSTAR": 8e-6},
        **{"RA_OF_ASC_NODE": 318.7, "ARG_OF_PERICENTER": 86.7, "MEAN_ANOMALY": 273.4},
        **{"REV_AT_EPOCH": 9130, "EPHEMERIS_TYPE": 0, "MEAN_MOTION_DOT": 0},
    }
    cells = "".join(f"<{key}>{value}</{key}>" for key, value in omm.items())
    texts = (
        "\n".join(_TLE),
        f"[Satellite]\nNAME={_TLE[0]}\nTLE1={_TLE[1]}\nTLE2={_TLE[2]}",
        json.dumps([omm]),
        "\n".join(f"{key} = {value}" for key, value in omm.items()),
        f"{','.join(omm)}\n{','.join(map(str, omm.values()))}",
        f"<?xml version='1.0' encoding='UTF-8'?><omm><segment>{cells}</segment></omm>",
    )
    return [text.encode() for text in texts]


@target(_element_seeds)
def elements(data):
    for satellite in group_by_satellite(parse_elements(decode_text(data, "input"))):
        assert np.isfinite(satellite.state([satellite.sets[0].epoch_s + 600])).all()


def _track_seeds():
    yield (
        b"$GPGGA,120000,4807.0,N,01131.0,E,1,08,0.9,545.4,M,46.9,M,,\n"
        b"$GPRMC,120000,A,4807.0,N,01131.0,E,0,0,010324,,\n"
        b"$GPRMC,120001.5,A,4807.1,N,01131.0,E,0,0,010324,,\n"
    )
    point = '<trkpt lat="48.1" lon="11.5"><ele>5</ele><time>2024-03-01T12:00:0{}Z</time></trkpt>'
    yield f"<gpx>{point.format(0)}{point.format(5)}</gpx>".encode()


@target(_track_seeds)
def track(data):
    read = read_track(_saved("track", data))
    assert all(np.isfinite(part).all() for part in read.whereabouts(read.times_s))


def _kiss_seeds():
    text = frames.ui_frame("N0CALL-3", "CQ", b"\xc0 and \xdb", "WIDE1-1")
    return [kiss.encode(text), kiss.encode(text[:21] + b"\x22\x04\xf0hi") + kiss.encode(b"2", 1)]


@target(_kiss_seeds)
def kiss_and_ax25(data):
    packets, decoder, middle = kiss.Decoder().feed(data), kiss.Decoder(), len(data) // 2
    assert decoder.feed(data[:middle]) + decoder.feed(data[middle:]) == packets
    for port, command, content in packets:
        assert kiss.Decoder().feed(kiss.encode(content, command, port)) == [
            (port, command, content)
        ]
        json.dumps(monitor.describe(content))
        assert monitor.Monitor().text(content).isprintable()


def _tile_seeds():
    for quality in 50, 100:
        yield bytes(next(cut_picture(built_in_picture(), 220, quality)))[:-2]


@target(_tile_seeds)
def picture_tiles(data):
    """The check is made to pass, or nothing would get behind it."""
    piece = Piece.parse(data + zlib.crc32(data).to_bytes(4, "big")[-2:])
    if piece and (tiles := tiles_of(piece)) is not None:
        assert tiles.shape == (piece.tile_count, 8, 8, 3)
        assert Piece.parse(bytes(piece)) == piece


@target(lambda: [(Path(__file__).parents[2] / "docs/examples/teamsat.yml").read_bytes()])
def satyaml(data):
    for transmitter in read_listing(_saved("satellite.yml", data)).transmitters:
        json.dumps(describe(transmitter))


@target(lambda: [bytes.fromhex("8aa8c101") + kiss.encode(b"\xc0 and \xdb")])
def frame_contents(data):
    annotator = Contents()
    for contents in *TRANSPORTS, *CONTENTS:
        json.dumps(annotator.annotate(Frame(data, "mode", contents=contents)).as_json())


def _joined(pieces):
    return b"".join(len(one).to_bytes(2) + one for one in pieces)


def _pieces(data):
    while data:
        end = 2 + int.from_bytes(data[:2]) % 1024
        yield data[2:end]
        data = data[end:]


def _transfer_frame_seeds():
    packets = [space_packet(n, n, bytes(range(9 * n))) for n in range(1, 6)]
    yield _joined(tm_frames(packets, 40, 1))
    yield _joined(frame[:-2] for frame in tm_frames(packets, 40, 1))
    yield _joined(aos_frames(packets, 40, 1, 2, b"zone"))


@target(_transfer_frame_seeds)
def transfer_frames(data):
    for demultiplexer in Demultiplexer(), Demultiplexer(is_told=True):
        for delivery in filter(None, map(demultiplexer.push, _pieces(data))):
            assert delivery.lost_frames >= 0
            assert all(map(is_space_packet, delivery.packets))


def _small_jpeg(**options):
    built_in_picture().resize((16, 16)).save(file := io.BytesIO(), "JPEG", optimize=True, **options)
    return file.getvalue()


def _download_seeds():
    picture = _small_jpeg()
    for content in picture, b"text":
        pdus = [one for number in (1, 2) for one in cfdp.pdus(content, "../a", 99, 1, number)]
        yield _joined(space_packet(1, 0, one) for one in pdus[:2] + pdus[3:])
    yield _joined(
        b"\1\0\x3e\5\x09" + (4 + at).to_bytes(3, "little") + picture[at : at + 56].ljust(56)
        for at in [*range(56, len(picture), 56), 0]
    )
    sputnix = "200c000000000b00020100000000000000006e", "2b0c000000000400ff000000"
    sputnix += "240c00000000060001000000002a", "240c00000000060001010000002a"
    yield _joined(map(bytes.fromhex, sputnix))
    demultiplexer = Demultiplexer()
    yield _joined(demultiplexer.push(next(lrpt.frames_for(built_in_picture()))).packets[:3])


@target(_download_seeds)
def downloads(data):
    """Two passes' frames, through every built-in layout, CFDP and LRPT."""
    with tempfile.TemporaryDirectory() as outside:
        pieces = list(_pieces(data))
        for heard in pieces[: len(pieces) // 2], pieces[len(pieces) // 2 :]:
            collector = Collector(Path(outside, "folder"), [], lambda line: None)
            try:
                for progress in filter(None, (collector.add(one, Arrival()) for one in heard)):
                    assert (progress.download or progress.picture).parent.name == "folder"
                    assert 0 <= (progress.share or 0) <= 1
            finally:
                collector.close()
        assert {path.name for path in Path(outside).iterdir()} <= {"folder"}


def _ssdv_seeds():
    packets = ssdv.packets_for(built_in_picture().resize((32, 32)), "N0CALL", "no-fec", 50, 64)
    yield _joined(one[:-4] for one in packets)


@target(_ssdv_seeds)
def ssdv_pictures(data):
    """The CRC is made to pass. Whatever the packets hold, their JPEG must open."""
    whole = (one + zlib.crc32(one[1:]).to_bytes(4) for one in _pieces(data))
    packets = [packet for one in whole for packet in ssdv_packets.packets_in(one)]
    if packets and packets[0].mcu_count < 500:
        Image.open(io.BytesIO(ssdv.to_jpeg(packets))).load()


@target(lambda: [_small_jpeg(), _small_jpeg(progressive=True)])
def partial_jpeg(data):
    third = len(data) // 3
    shown = jpeg.viewable([(0, data[: 2 * third]), (2 * third + 9, data[2 * third + 9 :])])
    assert shown is None or shown.endswith(jpeg.END_OF_IMAGE)


@target(
    lambda: [
        (Path(cfdp.__file__).with_name("layouts.yaml"))
        .read_bytes()
        .split(b"naided:")[1]
        .split(b"\nnamed:")[0]
    ]
)
def file_layouts(data):
    for layout in load_layouts(_saved("layout.yaml", data)):
        layout.chunk_in(payload_of(bytes(range(64))))


def _sstv_seeds():
    sent = Transmission(built_in_picture(), sstv_modes()["robot36"])
    tones = next(sent.chunks(RATE_HZ, "usb"))[3640:11_000]
    turns = np.angle(tones[1:] * tones[:-1].conj()) / (2 * np.pi) - 1900 / RATE_HZ
    yield bytes([0, 1, 83]) + np.rint(256 * turns).astype(np.int8).tobytes()


@target(_sstv_seeds)
def sstv_pictures(data):
    """Three bytes say what was sighted, and each of the rest is a sample's frequency."""
    if len(data) < 3:
        return
    mode = list(sstv_modes().values())[data[0] % len(sstv_modes())]
    baseband = np.exp(2j * np.pi * np.cumsum(np.frombuffer(data[3:], np.int8)) / 256)
    about = {"listener": 0, "offset_s": 0, "freq_hz": 0, "is_fm": False, "is_last": True}
    about |= {"mode": mode.name, "sync_s": data[1] / 255, "sync_hz": 15.6 * (data[2] - 128)}
    for picture in Sequences().push(baseband.astype(np.complex64), {**about, "is_mirrored": False}):
        assert Image.open(io.BytesIO(picture.content)).size == (mode.width, mode.height)
        assert 0 < picture.share <= 1 and json.dumps(picture.as_json(), allow_nan=False)
