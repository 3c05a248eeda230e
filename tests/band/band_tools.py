# SPDX-License-Identifier: GPL-3.0-or-later
from dataclasses import dataclass

import numpy as np
import pmt
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.base.ports import from_pdu
from gnuradio.skystation.results.signals import Signal


@dataclass
class Heard:
    pdus: list
    signals: list

    @property
    def frames(self):
        return [data for data, _ in self.pdus]


def hear(samples, rate_hz, mode="auto", most_per_call=None, **options):
    is_iq = np.iscomplexobj(samples)
    source = (blocks.vector_source_c if is_iq else blocks.vector_source_f)(samples.tolist())
    receiver = skystation.band_receiver(mode, rate_hz, is_iq, **options)
    flowgraph, frames, signals = (
        gr.top_block(),
        skystation.message_queue(),
        skystation.message_queue(),
    )
    flowgraph.connect(source, receiver)
    flowgraph.msg_connect(receiver, "frames", frames, "in")
    flowgraph.msg_connect(receiver, "signals", signals, "in")
    flowgraph.run(most_per_call or 10**8)
    found = [Signal.from_dictionary(pmt.to_python(one)) for one in iter(signals.pop, None)]
    return Heard([from_pdu(pdu) for pdu in iter(frames.pop, None)], found)


def all_of(sent):
    return sorted(frame for frames in sent for frame in frames)
