# SPDX-License-Identifier: GPL-3.0-or-later
"""An orderly end for widgets that run Python while they are destroyed, as pyqtgraph's do.

PyQt deletes what is left by walking its table of wrappers, at exit or as the application goes.
Python code in a destructor makes new wrappers, which can move that table under the walk and crash
the program. So the application is kept to the end, and the walk is left nothing to delete.
"""

import atexit
import gc

from PyQt5 import QtCore, QtWidgets, sip

_application: QtCore.QCoreApplication | None = None


def keep_application() -> None:
    """Each such widget calls this as it is made."""
    global _application
    _application = QtCore.QCoreApplication.instance()


@atexit.register  # later than PyQt's handler, so it runs earlier
def _delete_objects() -> None:
    objects = [one for one in gc.get_objects() if issubclass(type(one), QtCore.QObject)]
    for one in sorted(objects, key=lambda one: not isinstance(one, QtWidgets.QWidget)):
        if one is not _application and not sip.isdeleted(one) and sip.ispyowned(one):
            sip.delete(one)
