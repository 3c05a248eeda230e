# SPDX-License-Identifier: GPL-3.0-or-later
"""The FSK and AFSK modems between NumPy arrays and frames."""

import numpy as np
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.blocks.ports import from_pdu


def transmit(frames, mode, rate_hz, is_iq):
    graph = gr.top_block()
    transmitter = skystation.ax25_transmitter(mode, rate_hz, is_iq)
    sink = blocks.vector_sink_c() if is_iq else blocks.vector_sink_f()
    graph.connect(transmitter, sink)
    for frame in frames:
        transmitter.send(frame)
    transmitter.finish()
    graph.run()
    return np.array(sink.data())


def receive_with_metadata(samples, mode, rate_hz, **options):
    is_iq = np.iscomplexobj(samples)
    graph = gr.top_block()
    source = (blocks.vector_source_c if is_iq else blocks.vector_source_f)(samples.tolist())
    receiver = skystation.ax25_receiver(mode, rate_hz, is_iq, **options)
    store = blocks.message_debug()
    graph.connect(source, receiver)
    graph.msg_connect(receiver, "frames", store, "store")
    graph.run()
    return [from_pdu(store.get_message(n)) for n in range(store.num_messages())]


def receive(samples, mode, rate_hz, **options):
    return [frame for frame, _ in receive_with_metadata(samples, mode, rate_hz, **options)]
