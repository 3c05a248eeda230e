# SPDX-License-Identifier: GPL-3.0-or-later
import os

import pytest
from gnuradio.skystation import Failure
from gnuradio.skystation.link.inbox import Inbox
from gnuradio.skystation.link.parcels import Parcel, ParcelKind, ParcelReader
from hypothesis import given
from hypothesis import strategies as st


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("Bericht für März.pdf", "Bericht für März.pdf"),
        ("../../.bashrc", "bashrc"),
        ("C:\\Users\\x\\a.txt", "a.txt"),
        ("..", "file"),
        ("", "file"),
        ("-rf", "rf"),
        ("a\0\n$b\u202e.txt", "a___b_.txt"),
        ("é" * 127 + ".txt", "é" * 125 + ".txt"),
    ],
)
def test_names_are_made_harmless(tmp_path, name, kept):
    assert Inbox(tmp_path).save(name, b"x") == tmp_path / kept


@pytest.mark.parametrize(
    "name",
    [
        *("हिन्दी.txt", "தமிழ்.txt", "ที่นี่.txt", "ශ්\u200dරී.txt", "می\u200cروم.txt", "שָׁלוֹם.txt"),
        *("བོད་ཡིག.txt", "衛星・「写真」\u3000.png", "Ma\u0308rz 🛰.txt", "क" * 83 + ".txt"),
    ],
)
def test_names_in_any_script_cross_the_link_whole(tmp_path, name):
    reader = ParcelReader()
    reader.feed(bytes(Parcel(ParcelKind.FILE, b"x", name)))
    assert Inbox(tmp_path).save(reader.take().name, b"x") == tmp_path / name


def test_any_names_stay_in_the_folder_and_replace_nothing(tmp_path):
    inbox, saved = Inbox(tmp_path / "in"), {}

    @given(st.text(max_size=255) | st.text("./\\a", max_size=6), st.binary())
    def save(name, content):
        path = inbox.save(name, content)
        assert path not in saved
        saved[path] = content

    save()
    assert {path: path.read_bytes() for path in (tmp_path / "in").iterdir()} == saved
    assert list(tmp_path.iterdir()) == [tmp_path / "in"]


def test_a_link_in_the_folder_is_not_followed(tmp_path):
    inbox = Inbox(tmp_path / "in")
    (tmp_path / "in/a").symlink_to(tmp_path / "outside")
    assert inbox.save("a", b"x").name == "a-1"
    assert not (tmp_path / "outside").exists()


def test_a_full_disk_leaves_no_part_of_the_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(Failure, match="No space left"):
        Inbox(tmp_path).save("a", b"x")
    assert not list(tmp_path.iterdir())
