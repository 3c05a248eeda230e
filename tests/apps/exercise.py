# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: exercise.py PROGRAM...

Starts each compiled flowgraph, gives each of its variables wild values and then its own, and stops.
"""

import math
import runpy
import sys
from pathlib import Path

from PyQt5 import QtWidgets

WILD = {
    int: (-(10**9), 10**9),
    float: (-1e30, 1e30, math.nan),
    str: ("no such, thing!",),
    list: ([2, 1, 1],),
}

application = QtWidgets.QApplication([])
for program in sys.argv[1:]:
    top = runpy.run_path(program)[Path(program).stem]()
    top.start()
    for name in vars(type(top)):
        if name.startswith("get_"):
            own = getattr(top, name)()
            for value in *WILD.get(type(own), ()), own:
                getattr(top, name.replace("get_", "set_", 1))(value)
    application.processEvents()
    top.stop()
    top.wait()
    print("exercised", program, flush=True)
