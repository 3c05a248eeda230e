# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts stubs under the commands that a test starts."""

import sys
from pathlib import Path

import pytest

BUILT = Path(__file__).resolve().parents[2] / "build/tests"


def preload(monkeypatch, *names):
    libraries = [BUILT / f"lib{name}.so" for name in names]
    if "dongles" in names and not (all(map(Path.exists, libraries)) and _has_drivers()):
        pytest.skip("needs the headers of libhackrf and librtlsdr, and their SoapySDR drivers")
    monkeypatch.setenv("LD_PRELOAD", " ".join(map(str, libraries)))


def _has_drivers():
    folder = Path(sys.base_prefix) / "lib"
    found = {
        path.name for under in ("", "*/") for path in folder.glob(f"{under}SoapySDR/modules*/*.so")
    }
    return {"libHackRFSupport.so", "librtlsdrSupport.so"} <= found
