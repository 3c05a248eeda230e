# SPDX-License-Identifier: GPL-3.0-or-later
"""LoRa, from names and payloads to samples and back."""

import importlib
import sys

import numpy as np
import pytest
from gnuradio import skystation
from gnuradio.skystation.modes.transmitters import parse_mode
from gnuradio.skystation.satellites.satnogs import parse_listings
from scipy import signal

RATE_HZ = 250_000
PAYLOAD = bytes(range(7, 250, 9))


def on_the_air(mode, snr_db, offset_hz=0, drift_hz_s=0, rate_hz=RATE_HZ, payload=PAYLOAD):
    """For noise of unit power. Doppler shift at 437 MHz stretches the chirps too."""
    sent = skystation.encode(payload, mode, rate_hz * (1 - offset_hz / 437e6))
    sent /= abs(sent).max()
    seconds = np.arange(len(sent)) / rate_hz
    turns = seconds * (offset_hz + drift_hz_s * seconds / 2)
    bandwidth_hz = parse_mode(mode).as_native().width_hz
    return sent * np.exp(2j * np.pi * turns) * np.sqrt(10 ** (snr_db / 10) * bandwidth_hz / rate_hz)


def in_noise(*signals, seed=1):
    count = max(map(len, signals))
    total = np.random.default_rng(seed).normal(0, 0.5**0.5, 2 * count).view(complex)
    for one in signals:
        total[: len(one)] += one
    return total.astype("c8")


def payloads(samples, mode="auto", rate_hz=RATE_HZ):
    return [frame.data for frame in skystation.decode(samples, rate_hz, mode)]


@pytest.mark.parametrize("spreading", range(5, 13))
def test_every_spreading_factor_is_heard_deep_and_drifting(spreading):
    mode, snr_db = f"lora125000-sf{spreading}", 14 - 3 * spreading
    (frame,) = skystation.decode(in_noise(on_the_air(mode, snr_db, 9000, -140)), RATE_HZ, mode)
    assert (frame.data, frame.mode) == (PAYLOAD, mode)
    assert frame.snr_db == pytest.approx(snr_db, abs=1)
    assert frame.offset_s == pytest.approx(0.25, abs=1e-3)
    assert frame.freq_offset_hz == pytest.approx(9000 - 140 * (0.25 + frame.duration_s / 2), abs=25)


@pytest.mark.parametrize(
    "suffix, found",
    [
        ("", {"code_rate": "4/5", "sync_word": "0x12", "low_data_rate": "off", "iq": "normal"}),
        ("-cr6-sync34", {"code_rate": "4/6", "sync_word": "0x34"}),
        ("-cr7-ldro-syncf0", {"code_rate": "4/7", "low_data_rate": "on", "sync_word": "0xf0"}),
        ("-cr8-inverted-preamble64", {"code_rate": "4/8", "iq": "inverted"}),
        ("-nocrc-ldro-preamble6", {"crc": "off", "low_data_rate": "on"}),
    ],
)
def test_the_settings_are_found(suffix, found):
    samples = in_noise(on_the_air("lora62500-sf8" + suffix, -3, -40e3))
    (frame,) = skystation.decode(samples, RATE_HZ)
    assert (frame.data, frame.mode) == (PAYLOAD, "lora62500-sf8")
    assert frame.as_json()["check"] == ("unchecked" if "nocrc" in suffix else "clean")
    (seen,) = skystation.scan(samples, RATE_HZ)
    assert (seen.modulation, seen.mode) == ("lora", "lora62500-sf8")
    assert found.items() <= frame.as_json()["settings"].items() <= seen.settings.items()


@pytest.mark.parametrize(
    "mode, rate_hz",
    [
        ("lora7800-sf7", 48_000),
        ("lora41700-sf9-cr7-implicit27", 96_000),
        ("lora125000-sf6-implicit27-nocrc-sx127x", 125_000),
        ("lora250000-sf10", 250_000),
        ("lora500000-sf9", 2_400_000),
        ("lora812500-sf5", 2_000_000),
    ],
)
def test_bandwidths_rates_and_headers(mode, rate_hz):
    sent = on_the_air(mode, 3, -1500, rate_hz=rate_hz)
    assert payloads(in_noise(sent), mode, rate_hz) == [PAYLOAD]


@pytest.mark.parametrize("length", [1, 2, 255])
def test_lengths_with_no_noise_and_no_margin(length):
    payload = bytes(range(1, length + 1))
    assert payloads(np.trim_zeros(skystation.encode(payload, "lora125000-sf7", RATE_HZ))) == [
        payload
    ]


def test_packets_in_a_row():
    sent = [bytes([n]) * 9 for n in range(6)]
    assert payloads(skystation.encode(sent, "lora62500-sf9", RATE_HZ), "lora") == sent


def test_several_spreading_factors_on_one_frequency():
    sent = {spreading: bytes([spreading]) * 20 for spreading in (8, 9, 10, 11)}
    signals = [on_the_air(f"lora125000-sf{n}", -8, payload=one) for n, one in sent.items()]
    samples = in_noise(*signals)
    assert sorted(payloads(samples)) == list(sent.values())
    assert sorted(one.mode for one in skystation.scan(samples, RATE_HZ)) == sorted(
        f"lora125000-sf{n}" for n in sent
    )


@pytest.mark.parametrize("offset_hz, snr_db", [(5e3, -17), (-310e3, -9), (200e3, 40)])
def test_a_wide_band_is_searched(offset_hz, snr_db):
    sent = on_the_air("lora125000-sf10", snr_db, rate_hz=1e6)
    shifted = sent * np.exp(2j * np.pi * offset_hz / 1e6 * np.arange(len(sent)))
    assert payloads(in_noise(shifted), rate_hz=1e6) == [PAYLOAD]


def test_a_strong_carrier_in_the_channel_does_no_harm():
    sent = on_the_air("lora125000-sf9", -12)
    assert payloads(in_noise(sent, 10 * np.exp(0.4j * np.arange(len(sent))))) == [PAYLOAD]


def test_a_mirror_image_gives_no_second_frame():
    sent = on_the_air("lora62500-sf8", 25, 60e3)
    (frame,) = skystation.decode(in_noise(sent, 0.05 * sent.conj()), RATE_HZ)
    assert frame.freq_offset_hz == pytest.approx(60e3, abs=50)


def test_a_transmitter_whose_phase_jumps_is_heard():
    sent = on_the_air("lora125000-sf9", -8)
    first, size = RATE_HZ // 4 + round(12.25 * 1024), 1024
    jumps = np.repeat(np.random.default_rng(2).random(len(sent) // size), size)
    sent[first:] *= np.exp(2j * np.pi * jumps[: len(sent) - first])
    assert payloads(in_noise(sent), "lora125000-sf9") == [PAYLOAD]


@pytest.mark.parametrize("suffix", ["", "-nocrc"])
def test_a_packet_that_fades_is_named_but_not_given(suffix):
    sent = on_the_air("lora125000-sf9" + suffix, -8)
    sent[RATE_HZ // 4 + 30 * 1024 :] = 0
    assert payloads(in_noise(sent)) == []
    (seen,) = skystation.scan(in_noise(sent), RATE_HZ)
    assert (seen.modulation, seen.mode, seen.frames) == ("lora", "lora125000-sf9", 0)


def test_noise_carriers_and_bare_chirps_give_nothing():
    seconds = np.arange(2 * RATE_HZ) / RATE_HZ
    sweep = np.cumsum(62_500 * signal.sawtooth(2 * np.pi * seconds * 125_000 / 512)) / RATE_HZ
    others = np.exp(2j * np.pi * sweep), 5 * np.exp(2j * np.pi * 9e4 * seconds)
    assert payloads(in_noise(*others), "lora") == []


def test_an_independent_transmitter_agrees(shared, monkeypatch):
    """gr-lora_sdr decodes what this one makes."""
    monkeypatch.syspath_prepend(shared / "yardstick")
    before = set(sys.modules)
    judge = importlib.import_module("lora")
    for name in {"lora", "decoders", "waveforms", "scoring"} - before:
        del sys.modules[name]
    for parity_bits in range(1, 5):
        setting = judge.Setting(7 + parity_bits, 125_000, parity_bits, parity_bits == 4)
        theirs = judge.burst(PAYLOAD, setting, RATE_HZ, 0, 0)
        ours = skystation.encode(PAYLOAD, f"{setting.mode}-cr{4 + parity_bits}", RATE_HZ)
        assert np.allclose(np.trim_zeros(ours)[: len(theirs)] / abs(ours).max(), theirs, atol=1e-3)


@pytest.mark.parametrize(
    "mode, cause",
    [
        ("lora125-sf10", "bandwidth must be from 1000"),
        ("lora125000-sf13", "sf must be from 5 to 12"),
        ("lora125000-sf10-ax100", "may go on with"),
        ("lora-implicit9", "needs the bandwidth"),
        ("lora125000", "sending needs"),
        ("lora500000-sf9", "at least 500000 Hz"),
        ("lora125000-sf7-implicit8", "8"),
    ],
)
def test_mistakes_are_named(mode, cause):
    with pytest.raises(skystation.InputError, match=cause):
        skystation.encode(PAYLOAD, mode, RATE_HZ)


def test_audio_is_refused():
    with pytest.raises(skystation.InputError, match="needs IQ"):
        skystation.decode(np.zeros(48_000, "f4"), 48_000, "lora7800-sf7")


def test_air_time_is_that_of_the_samples():
    mode = parse_mode("lora125000-sf11-cr8")
    sent_s = len(np.trim_zeros(skystation.encode(PAYLOAD, mode.name, RATE_HZ))) / RATE_HZ
    assert mode.air_time_s([len(PAYLOAD)]) == pytest.approx(sent_s + 0.03, abs=0.03)


@pytest.mark.parametrize(
    "description, mode",
    [("TLM, SF10 BW250 CR5", "lora250000"), ("BW 62.5/125", "lora"), (None, "lora")],
)
def test_a_listing_brings_lora(description, mode):
    entry = {"sat_id": "A", "mode": "LoRa", "downlink_low": 436_703_000, "description": description}
    (listing,) = parse_listings([{"sat_id": "A", "name": "Norbi"}], [entry])
    assert [(one.name, one.frequency_hz) for one in listing.transmitters] == [(mode, 436.703e6)]


def test_text_goes_through_the_commands(cli):
    text = "chirp " * 50
    cli("encode", "--mode", "lora250000-sf7", "--from", "N0CALL", "--text", text, "--out", "a.wav")
    frames = skystation.decode(cli.folder / "a.wav")
    assert "".join(one.as_json()["text"] for one in frames) == text
