# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: xvfb-run -a scripts/python scripts/canvas.py [--arrange] [--pictures FOLDER] FLOWGRAPH...

Measures each flowgraph as Companion draws it, and says where its signal's path is not first and
whole on one screen. The path is every wired block or panel; the settings are the rest.
"""

import argparse
import os
import re
import sys
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import gi

gi.require_version("Gtk", "3.0")
gi.require_version("PangoCairo", "1.0")
os.environ["GRC_BLOCKS_PATH"] = str(Path(__file__).resolve().parents[1] / "grc")

from gi.repository import Gtk  # noqa: E402
from gnuradio import gr  # noqa: E402
from gnuradio.grc.gui.canvas import flowgraph as canvas  # noqa: E402
from gnuradio.grc.gui.Platform import Platform  # noqa: E402
from gnuradio.grc.gui.Utils import make_screenshot  # noqa: E402

# What a 1920×1080 screen leaves of the canvas beside Companion's bars, block list and console.
WIDTH_PX, HEIGHT_PX = 1600, 720
MARGIN_PX, GAP_PX = 8, 16


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def overlaps(self, other: "Box") -> bool:
        is_level = self.top < other.bottom and other.top < self.bottom
        return is_level and self.left < other.right and other.left < self.right


def box(block: Any) -> Box:
    """Around the block, its ports and its comment."""
    left, top, right, bottom = zip(block.get_extents(), block.get_extents_comment(), strict=True)
    return Box(min(left), min(top), max(right), max(bottom))


def path_and_settings(flowgraph: Any) -> tuple[list[Any], list[Any]]:
    wired = {port.parent_block for wire in flowgraph.connections for port in wire}
    path = [one for one in flowgraph.blocks if one in wired or one.key.endswith("_panel")]
    return path, [one for one in flowgraph.blocks if one not in path]


def faults(flowgraph: Any) -> Iterator[str]:
    path, settings = path_and_settings(flowgraph)
    boxes = {block: box(block) for block in flowgraph.blocks}
    for block in path:
        left, top, right, bottom = boxes[block]
        if min(left, top) < 0 or right > WIDTH_PX or bottom > HEIGHT_PX:
            yield f"{block.name} reaches {right:.0f}, {bottom:.0f}, off {WIDTH_PX}×{HEIGHT_PX}"
    path_bottom = max((boxes[block].bottom for block in path), default=0)
    if early := [block.name for block in settings if boxes[block].top < path_bottom]:
        yield f"{', '.join(early)} must lie below the signal's path; --arrange moves them"
    for one, other in combinations(boxes, 2):
        if boxes[one].overlaps(boxes[other]):
            yield f"{one.name} and {other.name} overlap"


def arrange(flowgraph: Any) -> None:
    """Lifts the path to the top as it is, and puts the settings in rows below it."""
    path, settings = path_and_settings(flowgraph)
    lift = min(box(block).top for block in path) - MARGIN_PX
    shift = max(MARGIN_PX - min(box(block).left for block in path), 0)
    for block in path:
        block.coordinate = block.coordinate[0] + shift, block.coordinate[1] - lift
    x, y = MARGIN_PX, max(box(block).bottom for block in path) + 3 * GAP_PX
    bottom = y
    for block in settings:
        left, _, right, _ = box(block)
        if x + right - left > WIDTH_PX:
            x, y = MARGIN_PX, bottom + GAP_PX
        block.coordinate = x, y
        x, bottom = box(block).right + GAP_PX, max(bottom, box(block).bottom)


def save_places(flowgraph: Any, file: Path) -> None:
    """Changes only the coordinates. Companion itself would write out every default."""
    text = file.read_text()
    for block in flowgraph.blocks:
        start = "options:" if block.key == "options" else f"- name: {block.name}"
        x, y = map(round, block.coordinate)
        text = re.sub(rf"(?ms)^({start}$.*?coordinate: )\[.*?]", rf"\1[{x}, {y}]", text, count=1)
    file.write_text(text)


def load_companion() -> Any:
    parts = gr.major_version(), gr.api_version(), gr.minor_version()
    companion = Platform(
        version=gr.version(), version_parts=parts, prefs=gr.prefs(), install_prefix=gr.prefix()
    )
    companion.build_library()
    for name, toggle in vars(canvas.Actions).items():  # as a new user has them
        if name.startswith("TOGGLE_") and toggle.preference_name:
            toggle.set_active(bool(toggle.default))
    canvas.Actions.TOGGLE_SNAP_TO_GRID.set_active(False)
    # A canvas looks for Companion's window, but only to give it a menu.
    canvas._ContextMenu = lambda window: None
    companion.application = Gtk.Application()
    companion.application.set_default()
    return companion


def main() -> bool:
    parser = argparse.ArgumentParser(usage=__doc__.removeprefix("Usage: "))
    parser.add_argument("--arrange", action="store_true", help=arrange.__doc__)
    parser.add_argument("--pictures", type=Path, metavar="FOLDER", help="Draws each canvas there.")
    parser.add_argument("files", type=Path, nargs="+", metavar="FLOWGRAPH")
    options = parser.parse_args()
    companion, has_failed = load_companion(), False
    for file in options.files:
        flowgraph = companion.make_flow_graph(str(file))
        flowgraph.update()
        if options.arrange:
            arrange(flowgraph)
            save_places(flowgraph, file)
        if options.pictures:
            make_screenshot(flowgraph, str(options.pictures / f"{file.stem}_canvas.png"))
        for fault in faults(flowgraph):
            print(f"{file.name}: {fault}")
            has_failed = True
    return has_failed


if __name__ == "__main__":
    sys.exit(main())
