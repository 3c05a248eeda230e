# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the sections named on the command line, or all, and puts them on the measurements page."""

import re
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from gnuradio.skystation.base.files import atomic_write

from tools import ROOT

PAGE = ROOT / "docs/measurements.md"


def rewrite(page: str, name: str, section: str) -> str:
    """The page with one section replaced, or added at the end."""
    marked = f"<!-- {name} -->\n{section.strip()}\n<!-- end of {name} -->"
    pattern = rf"<!-- {name} -->.*<!-- end of {name} -->"
    page, replaced = re.subn(pattern, lambda _: marked, page, flags=re.S)
    return page if replaced else f"{page}\n{marked}\n"


def main(names: list[str]) -> None:
    known = sorted(path.stem for path in (ROOT / "bench/sections").glob("[a-z]*.py"))
    if unknown := set(names) - set(known):
        sys.exit(f"no section {', '.join(unknown)}; there are: {', '.join(known)}")
    for name in names or known:
        with tempfile.TemporaryDirectory() as scratch:
            section = import_module(f"sections.{name}").measure(Path(scratch))
        print(section, flush=True)
        atomic_write(PAGE, rewrite(PAGE.read_text(), name, section))


if __name__ == "__main__":
    main(sys.argv[1:])
