# SPDX-License-Identifier: GPL-3.0-or-later
"""Released names must stay, so adding or losing one has to be deliberate."""

import re
import subprocess
import sys
from importlib import import_module

import pytest
from gnuradio import skystation

from conftest import ROOT


def test_the_public_blocks_are_those_in_companion():
    entries = "".join(path.read_text() for path in ROOT.glob("grc/*.yml"))
    made = set(re.findall(r"\bskystation\.(\w+)\(", entries))
    calls = {"decode", "iter_decode", "scan", "encode", "Heard", "Frame", "Spot", "Signal"}
    calls |= {"combine", "iter_scan", "Playback", "Picture", "Clip"}
    assert set(dir(skystation)) == made | calls | {"message_queue", "Failure", "InputError"}
    assert all(callable(getattr(skystation, name)) for name in dir(skystation))


@pytest.mark.parametrize("module", ["", ".orbit", ".recordings", ".flowgraphs"])
def test_every_public_name_is_in_the_reference(module):
    pages = "".join(
        (ROOT / f"docs/reference/{page}.md").read_text() for page in ("python", "blocks")
    )
    names = import_module(f"gnuradio.skystation{module}").__all__
    assert [name for name in names if not re.search(rf"[`.]{name}\b", pages)] == []


def test_the_libraries_load_in_silence():
    """The loader warns if both of them export one of the core's functions."""
    command = [sys.executable, "-c", "from gnuradio.skystation import _native"]
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""
