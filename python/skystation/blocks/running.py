# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a flowgraph from a command, and collecting what it found."""

from collections.abc import Iterator
from typing import Any


def run_to_end(flowgraph: Any) -> None:
    """Ctrl-C stops the flowgraph and is raised, instead of passing for the end of the signal."""
    flowgraph.handle_sigint = False
    try:
        flowgraph.run()
    except KeyboardInterrupt:
        flowgraph.stop()
        flowgraph.wait()
        raise


def drain(queue: Any) -> Iterator[Any]:
    """The messages that wait in a `message_queue`."""
    while (message := queue.pop()) is not None:
        yield message
