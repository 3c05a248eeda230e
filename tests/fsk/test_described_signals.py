# SPDX-License-Identifier: GPL-3.0-or-later
"""The tones and deviations that a transmitter's description gives, and coded signals' depth."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import blocks, gr, skystation
from gnuradio.skystation import _native
from gnuradio.skystation.base.ports import from_pdu
from gnuradio.skystation.blocks import modems
from gnuradio.skystation.modes.transmitters import parse_mode
from scipy import signal

from fsk_signals import Sender, in_noise
from stock_signals import HEADER

RATE_HZ = 48_000
FRAMES = [HEADER + np.random.default_rng(seed).bytes(60) for seed in range(6)]


def steady_frequency_hz(mode, bit, is_iq):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c() if is_iq else blocks.vector_sink_f()
    chain = [modems.modulator(mode, RATE_HZ, is_iq)]
    flowgraph.connect(blocks.vector_source_b([bit] * 400), *chain, sink)
    flowgraph.run()
    samples = np.array(sink.data()) if is_iq else signal.hilbert(sink.data())
    return np.angle(samples[1:] * samples[:-1].conj()) * RATE_HZ / (2 * np.pi)


@pytest.mark.parametrize(
    ("name", "keys", "zero_hz", "one_hz"),
    [
        ("afsk1200", {"af_carrier_hz": 1500, "deviation_hz": 300}, 1200, 1800),
        ("afsk1200", {"af_carrier_hz": 1500, "deviation_hz": -300}, 1800, 1200),
        ("afsk4800-u482c", {}, 4800, 2400),
        ("fsk4800", {"deviation_hz": 4800}, -4800, 4800),
        ("fsk200", {"is_subaudio": True}, -500, 500),
    ],
)
def test_each_bit_is_sent_on_its_tone(name, keys, zero_hz, one_hz):
    mode, is_iq = replace(parse_mode(name), **keys), name.startswith("fsk")
    sent_hz = [np.median(steady_frequency_hz(mode, bit, is_iq)) for bit in (0, 1)]
    assert sent_hz == pytest.approx([zero_hz, one_hz], abs=5)


def test_audio_tones_swing_the_carrier_by_the_fm_deviation():
    mode = replace(parse_mode("afsk1200"), fm_deviation_hz=5000)
    assert steady_frequency_hz(mode, 1, True)[500:-500].max() == pytest.approx(5000, rel=0.01)


@pytest.mark.parametrize(
    ("sender", "keys", "level_db"),
    [
        (Sender("fsk9600-usp", deviation_hz=2450, offset_hz=-2000), {}, 2.3),
        (Sender("fsk1200-ccsds", deviation_hz=400, offset_hz=900, drift_hz_s=3), {}, 2),
        (Sender("fsk9600-ax100", deviation_hz=12_000, bt=2), {"deviation_hz": 12_000}, 9),
        (Sender("afsk4800-u482c", tones_hz=(4800, 2400)), {}, 5.5),
        (
            Sender("afsk1200-usp", tones_hz=(2700, 3500)),
            {"af_carrier_hz": 3100, "deviation_hz": 400},
            2,
        ),
    ],
    ids=lambda value: getattr(value, "mode", ""),
)
def test_weak_coded_bursts_decode(sender, keys, level_db):
    mode = replace(parse_mode(sender.mode), **keys)
    scheme = _native.framing_scheme(mode.framing.name, {})
    bits = [np.array(scheme.burst([list(frame)], 40, 4)) for frame in FRAMES]
    air = in_noise([sender.modulated(one, level_db) for one in bits], RATE_HZ // 4)
    is_iq = np.iscomplexobj(air)

    flowgraph, queue = gr.top_block(), skystation.message_queue()
    deframer = _native.packet_deframer(mode.framing.name)
    source = (blocks.vector_source_c if is_iq else blocks.vector_source_f)(air)
    flowgraph.connect(source, modems.demodulator(mode, RATE_HZ, is_iq, 0), deframer)
    flowgraph.msg_connect(deframer, "frames", queue, "in")
    flowgraph.run()
    assert [from_pdu(pdu)[0][: len(FRAMES[0])] for pdu in iter(queue.pop, None)] == FRAMES
