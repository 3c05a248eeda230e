# SPDX-License-Identifier: GPL-3.0-or-later
"""A program with our widgets ends cleanly, whatever Python their destructors run."""

import subprocess
import sys
from importlib.util import find_spec

import pytest
from companion import environment

from lacking import skip_unless

# So many new wrappers are sure to move PyQt's table of them. A map's few do so by chance.
PROGRAM = """
from gnuradio import skystation
from gnuradio.skystation.blocks.displays.views.notice import Notice
from PyQt5 import QtCore, QtWidgets
import logging

kept = []

def main():
    application = QtWidgets.QApplication([])
    widget = {widget}
    widget.destroyed.connect(lambda: kept.extend(QtCore.QPointF() for _ in range(50_000)))
    widget.destroyed.connect(lambda: print("destroyed"))
    settings = QtCore.QSettings("saved.ini", QtCore.QSettings.IniFormat)
    settings.setValue("geometry", 42)
    kept.extend((widget, settings, {also_kept}))

main()
"""


@pytest.mark.parametrize("also_kept", ["application", "None"])
@pytest.mark.parametrize(
    "widget", ["skystation.map_panel().qwidget()", "Notice(logging.getLogger())"]
)
def test_widgets_are_destroyed_and_settings_saved_without_a_crash(tmp_path, widget, also_kept):
    skip_unless(find_spec("PyQt5"), "PyQt5")
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM.format(widget=widget, also_kept=also_kept)],
        cwd=tmp_path,
        env={**environment(tmp_path), "MALLOC_PERTURB_": "165"},  # spoils freed memory
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (0, "destroyed\n"), done.stderr
    assert "geometry=42" in (tmp_path / "saved.ini").read_text()
