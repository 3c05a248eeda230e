# SPDX-License-Identifier: GPL-3.0-or-later
"""Released names must stay, so adding or losing one has to be deliberate."""

import re
import subprocess
import sys

from gnuradio import skystation

from conftest import ROOT


def test_the_public_blocks_are_those_in_companion():
    entries = "".join(path.read_text() for path in ROOT.glob("grc/*.yml"))
    made = set(re.findall(r"\bskystation\.(\w+)\(", entries))
    assert set(dir(skystation)) == made | {"message_queue", "Failure", "InputError"}
    assert all(callable(getattr(skystation, name)) for name in dir(skystation))


def test_the_libraries_load_in_silence():
    """The loader warns if both of them export one of the core's functions."""
    command = [sys.executable, "-c", "from gnuradio.skystation import _native"]
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""
