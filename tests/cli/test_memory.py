# SPDX-License-Identifier: GPL-3.0-or-later
"""Large jobs in little memory."""

import contextlib
import os
import subprocess
import sys
import tracemalloc

import pytest
from gnuradio.skystation.cli.commands import look
from PIL import Image


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_look_holds_one_page_of_rows(tmp_path, monkeypatch, form):
    def peak_bytes(page_rows):
        monkeypatch.setattr(look, "_PAGE_ROWS", page_rows)
        span = "--at", "2026-01-01", "--until", "2026-01-01T01:00", "--step", "1.5"
        moving = "--station", "5,9", "--speed", "900", "--heading", "200"
        with (tmp_path / f"{page_rows}").open("w") as file, contextlib.redirect_stdout(file):
            tracemalloc.start()
            look.command(["--geo", "10", *moving, *span, *form], standalone_mode=False)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        return peak

    assert peak_bytes(5000) > 4 * peak_bytes(100)
    lines = (tmp_path / "100").read_text().splitlines()
    assert lines == (tmp_path / "5000").read_text().splitlines()
    assert form or len(set(map(len, lines))) == 1


@pytest.mark.parametrize(("name", "most_mb"), [("a.jpg", 80), ("a.png", 190)])
def test_a_huge_picture_is_not_copied(tmp_path, name, most_mb):
    """Pillow holds these 32 megapixels in 128 MB."""
    picture = Image.new("RGB", (8192, 3900), "red")
    picture.paste("blue", (0, 2000, 8192, 3900))
    picture.save(tmp_path / name, compress_level=1)
    script = (
        "import re, sys, pathlib\n"
        "from gnuradio.skystation.products.pictures.files import read_picture\n"
        "kb = lambda: int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])\n"
        "before, picture = kb(), read_picture(pathlib.Path(sys.argv[1]))\n"
        "print((kb() - before) // 1000, *picture.size, *picture.getpixel((2047, 974)))"
    )
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    said = subprocess.check_output([sys.executable, "-c", script, tmp_path / name], env=environment)
    used_mb, *rest = map(int, said.split())
    assert used_mb < most_mb
    assert rest == pytest.approx([2048, 975, 0, 0, 255], abs=1)
