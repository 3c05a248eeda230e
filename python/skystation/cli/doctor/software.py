# SPDX-License-Identifier: GPL-3.0-or-later
"""Python, GNU Radio, the libraries and this module."""

import re
import shutil
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import gnuradio

from ..._build_info import VERSION
from ..._loading import PACKAGE, USE_THIS_COPY
from .finding import Finding, installing, try_python

_LIBRARIES = {
    "dateutil": "python3-dateutil",
    "icalendar": "python3-icalendar",
    "matplotlib": "python3-matplotlib",
    "PIL": "python3-pil",
    "platformdirs": "python3-platformdirs",
    "requests": "python3-requests",
    "rich": "python3-rich",
    "scipy": "python3-scipy",
    "serial": "python3-serial",
    "sgp4": "python3-sgp4",
    "soundfile": "python3-soundfile",
    "flask": "python3-flask",
    "waitress": "python3-waitress",
    "yaml": "python3-yaml",
}
_CONDA_NAMES = {  # where it is not Debian's without the prefix
    "python3-dateutil": "python-dateutil",
    "python3-pil": "pillow",
    "python3-serial": "pyserial",
    "python3-soundfile": "pysoundfile",
    "python3-yaml": "pyyaml",
}
_LOOP = """
from gnuradio import gr, skystation
transmitter = skystation.ax25_transmitter("bpsk9600", 48000)
receiver = skystation.ax25_receiver("bpsk9600", 48000)
frames, flowgraph = skystation.message_queue(), gr.top_block()
flowgraph.connect(transmitter, receiver)
flowgraph.msg_connect(receiver, "frames", frames, "in")
transmitter.send(bytes(range(64, 96)))
transmitter.finish()
flowgraph.run()
assert frames.pop() is not None, "a frame did not come back through the modem"
"""


def check_software() -> Iterator[Finding]:
    runtime = _gnuradio()
    yield runtime
    if runtime.verdict == "ok":
        yield _blocks()
        yield _drivers()
        yield from _python_on_the_path()
    yield _libraries()
    yield from _other_copies()


def _gnuradio() -> Finding:
    works, said = try_python(sys.executable, "import numpy; print(numpy.__version__)")
    if not works:
        return Finding("NumPy", "fault", said, installing({"python3-numpy": "numpy"}))
    numpy_version = said
    works, said = try_python(sys.executable, "from gnuradio import gr; print(gr.version())")
    if works:
        python = f"Python {sys.version.split()[0]} ({sys.executable})"
        return Finding("GNU Radio", "ok", f"{said}, in {python} with NumPy {numpy_version}")
    if not numpy_version.startswith("1.") and re.search("numpy|initialization failed", said, re.I):
        detail = f"it was built for NumPy 1, and does not load with {numpy_version}"
        return Finding("GNU Radio", "fault", detail, f"{sys.executable} -m pip install 'numpy<2'")
    remedy = "apt install gnuradio, and use /usr/bin/python3 -m venv --system-site-packages"
    return Finding("GNU Radio", "fault", f"{sys.executable} cannot load it: {said}", remedy)


def _blocks() -> Finding:
    works, said = try_python(sys.executable, USE_THIS_COPY + _LOOP)
    if works:
        return Finding("Blocks", "ok", f"{VERSION} in {PACKAGE}; a frame came back through a modem")
    if "Failure: " in said:
        return Finding.of("Blocks", said.partition("Failure: ")[2])
    return Finding("Blocks", "fault", said, "build and install it again")


def _drivers() -> Finding:
    missing = [f"gr-{name}" for name in ("uhd", "soapy") if not find_spec(f"gnuradio.{name}")]
    if not missing:
        return Finding("Drivers", "ok", "gr-uhd and gr-soapy")
    detail = f"GNU Radio lacks {' and '.join(missing)}"
    return Finding("Drivers", "warning", detail, "install a GNU Radio that was built with them")


def _libraries() -> Finding:
    missing = {name: package for name, package in _LIBRARIES.items() if not find_spec(name)}
    if not missing:
        return Finding("Libraries", "ok", ", ".join(_LIBRARIES))
    remedy = installing(
        {one: _CONDA_NAMES.get(one, one.removeprefix("python3-")) for one in missing.values()}
    )
    return Finding("Libraries", "fault", f"missing: {', '.join(missing)}", remedy)


def _other_copies() -> Iterator[Finding]:
    copies = {(Path(folder) / "skystation").resolve() for folder in gnuradio.__path__}
    for copy in sorted(copies - {PACKAGE.resolve()}):
        if (copy / "__init__.py").exists():
            detail = f"{copy} holds another, which scripts and Companion may load instead"
            yield Finding("Copies", "warning", detail, "remove the one that you do not use")


def _python_on_the_path() -> Iterator[Finding]:
    first = shutil.which("python3")
    if first and first != sys.executable and not try_python(first, "import gnuradio.gr")[0]:
        detail = f"the first on the PATH, {first}, cannot load GNU Radio"
        yield Finding("python3", "warning", detail, f"run flowgraphs with {sys.executable}")
