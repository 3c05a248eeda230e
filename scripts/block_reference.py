# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: scripts/python scripts/block_reference.py

Writes docs/reference/blocks.md from the Companion entries in grc/.
"""

import re
from itertools import groupby
from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs/reference/blocks.md"
CATEGORIES = (
    *("Packet", "Modems", "WSPR", "Orbits", "Link"),
    *("Products", "Sound", "Radio", "Recordings", "Channels", "Displays"),
)
INTRODUCTION = """\
# Block reference

Companion lists these blocks under **Skystation**. In Python, they follow
`from gnuradio import skystation`. Each name links to the block's entry, which is also its
Documentation tab in Companion, and describes its tags, metadata, choices and defaults.
Ports are given as inputs → outputs, with message ports in `code`. A parameter in *italics* can
change while the flowgraph runs. [Flowgraphs](../tasks/flowgraphs.md) shows them at work.

<!-- Written from grc/ by: scripts/python scripts/block_reference.py -->"""
HEADINGS = "| Block | What it does | Ports | Parameters |\n|---|---|---|---|"

Entry = dict[str, Any]


def page() -> str:
    blocks = [
        {**yaml.safe_load(path.read_bytes()), "file": path.name}
        for path in ROOT.glob("grc/*.block.yml")
    ]
    blocks.sort(key=lambda block: (CATEGORIES.index(_category(block)), block["label"]))
    sections = [
        "\n".join([f"## {category}\n", HEADINGS, *map(_row, members)])
        for category, members in groupby(blocks, _category)
    ]
    return "\n\n".join([INTRODUCTION, *sections]) + "\n"


def _category(block: Entry) -> str:
    return block["category"].removeprefix("[Skystation]/")


def _row(block: Entry) -> str:
    make = block["templates"].get("make") or block["value"]
    maker = re.findall(r"(?:skystation|flowgraphs)\.\w+", make)[0].removeprefix("skystation.")
    sides = [
        ", ".join(_port(port, block) for port in block.get(side, ()))
        for side in ("inputs", "outputs")
    ]
    parameters = [one for one in block["parameters"] if one["dtype"] != "gui_hint"]
    cells = (
        f"[{block['label']}](../../grc/{block['file']}) `{maker}`",
        _plain(block["documentation"].splitlines()[0]),
        " → ".join(sides).strip() if any(sides) else "",
        "; ".join(_parameter(one, block) for one in parameters),
    )
    return f"| {' | '.join(cells)} |"


def _port(port: Entry, block: Entry) -> str:
    name = port.get("id") or port.get("label")
    if port["domain"] == "message":
        return f"`{name}`"
    kind = port["dtype"]
    if chooser := re.fullmatch(r"\$\{ *(\w+) *\}", kind):
        (parameter,) = (one for one in block["parameters"] if one["id"] == chooser[1])
        kind = " or ".join(parameter["options"])
    return f"{name} ({kind})" if name else kind


def _parameter(parameter: Entry, block: Entry) -> str:
    callbacks = " ".join(block["templates"].get("callbacks", ()))
    is_live = re.search(rf"\$\{{ *{parameter['id']}\b", callbacks)
    return f"*{parameter['label']}*" if is_live else parameter["label"]


def _plain(text: str) -> str:
    """Companion shows documentation as it is, so Markdown must too."""
    return re.sub(r"([\\*<\[`|])", r"\\\1", text)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
