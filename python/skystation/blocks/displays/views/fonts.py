# SPDX-License-Identifier: GPL-3.0-or-later
"""The font for figures and frames, apart from the plots so that text needs no pyqtgraph."""

from PyQt5 import QtGui


def fixed_font() -> QtGui.QFont:
    """It has no size of its own, and so takes the window's."""
    font = QtGui.QFont()
    font.setFamily(QtGui.QFontDatabase.systemFont(QtGui.QFontDatabase.FixedFont).family())
    font.setStyleHint(QtGui.QFont.TypeWriter)
    return font
