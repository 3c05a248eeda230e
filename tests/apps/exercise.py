# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: exercise.py PROGRAM...

Starts each compiled flowgraph, sets each of its variables, and stops it.
"""

import runpy
import sys
from pathlib import Path

from PyQt5 import QtWidgets

application = QtWidgets.QApplication([])
for program in sys.argv[1:]:
    top = runpy.run_path(program)[Path(program).stem]()
    top.start()
    for name in vars(type(top)):
        if name.startswith("get_"):
            getattr(top, name.replace("get_", "set_", 1))(getattr(top, name)())
    application.processEvents()
    top.stop()
    top.wait()
    print("exercised", program, flush=True)
