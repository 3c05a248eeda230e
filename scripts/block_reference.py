# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: scripts/python scripts/block_reference.py

Writes docs/blocks.md from the Companion entries in grc/.
"""

import re
from itertools import groupby
from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs/blocks.md"
CATEGORIES = (
    *("Packet", "Modems", "WSPR", "Orbits", "Link"),
    *("Radio", "Recordings", "Channels", "Displays"),
)
INTRODUCTION = """\
# Block reference

Companion lists these blocks under **Skystation**. In Python, they follow
`from gnuradio import skystation`. A parameter marked *live* can change while the flowgraph runs.
[Flowgraphs](flowgraphs.md) shows them at work.

<!-- Written from grc/ by: scripts/python scripts/block_reference.py -->"""

Entry = dict[str, Any]


def page() -> str:
    blocks = [yaml.safe_load(path.read_bytes()) for path in ROOT.glob("grc/*.block.yml")]
    blocks.sort(key=lambda block: (CATEGORIES.index(_category(block)), block["label"]))
    index, sections = ["| Category | Blocks |", "|---|---|"], []
    for category, group in groupby(blocks, _category):
        members = list(group)
        index.append(f"| {category} | {', '.join(map(_link, members))} |")
        sections += [f"## {category}", *map(_section, members)]
    return "\n\n".join([INTRODUCTION, "\n".join(index), *sections]) + "\n"


def _category(block: Entry) -> str:
    return block["category"].removeprefix("[Skystation]/")


def _link(block: Entry) -> str:
    anchor = re.sub(r"[^\w -]", "", block["label"].lower()).replace(" ", "-")
    return f"[{block['label']}](#{anchor})"


def _section(block: Entry) -> str:
    paragraphs = [f"### {block['label']}", *_plain(block["documentation"]).splitlines()]
    ports = [
        f"{side.capitalize()}: {', '.join(_port(port, block) for port in block[side])}."
        for side in ("inputs", "outputs")
        if side in block
    ]
    rows = [_row(one, block) for one in block["parameters"] if one["dtype"] != "gui_hint"]
    table = "\n".join(["| Parameter | Default | Choices |", "|---|---|---|", *rows])
    templates = block["templates"]
    maker = re.findall(r"(?:skystation|flowgraphs)\.\w+", templates.get("make") or block["value"])
    paragraphs += [" ".join([f"Python: `{maker[0]}`.", *ports]), table]
    return "\n\n".join(filter(None, paragraphs))


def _port(port: Entry, block: Entry) -> str:
    name = port.get("id") or port.get("label")
    if port["domain"] == "message":
        return f"`{name}` (messages)"
    kind = port["dtype"]
    if chooser := re.fullmatch(r"\$\{ *(\w+) *\}", kind):
        (parameter,) = (one for one in block["parameters"] if one["id"] == chooser[1])
        kind = " or ".join(parameter["options"])
    return f"`{name}` ({kind})" if name else kind


def _row(parameter: Entry, block: Entry) -> str:
    options = [str(option) for option in parameter.get("options", ())]
    labels = dict(zip(options, parameter.get("option_labels", options), strict=True))
    default = str(parameter.get("default", ""))
    callbacks = " ".join(block["templates"].get("callbacks", ()))
    is_live = re.search(rf"\$\{{ *{parameter['id']}\b", callbacks)
    cells = (
        parameter["label"] + (" *live*" if is_live else ""),
        labels.get(default) or (default and f"`{default}`"),
        "; ".join(labels.values()),
    )
    return f"| {' | '.join(cells)} |"


def _plain(text: str) -> str:
    """Companion shows documentation as it is, so Markdown must too."""
    return re.sub(r"([\\*<\[`])", r"\\\1", text)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
