# SPDX-License-Identifier: GPL-3.0-or-later
"""The demodulators on signals that our modulators did not make."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.base.ports import from_pdu
from scipy import signal

from fsk_signals import Sender, fm_audio, in_noise, tilted
from stock_signals import HEADER, channel_bits

FRAMES = [HEADER + np.random.default_rng(n).bytes(44) for n in range(8)]
G3RUH = Sender("fsk9600", deviation_hz=3000)
SLOW = Sender("fsk1200", 24_000, deviation_hz=400)
BELL_202 = Sender("afsk1200", 12_000)
ON_FM = Sender("afsk1200", deviation_hz=3000)
HF_PACKET = Sender("afsk300", 8000, tones_hz=(1600, 1800), lead_flags=8)


def air(sender, ebn0_db, frames=FRAMES):
    return in_noise([sender.burst(frame, ebn0_db) for frame in frames], sender.rate_hz // 8)


def hear(samples, sender, mode=None, **options):
    """Each frame's bytes and metadata."""
    is_iq = np.iscomplexobj(samples)
    source = (blocks.vector_source_c if is_iq else blocks.vector_source_f)(samples.tolist())
    receiver = skystation.ax25_receiver(mode or sender.mode, sender.rate_hz, is_iq, **options)
    flowgraph, queue = gr.top_block(), skystation.message_queue()
    flowgraph.connect(source, receiver)
    flowgraph.msg_connect(receiver, "frames", queue, "in")
    flowgraph.run()
    return [from_pdu(pdu) for pdu in iter(queue.pop, None)]


def frames_in(samples, sender, mode=None, **options):
    return [frame for frame, _ in hear(samples, sender, mode, **options)]


def tone(hz, count, sender):
    return np.exp(2j * np.pi * hz * np.arange(count) / sender.rate_hz)


@pytest.mark.parametrize(
    ("sender", "ebn0_db"),
    [
        (G3RUH, 7.5),
        (replace(G3RUH, deviation_hz=2400, offset_hz=-11_000), 9),
        (replace(G3RUH, deviation_hz=-4800, bt=10), 12),
        (replace(G3RUH, clock_error=0.04), 9),
        (replace(G3RUH, clock_error=-0.04, lead_flags=4), 9),
        (replace(G3RUH, mode="fsk19200", deviation_hz=4800), 9),
        (replace(G3RUH, mode="fsk4800-plain", deviation_hz=1600, offset_hz=3000), 11),
        (replace(G3RUH, mode="fsk100000", rate_hz=1_000_000, deviation_hz=25_000), 9),
        (replace(SLOW, drift_hz_s=-200, offset_hz=5000), 8),
        (replace(SLOW, deviation_hz=1200), 12),
        (replace(SLOW, deviation_hz=4000), 18),
        (replace(SLOW, mode="fsk1200-plain", deviation_hz=500), 9),
        (BELL_202, 8.5),
        (replace(BELL_202, clock_error=0.04, lead_flags=3), 10),
        (replace(BELL_202, tones_hz=(1300, 2100)), 9),
        (replace(BELL_202, tones_hz=(1200, 2400)), 13),
        (replace(ON_FM, offset_hz=9000), 15),
        (replace(HF_PACKET, tones_hz=(700, 900)), 9),
        (replace(HF_PACKET, tones_hz=(2300, 2500), clock_error=-0.03), 9),
    ],
)
def test_finds_what_a_weak_transmitter_does_by_itself(sender, ebn0_db):
    assert frames_in(air(sender, ebn0_db), sender) == FRAMES


@pytest.mark.parametrize(
    ("sender", "ebn0_db"),
    [
        (G3RUH, 9),
        (replace(G3RUH, deviation_hz=2400, offset_hz=600, clock_error=0.04), 11),
        (replace(G3RUH, mode="fsk4800-plain", deviation_hz=2000), 16),
    ],
)
def test_hears_discriminator_audio(sender, ebn0_db):
    assert frames_in(fm_audio(air(sender, ebn0_db), sender.rate_hz), sender) == FRAMES


def test_undoes_a_sound_cards_filters_and_hum():
    audio = fm_audio(air(G3RUH, 16), G3RUH.rate_hz)
    audio = signal.lfilter(*signal.butter(2, (40, 5000), "band", fs=G3RUH.rate_hz), audio)
    assert frames_in(0.3 - audio + 0.1 * tone(50, len(audio), G3RUH).real, G3RUH) == FRAMES


@pytest.mark.parametrize("tilt_db", [-9, 9])
def test_levels_tilted_tones(tilt_db):
    audio = tilted(air(BELL_202, 9), BELL_202.rate_hz, 1200, 2200, tilt_db)
    assert frames_in(audio, BELL_202) == FRAMES


def test_tones_are_heard_above_a_louder_squelch_tone():
    audio = air(BELL_202, 9)
    assert frames_in(audio + 3 * tone(100, len(audio), BELL_202).real, BELL_202) == FRAMES


def test_a_radios_spike_and_a_steady_carrier_do_not_hide_a_signal():
    iq = air(SLOW, 14)
    assert frames_in(iq + 2 + 1.5 * tone(8000, len(iq), SLOW), SLOW) == FRAMES


def voice_on_fm(hz, count, sender):
    speech_band = signal.butter(4, (300, 3000), "band", fs=sender.rate_hz)
    voice = signal.lfilter(*speech_band, np.random.default_rng(5).normal(size=count))
    turns = np.cumsum(1200 * voice / voice.std()) / sender.rate_hz
    return tone(hz, count, sender) * np.exp(2j * np.pi * turns)


@pytest.mark.parametrize(
    ("sender", "ebn0_db", "neighbour", "hz", "stronger_db"),
    [
        (G3RUH, 11, tone, 13_000, 30),
        (replace(G3RUH, rate_hz=96_000), 11, voice_on_fm, -18_000, 30),
        (SLOW, 11, tone, 1500, 20),
        (SLOW, 11, tone, 3000, 0),  # where a twin of an AFSK sideband would be
        (SLOW, 11, tone, 3000, 40),
        (replace(ON_FM, rate_hz=96_000), 17, tone, 13_000, 20),
        (HF_PACKET, 11, tone, 1200, 40),
        (HF_PACKET, 11, tone, 2600, 40),
    ],
)
def test_is_heard_beside_a_strong_neighbour(sender, ebn0_db, neighbour, hz, stronger_db):
    samples = air(sender, ebn0_db)
    level = np.abs(sender.burst(FRAMES[0], ebn0_db + stronger_db)).max()
    other = level * neighbour(hz, len(samples), sender)
    samples += other if np.iscomplexobj(samples) else other.real
    assert frames_in(samples, sender) == FRAMES


@pytest.mark.parametrize(
    ("sender", "ebn0_db"), [(G3RUH, 10), (SLOW, 10), (ON_FM, 16), (BELL_202, 10), (HF_PACKET, 10)]
)
def test_clicks_cost_no_frame(sender, ebn0_db):
    samples = air(sender, ebn0_db)
    samples[:: sender.rate_hz // 50] += 300
    assert frames_in(samples, sender) == FRAMES


def test_a_transmitter_may_switch_between_two_oscillators():
    bursts = []
    for frame in FRAMES:
        bits = np.repeat(channel_bits([frame]), 5)
        bursts.append(
            4 * np.where(bits, 1j * tone(4100, len(bits), G3RUH), tone(-4000, len(bits), G3RUH))
        )
    assert frames_in(in_noise(bursts, 6000), G3RUH) == FRAMES


def test_transmitters_may_follow_each_other_closely():
    senders = [replace(G3RUH, offset_hz=hz) for hz in (-3000, 2500) * 4]
    bursts = [sender.burst(frame, 14) for sender, frame in zip(senders, FRAMES, strict=True)]
    assert frames_in(in_noise(bursts, 200), G3RUH) == FRAMES


@pytest.mark.parametrize("seed", [1, 13])
def test_the_roar_right_after_a_closing_flag_costs_no_frame(seed):
    frames = [HEADER + n.to_bytes(2, "big") * 4 for n in range(400)]
    spare_tail_samples = 100
    bursts = [G3RUH.burst(frame, 18)[:-spare_tail_samples] for frame in frames]
    assert frames_in(fm_audio(in_noise(bursts, 3000, seed), G3RUH.rate_hz), G3RUH) == frames


@pytest.mark.parametrize("sender", [G3RUH, BELL_202])
def test_a_frame_sent_twice_is_reported_twice(sender):
    assert frames_in(air(sender, 20, FRAMES[:1] * 2), sender) == FRAMES[:1] * 2


@pytest.mark.parametrize(
    ("sender", "freq_hz"),
    [(replace(G3RUH, offset_hz=-4321), -4321), (replace(HF_PACKET, tones_hz=(900, 1100)), 1000)],
)
def test_says_when_where_and_how_strong(sender, freq_hz):
    burst = np.pad(sender.burst(HEADER + bytes(range(200)), 12), sender.rate_hz // 2)
    [(_, about)] = hear(in_noise([burst], 2), sender)
    baud = 9600 if sender.deviation_hz else 300
    lead_bits = 8 * sender.lead_flags + (17 if sender.deviation_hz else 0)  # the scrambler's delay
    assert about["offset_s"] == pytest.approx(0.5 + lead_bits / baud, abs=2 / baud)
    assert about["freq_hz"] == pytest.approx(freq_hz, abs=baud / 100)
    assert about["snr_db"] == pytest.approx(12, abs=1)


def test_search_hz_leaves_other_channels_out():
    iq = air(replace(SLOW, offset_hz=6000), 14, FRAMES[:1])
    assert frames_in(iq, SLOW, search_hz=7000) == FRAMES[:1]
    assert frames_in(iq, SLOW, search_hz=2000) == []


@pytest.mark.parametrize("deviation_hz", [1500, 3000, 5000])
def test_a_sideband_of_afsk_on_fm_is_not_taken_for_fsk(deviation_hz):
    iq = air(replace(ON_FM, deviation_hz=deviation_hz), 30)
    assert frames_in(iq, ON_FM) == FRAMES
    # A sideband does carry the bits, so the name is what tells which was decoded.
    heard = hear(iq, ON_FM, "auto")
    assert [(frame, facts["mode"]) for frame, facts in heard] == [(f, "afsk1200") for f in FRAMES]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: skystation.fsk_demodulator(12_000, 9600), "at least 15360 Hz"),
        (lambda: skystation.fsk_demodulator(48_000, float("nan")), "baud rate"),
        (lambda: skystation.fsk_demodulator(1e9, 30), "millionth"),
        (lambda: skystation.fsk_demodulator(48_000, search_hz=-1), "search range"),
        (lambda: skystation.afsk_demodulator(4000), "at least 5000 Hz"),
        (lambda: skystation.afsk_demodulator(48_000, space_hz=1200), "tones must differ"),
        (lambda: skystation.fsk_modulator(48_000, bt=0), "BT"),
        (lambda: skystation.fsk_modulator(48_000, deviation_hz=30_000), "at least 69600 Hz"),
        (lambda: skystation.afsk_modulator(48_000, is_iq=True, deviation_hz=0), "deviation"),
    ],
)
def test_impossible_settings_name_their_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
