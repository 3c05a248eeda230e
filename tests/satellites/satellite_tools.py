# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import yaml
from gnuradio import blocks, gr, skystation
from gnuradio.skystation import _native
from gnuradio.skystation.base.ports import from_pdu

FSK = {"frequency": 437e6, "modulation": "FSK", "baudrate": 9600, "framing": "AX100 ASM+Golay"}


def satyaml(path, *transmitters, name="Test", norad=99000, **more):
    labelled = {f"link {n}": one for n, one in enumerate(transmitters)}
    path.write_text(
        yaml.safe_dump({"name": name, "norad": norad, "transmitters": labelled, **more})
    )
    return path


def channel_bits(framing, options, *frames):
    scheme = _native.framing_scheme(framing, {key: str(one) for key, one in options.items()})
    return np.array(scheme.burst([list(frame) for frame in frames], 32, 8), np.uint8)


def heard_by(block, samples):
    """The bytes and metadata of each frame."""
    samples = np.asarray(samples)
    if samples.ndim == 2:
        samples = samples @ [1, 1j]
    source = {"c": blocks.vector_source_c, "f": blocks.vector_source_f}.get(
        samples.dtype.kind, blocks.vector_source_b
    )
    flowgraph, queue = gr.top_block(), skystation.message_queue()
    flowgraph.connect(source(samples.tolist()), block)
    flowgraph.msg_connect(block, "frames", queue, "in")
    flowgraph.run()
    getattr(block, "_release", lambda: None)()
    return [from_pdu(pdu) for pdu in iter(queue.pop, None)]
