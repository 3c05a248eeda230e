# SPDX-License-Identifier: GPL-3.0-or-later
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from gnuradio.skystation import InputError
from gnuradio.skystation.link.address import Address
from gnuradio.skystation.products.pictures.album import Album
from gnuradio.skystation.products.pictures.files import built_in_picture, read_picture
from gnuradio.skystation.products.pictures.pieces import LOSSLESS, Piece
from gnuradio.skystation.products.pictures.tiles import cut_picture, tiles_of, to_tiles
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from PIL.PngImagePlugin import PngInfo

CARD = built_in_picture()
SENDER = Address("N0CALL", 1)
GAP_COLOURS = {(255, 0, 255), (64, 64, 64)}


def one_pass(folder, pieces):
    album = Album(folder)
    for piece in pieces:
        album.add(SENDER, Piece.parse(bytes(piece)))
    (picture,) = album.close()
    return picture


def pixels_of(path):
    return np.asarray(Image.open(path))


def psnr_db(path):
    return 10 * np.log10(255**2 / np.mean((pixels_of(path) - np.asarray(CARD, float)) ** 2))


@settings(max_examples=15)
@given(st.integers(1, 40), st.integers(1, 40), st.integers(217, 2048))
def test_lossless_pictures_of_any_size_come_back_exactly(tmp_path_factory, width, height, size):
    pixels = np.random.default_rng(size).integers(0, 256, (height, width, 3), np.uint8)
    pieces = list(cut_picture(Image.fromarray(pixels), size, LOSSLESS))
    assert max(len(bytes(piece)) for piece in pieces) <= size
    picture = one_pass(tmp_path_factory.mktemp("pictures"), reversed(pieces))
    assert np.array_equal(pixels_of(picture.path), pixels)


@pytest.mark.parametrize(("frame_bytes", "least_db"), [(48, 22), (256, 33)])
def test_jpeg_pieces_fit_their_frames(tmp_path, frame_bytes, least_db):
    pieces = list(cut_picture(CARD, frame_bytes, 85))
    assert max(len(bytes(piece)) for piece in pieces) <= frame_bytes
    assert psnr_db(one_pass(tmp_path, pieces).path) > least_db


def test_a_lost_frame_leaves_a_marked_gap_and_harms_nothing_else(tmp_path):
    pieces = list(cut_picture(CARD, 256, 85))
    whole = to_tiles(pixels_of(one_pass(tmp_path / "whole", pieces).path))
    lost = pieces.pop(7)
    holed = to_tiles(pixels_of(one_pass(tmp_path, pieces).path))
    gap = list(range(lost.first_tile, lost.first_tile + lost.tile_count))
    assert list(np.flatnonzero((holed != whole).any(axis=(1, 2, 3)))) == gap
    assert set(map(tuple, holed[gap].reshape(-1, 3))) == GAP_COLOURS


def test_a_better_copy_replaces_a_worse_one_but_not_the_reverse(tmp_path):
    for quality in 20, LOSSLESS, 50:
        picture = one_pass(tmp_path, cut_picture(CARD, 256, quality))
    assert np.array_equal(pixels_of(picture.path), CARD)


def test_two_receivers_may_share_a_folder(tmp_path):
    albums = Album(tmp_path), Album(tmp_path)
    for number, piece in enumerate(cut_picture(CARD, 2048, LOSSLESS)):
        picture = albums[number % 2].add(SENDER, piece)
    for album in albums:
        album.close()
    assert np.array_equal(pixels_of(picture.path), CARD)


def test_an_edited_file_is_left_alone(tmp_path):
    pieces = list(cut_picture(CARD, 2048, 50))
    first = one_pass(tmp_path, pieces[:1]).path
    Image.open(first).rotate(180).save(first)
    edited = first.read_bytes()
    assert one_pass(tmp_path, pieces).path.name == f"{first.stem}-2.png"
    assert first.read_bytes() == edited


def test_a_folder_that_cannot_be_made_is_a_warning(tmp_path, caplog):
    (tmp_path / "file").touch()
    assert not one_pass(tmp_path / "file/pictures", cut_picture(CARD, 2048, 50)).is_saved
    assert "not saved" in caplog.text


def test_frames_and_files_of_version_1_can_be_read(tmp_path):
    piece = Piece.parse(
        bytes.fromhex("005058010000002a001000080001014bf2af0cff00057bf95f43e9f26e87d759")
    )
    assert (piece.width, piece.height, piece.first_tile, piece.quality) == (16, 8, 1, 75)
    notes = PngInfo()
    notes.add_text("skystation-tiles-1", "6400")
    Image.new("RGB", (16, 8), "white").save(tmp_path / "N0CALL-1-0000002a.png", pnginfo=notes)
    picture = one_pass(tmp_path, [piece])
    assert picture.share_received == 1
    assert (pixels_of(picture.path)[:, :8] == 255).all()
    assert pixels_of(picture.path)[0, 8:] == pytest.approx(
        np.outer(range(0, 240, 30), [1, 0, 1]), abs=12
    )


@pytest.mark.parametrize(
    "change",
    [{"width": 3000}, {"height": 0}, {"first_tile": 320}, {"tile_count": 0}, {"quality": 0}],
)
def test_impossible_headers_are_not_pictures(change):
    assert Piece.parse(bytes(replace(next(cut_picture(CARD, 256, 85)), **change))) is None


def test_a_wrong_bit_is_noticed():
    payload = bytearray(bytes(next(cut_picture(CARD, 256, 85))))
    payload[30] ^= 4
    assert Piece.parse(bytes(payload)) is None


@given(st.binary(min_size=1, max_size=300), st.sampled_from([50, LOSSLESS]))
def test_nonsense_gives_the_stated_tiles_or_none(coded, quality):
    tiles = tiles_of(Piece(1, 64, 64, 0, 3, quality, coded))
    assert tiles is None or tiles.shape == (3, 8, 8, 3)


@pytest.mark.parametrize(
    ("mode", "colour", "seen"),
    [("RGBA", (9, 9, 9, 0), 255), ("L", 90, 90), ("1", 1, 255), ("I;16", 1000, 64)],
)
def test_other_kinds_of_pixel_are_read(tmp_path, mode, colour, seen):
    picture = Image.new(mode, (4, 4), colour)
    if mode == "I;16":
        picture.putpixel((3, 3), 4000)
    picture.save(tmp_path / "a.png")
    assert read_picture(tmp_path / "a.png").getpixel((0, 0)) == (seen,) * 3


def test_a_photograph_is_turned_upright(tmp_path):
    exif = Image.Exif()
    exif[0x112] = 6
    CARD.save(tmp_path / "a.jpg", exif=exif)
    assert read_picture(tmp_path / "a.jpg").size == (128, 160)


@pytest.mark.parametrize(("kept_bytes", "cause"), [(0, "not a picture"), (900, "damaged")])
def test_bad_files_are_refused(tmp_path, kept_bytes, cause):
    path = tmp_path / "a.png"
    CARD.save(path)
    path.write_bytes(path.read_bytes()[:kept_bytes])
    with pytest.raises(InputError, match=cause):
        read_picture(path)


def test_a_later_pass_fills_the_gaps(cli):
    CARD.save(cli.folder / "card.png")
    cli("encode", "--mode", "fsk9600", "--from", "N0CALL", "--image", "card.png", "--out", "a.wav")
    audio, rate_hz = soundfile.read(cli.folder / "a.wav")
    soundfile.write(cli.folder / "early.wav", audio[: len(audio) * 2 // 3], rate_hz)
    soundfile.write(cli.folder / "late.wav", audio[len(audio) // 2 :], rate_hz)
    first = cli("decode", "early.wav", "--mode", "fsk9600", "--pictures", "got")
    assert "N0CALL>CQ:[picture " in first.stdout
    assert "% received" in first.stderr
    (path,) = (cli.folder / "got").iterdir()
    assert psnr_db(path) < 20
    last = cli.json("decode", "late.wav", "--mode", "fsk9600", "--pictures", "got")[-1]
    assert (cli.folder / last["picture"], last["picture_share"]) == (path, 1)
    assert psnr_db(path) > 33


def test_a_large_picture_is_scaled_down_and_small_frames_are_refused(cli):
    CARD.save(cli.folder / "card.png")
    command = "encode", "--mode", "hf", "--from", "N0CALL", "--image", "card.png", "--out", "a.wav"
    assert "80×64" in cli(*command, "--max-side", 80).stderr
    assert "--frame-bytes 48" in cli(*command, "--frame-bytes", 20, status=2).stderr
