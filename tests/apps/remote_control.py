# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: remote_control.py PROGRAM [OPTION...]

Runs a compiled flowgraph by its own main(). Each line on stdin is a Python expression, evaluated in
the window's thread and answered on stdout. Only a test's own radio can be opened. FROZEN_AT_S in
the environment stops the clock that Python sees, from which the radio's is set.
"""

import ctypes
import json
import os
import re
import runpy
import sys
import time
import traceback
from pathlib import Path

import pmt
from gnuradio import blocks, uhd
from PyQt5 import QtCore, QtGui, QtTest, QtWidgets

ANSWER = "answer: "
OUR_OWN = r"type=soapy,driver=standin|type=usrp2(,addr\d?=127\.[\d.]+)+,?$"


def only_our_own(make):
    def guarded(arguments, *others):
        assert re.match(OUR_OWN, arguments), f"would open {arguments!r}"
        return make(arguments, *others)

    return guarded


def shown(panel):
    """The text in one of our Qt blocks."""
    page = panel.qwidget().findChild(QtWidgets.QPlainTextEdit)
    return page.toPlainText() if page else panel.qwidget().findChild(QtWidgets.QLabel).text()


def table(panel):
    """The rows of a panel's first table."""
    found = panel.qwidget().findChild(QtWidgets.QTableWidget)
    columns = range(found.columnCount())
    return [[found.item(row, n).text() for n in columns] for row in range(found.rowCount())]


def labels(widget):
    return "\n".join(one.text() for one in widget.findChildren(QtWidgets.QLabel) if one.isVisible())


def move_every_control(top):
    """To each end or choice and back, redrawing everything. Gives the number of controls."""
    moves = [
        (one.setValue, one.minimum(), one.maximum(), one.value())
        for one in top.findChildren(QtWidgets.QSlider)
    ]
    for kind in QtWidgets.QComboBox, QtWidgets.QTabWidget:
        for one in top.findChildren(kind):
            moves.append((one.setCurrentIndex, *range(one.count()), one.currentIndex()))
    for one in top.findChildren(QtWidgets.QCheckBox):
        moves.append((one.setChecked, not one.isChecked(), one.isChecked()))
    for move, *places in moves:
        for place in places:
            move(place)
        for panel in top.findChildren(QtWidgets.QGroupBox):
            getattr(panel, "refresh", int)()
    top.grab()
    return len(moves)


def window_faults(top):
    """What makes the window unfit for a laptop or a projector."""
    faults, heights_px = [], []
    for size in (1100, 700), (1920, 1040):
        top.resize(*size)
        for _ in range(4):  # each layout asks the one around it in turn
            QtWidgets.QApplication.sendPostedEvents()
        least = top.top_widget.minimumSizeHint()
        if least.boundedTo(top.top_scroll.size()) != least:
            faults.append(f"needs {least.width()}×{least.height()} in a window of {size}")
        for slider in top.findChildren(QtWidgets.QSlider):
            if slider.width() < size[0] / 6:
                faults.append(f"a slider of {slider.width()} px in a window of {size}")
        heights_px.append(_text_heights_px(top))
    small, large = heights_px
    faults += [f"{one} does not grow" for one in small if large[one] < 1.3 * small[one]]
    for view in top.findChildren(QtWidgets.QGraphicsView):
        axes = view.getAxis("left"), view.getAxis("bottom")
        if any(axis.isVisibleTo(axis.parentItem()) and not axis.labelText for axis in axes):
            faults.append(f"an axis of {view.plotItem.titleLabel.text!r} has no label")
    return faults


def _text_heights_px(top):
    kinds = QtWidgets.QLabel, QtWidgets.QAbstractScrollArea, QtWidgets.QLineEdit
    heights_px = {one: one.fontMetrics().height() for one in top.findChildren(kinds)}
    for view in top.findChildren(QtWidgets.QGraphicsView):
        axis = view.getAxis("bottom")
        heights_px[axis] = QtGui.QFontMetrics(axis.label.font()).height()
    return heights_px


def type_into(widget, keys):
    """Replaces what a widget's line holds. A carriage return is the Enter key."""
    line = widget.findChild(QtWidgets.QLineEdit)
    line.clear()
    QtTest.QTest.keyClicks(line, keys)


def heard(top, port):
    """The metadata of the PDUs that have left this port of the flowgraph's receiver."""
    store = top.stores[port]
    return [pmt.to_python(pmt.car(store.get_message(n))) for n in range(store.num_messages())]


def hasten(top, factor=5):
    """Has a simulation send and play faster. A slow computer only lets the bursts queue up."""
    for block in vars(top).values():
        if type(block).__name__ == "silence_filler":
            block._rate_hz *= factor
        elif type(block).__name__ in ("link_meter", "numbered_beacon"):
            block._tick = lambda tick=block._tick: tick() / factor


def abort_at_teardown():
    """Makes certain the crash that a USRP's threads risk when the libraries' destructors run."""
    libc = ctypes.CDLL(None)
    libc.on_exit(libc.abort, None)


def freeze(time_s):
    time.time = lambda: time_s


def controlled(flowgraph):
    def answer(top):
        if line := sys.stdin.readline():
            try:
                result = json.dumps(eval(line, {**globals(), "top": top}))
            except Exception:  # Qt would go on, and the test wait for ever
                traceback.print_exc()
                os._exit(1)
            print(f"{ANSWER}{result}\n", end="", flush=True)
        else:
            top.orders.setEnabled(False)
            top.close()

    def make(**options):
        top = flowgraph(**options)
        top.stores = {port: blocks.message_debug() for port in ("frames", "symbols")}
        if hasattr(top, "constellation") and hasattr(top, "receiver"):
            for port, store in top.stores.items():
                top.msg_connect(top.receiver, port, store, "store")
        top.orders = QtCore.QSocketNotifier(0, QtCore.QSocketNotifier.Read)
        top.orders.activated.connect(lambda: answer(top))
        return top

    return make


if __name__ == "__main__":
    uhd.usrp_source = only_our_own(uhd.usrp_source)
    uhd.usrp_sink = only_our_own(uhd.usrp_sink)
    if frozen_at_s := os.environ.get("FROZEN_AT_S"):
        freeze(float(frozen_at_s))
    del sys.argv[0]
    program = runpy.run_path(sys.argv[0])
    program["main"](controlled(program[Path(sys.argv[0]).stem]))
