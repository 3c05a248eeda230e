# SPDX-License-Identifier: GPL-3.0-or-later
"""Running blocks on arrays."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import DTypeLike, NDArray

from ...blocks.running import run_to_end


class array_source(gr.sync_block):
    """Streams an array once."""

    def __init__(self, values: NDArray[Any]) -> None:
        super().__init__("array_source", None, [values.dtype])
        self._left = values

    def work(self, input_items: Any, output_items: Any) -> int:
        count = min(len(self._left), len(output_items[0]))
        output_items[0][:count], self._left = self._left[:count], self._left[count:]
        return count or -1


class array_sink(gr.sync_block):
    """Keeps a stream."""

    def __init__(self, dtype: DTypeLike) -> None:
        super().__init__("array_sink", [dtype], None)
        self._chunks = [np.zeros(0, dtype)]

    def work(self, input_items: Any, output_items: Any) -> int:
        self._chunks.append(input_items[0].copy())
        return len(input_items[0])

    def values(self) -> NDArray[Any]:
        return np.concatenate(self._chunks)


def run(
    *chain: Any,
    branches: Iterable[tuple[Any, Any]] = (),
    messages: Iterable[tuple[Any, str, Any, str]] = (),
) -> None:
    """Connects the blocks in order, then any branches and messages, and runs them to the end."""
    flowgraph = gr.top_block("study")
    flowgraph.connect(*chain)
    for branch in branches:
        flowgraph.connect(*branch)
    for ends in messages:
        flowgraph.msg_connect(*ends)
    run_to_end(flowgraph)


def transform(values: NDArray[Any], *chain: Any) -> NDArray[np.complex64]:
    """The complex samples that the blocks make of an array."""
    sink = array_sink(np.complex64)
    run(array_source(values), *chain, sink)
    return sink.values()
