# SPDX-License-Identifier: GPL-3.0-or-later
"""Short flowgraphs around one block."""

import numpy as np
import pmt
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.base.ports import from_pdu


def tag(offset, key, value):
    if key.endswith("_time"):
        value = pmt.make_tuple(pmt.from_uint64(int(value)), pmt.from_double(value % 1))
    else:
        value = pmt.to_pmt(value)
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": value})


def source_of(samples, tags=()):
    samples = np.asarray(samples)
    source = {"c": blocks.vector_source_c, "f": blocks.vector_source_f}
    return source.get(samples.dtype.kind, blocks.vector_source_b)(samples.tolist(), tags=list(tags))


def through(block, samples, tags=(), longest_call=100_000):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(source_of(samples, tags), block, sink)
    flowgraph.run(longest_call)
    return np.array(sink.data())


def frames_from(*chain):
    """The bytes and metadata of what the last block sends."""
    flowgraph, queue = gr.top_block(), skystation.message_queue()
    flowgraph.connect(*chain)
    flowgraph.msg_connect(chain[-1], "frames", queue, "in")
    flowgraph.run()
    return [from_pdu(pdu) for pdu in iter(queue.pop, None)]
