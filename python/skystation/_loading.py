# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds this copy of the module and loads its compiled part, or says why it cannot."""

from importlib import import_module
from pathlib import Path
from types import ModuleType

from ._build_info import GNURADIO_VERSION
from .base.errors import Failure

PACKAGE = Path(__file__).parent  # not resolved: a build tree is made of links
# Opens the code of another Python process, as the launcher opens this one's.
USE_THIS_COPY = (
    f"import gnuradio; gnuradio.__path__ = [{str(PACKAGE.parent)!r}, *gnuradio.__path__]\n"
)


def load_native() -> ModuleType:
    """Code built for another GNU Radio may load and then crash, so versions are compared first."""
    from gnuradio import gr

    if gr.version().split(".")[:3] != GNURADIO_VERSION.split(".")[:3]:
        raise Failure(
            f"gr-skystation was built for GNU Radio {GNURADIO_VERSION}, and this is "
            f"{gr.version()}; build and install it again"
        )
    try:
        return import_module(f"{__package__}._native")
    except ImportError as error:
        if "unknown base type" in str(error):
            remedy = "build it again with the system's pybind11 (pybind11-dev), as GNU Radio was"
        else:
            remedy = "build and install it again"
        raise Failure(f"gr-skystation's blocks cannot be loaded ({error}); {remedy}") from error
