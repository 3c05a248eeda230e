# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether Companion, started from the desktop, finds this copy's blocks and can run them."""

import json
import os
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path

from ..._loading import PACKAGE
from ...base.errors import Failure
from .finding import Finding, installing, try_python

_MEND = "skystation doctor --link"
_BLOCK_FILES = "skystation*.yml"
_SHELL_VARIABLES = ("PYTHONPATH", "GRC_BLOCKS_PATH", "LD_LIBRARY_PATH", "VIRTUAL_ENV")
_GTK = "import gi; gi.require_version('Gtk', '3.0'); gi.require_version('PangoCairo', '1.0')"
_WHERE = "from gnuradio import skystation; skystation.hdlc_framer; print(skystation.__path__[0])"
# From 3.10.11 Companion's settings take GNU Radio's prefix, and its own folder has moved.
_SETTINGS = """
import inspect, json
from gnuradio import gr
from gnuradio.grc.core.Config import Config
known = {"version": gr.version(), "prefs": gr.prefs(), "install_prefix": gr.prefix()}
taken = inspect.signature(Config).parameters
settings = Config(**{name: value for name, value in known.items() if name in taken})
"""
_BLOCK_PATHS = _SETTINGS + "print(json.dumps(settings.block_paths))"
_OWN_FOLDERS = (
    _SETTINGS
    + "import site; print(json.dumps([site.getusersitepackages(), settings.hier_block_lib_dir]))"
)


def check_companion() -> Iterator[Finding]:
    if not (python := _interpreter()):
        yield Finding(
            "Companion", "warning", "it is not installed", installing({"gnuradio": "gnuradio-grc"})
        )
        return
    troubles = [*_check_gtk(python), *_check_module(python), *_check_blocks(python)]
    yield from troubles or [Finding("Companion", "ok", "it finds the blocks and can run them")]


def link_for_companion() -> list[Path]:
    """Links this copy into two of the user's own folders, which Companion searches."""
    python = _interpreter()
    works, said = _try(python or "", _OWN_FOLDERS)
    if not works:
        raise Failure("Companion is not installed, so there is nothing to link to")
    site, own_blocks = json.loads(said)
    module = Path(site) / "gnuradio/skystation"
    if module.resolve() != PACKAGE.resolve():
        if module.exists() and not module.is_symlink():
            raise Failure(f"{module} holds another copy; remove it first")
        module.parent.mkdir(parents=True, exist_ok=True)
        module.unlink(missing_ok=True)
        module.symlink_to(PACKAGE)
    blocks = Path(own_blocks) / "skystation"
    blocks.mkdir(parents=True, exist_ok=True)
    for old in blocks.glob(_BLOCK_FILES):
        old.unlink()
    for file in _own_block_files():  # Companion does not follow a link to a folder
        (blocks / file.name).symlink_to(file)
    return [module, blocks]


def _interpreter() -> str | None:
    if not (program := shutil.which("gnuradio-companion")):
        return None
    with Path(program).open(errors="replace") as script:
        words = shlex.split(script.readline(200).removeprefix("#!"), posix=False)
    return next((word for word in words if "python" in word), "python3")


def _try(python: str, code: str) -> tuple[bool, str]:
    """A desktop's menu passes on nothing that a shell's start-up files set."""
    desktop = {name: one for name, one in os.environ.items() if name not in _SHELL_VARIABLES}
    return try_python(python, code, desktop)


def _own_block_files() -> list[Path]:
    for prefix in PACKAGE.parents:
        if files := sorted((prefix / "share/gnuradio/grc/blocks").glob(_BLOCK_FILES)):
            return files
    return []


def _check_gtk(python: str) -> Iterator[Finding]:
    if not _try(python, _GTK)[0]:
        detail = "it cannot start without GTK's bindings"
        packages = {"gir1.2-gtk-3.0": "gtk3", "python3-gi-cairo": "pygobject"}
        yield Finding("Companion", "warning", detail, installing(packages))


def _check_module(python: str) -> Iterator[Finding]:
    works, said = _try(python, _WHERE)
    if not works:
        yield Finding("Companion", "warning", f"its {python} cannot import this module", _MEND)
    elif Path(said).resolve() != PACKAGE.resolve():
        remedy = f"remove that copy, or use its command; then {_MEND}"
        yield Finding("Companion", "warning", f"it runs the copy in {said}", remedy)


def _check_blocks(python: str) -> Iterator[Finding]:
    works, said = _try(python, _BLOCK_PATHS)
    folders = json.loads(said) if works else []
    seen = {file.name for one in folders for file in Path(one).rglob(_BLOCK_FILES) if file.exists()}
    own = {file.name for file in _own_block_files()}
    if own - seen:
        detail = f"it lacks {len(own - seen)} of the {len(own)} blocks"
        yield Finding("Companion", "warning", detail, _MEND)
