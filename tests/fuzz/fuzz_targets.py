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
from gnuradio.skystation.orbit import parse_elements, read_track
from gnuradio.skystation.orbit.catalogue import group_by_satellite
from gnuradio.skystation.outputs.contents import Contents
from gnuradio.skystation.products.pictures.files import built_in_picture
from gnuradio.skystation.products.pictures.pieces import Piece
from gnuradio.skystation.products.pictures.tiles import cut_picture, tiles_of
from gnuradio.skystation.recordings import create_recording, open_recording
from gnuradio.skystation.results.heard import Frame
from gnuradio.skystation.satellites.satyaml import describe, read_listing
from gnuradio.skystation.satellites.transports import CONTENTS, TRANSPORTS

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
