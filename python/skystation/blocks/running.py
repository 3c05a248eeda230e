# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a flowgraph from a command, and collecting what it found."""

from collections.abc import Iterator, Sequence
from typing import Any


def connect_antennas(flowgraph: Any, chain: Sequence[Any], antennas: int) -> None:
    """Connects the blocks in order. The last two are joined by a stream for each antenna."""
    flowgraph.connect(*chain)
    for port in range(1, antennas):
        flowgraph.connect((chain[-2], port), (chain[-1], port))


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
    """The messages that wait in a `message_queue`. Later ones stay, or it might never end."""
    for _ in range(queue.waiting()):
        yield queue.pop()
