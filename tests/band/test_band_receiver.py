# SPDX-License-Identifier: GPL-3.0-or-later
"""The band receiver, on signals that our modulators did not make."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile
from band_tools import all_of, hear
from gnuradio import skystation
from gnuradio.skystation import _native
from scipy import signal

from band_signals import CHANNEL_RATE_HZ, Station, band, morse, turned, white_noise
from fsk_signals import Sender, fm_audio, in_noise
from stock_signals import HEADER, bpsk, channel_bits

FRAMES = [HEADER + np.random.default_rng(n).bytes(60) for n in range(4)]
CROWD = [
    Station("fsk9600", -70e3, 12, drift_hz_s=-150),
    Station("fsk9600", -45e3, 30),
    Station("afsk1200", -12.5e3, 22),
    Station("afsk1200", 0, 30),
    Station("bpsk1200", 30e3, 12, drift_hz_s=-200),
    Station("bpsk1200", 33e3, 20, drift_hz_s=-200),
    Station("fsk4800", 50e3, 14),
    Station("bpsk9600", 75e3, 25),
]


@pytest.fixture(scope="module")
def crowd():
    return band(CROWD, 192_000, 3)


def tone(hz, count, rate_hz=CHANNEL_RATE_HZ):
    return turned(np.ones(count), rate_hz, hz)


def test_every_transmitter_is_heard_named_and_placed(crowd):
    air, sent = crowd
    heard = hear(air + 30 * tone(-30e3, len(air), 192_000), 192_000)
    assert sorted(heard.frames) == all_of(sent)
    for station, frames in zip(CROWD, sent, strict=True):
        for about in (about for data, about in heard.pdus if data in frames):
            time_s = about["offset_s"] + about["duration_s"] / 2
            place_hz = station.offset_hz + station.drift_hz_s * time_s
            assert about["mode"] == station.mode
            assert about["freq_hz"] == pytest.approx(place_hz, abs=250)
    assert sum(one.frames for one in heard.signals) == len(heard.frames)
    [carrier] = [one for one in heard.signals if not one.frames]
    assert (carrier.modulation, carrier.freq_hz) == ("carrier", pytest.approx(-30e3, abs=5))


def test_widening_the_search_only_adds_frames(crowd):
    air, sent = crowd
    for search_hz, heard in (20e3, []), (55e3, sent[1:2]), (0, sent[:2]):
        assert sorted(hear(air, 192_000, "fsk9600", search_hz=search_hz).frames) == all_of(heard)


def test_the_result_does_not_depend_on_how_the_stream_is_cut():
    air, sent = band([Station("fsk4800", 9000, 7)], 48_000, 3)
    whole, in_bits = hear(air, 48_000), hear(air, 48_000, most_per_call=333)
    assert set(whole.frames) <= set(sent[0])
    assert whole.frames
    assert whole == in_bits


def test_of_one_frame_on_two_frequencies_the_stronger_stands():
    burst = np.pad(Sender("fsk4800", deviation_hz=1200).burst(FRAMES[0], 20), 9000)
    air = burst * (tone(-12e3, len(burst)) + 10 * tone(12e3, len(burst)))
    [(frame, about)] = hear(in_noise([air], 2), 48_000).pdus
    assert (frame, about["freq_hz"]) == (FRAMES[0], pytest.approx(12e3, abs=100))


def test_past_the_limit_the_strongest_keep_their_decoders(capfd):
    stations = [Station("fsk4800", hz, db) for hz, db in ((-30e3, 30), (0, 14), (30e3, 14))]
    air, sent = band(stations, 96_000, 6)
    heard = hear(air, 96_000, most_signals=1)
    assert set(sent[0][len(sent[0]) // 2 :]) <= set(heard.frames)
    assert len(heard.frames) < len(all_of(sent))
    assert any(one.passed_over for one in heard.signals)
    assert "the likeliest are kept" in "".join(capfd.readouterr())


@pytest.mark.parametrize("mode", ["named", "auto"])
@pytest.mark.parametrize(
    ("station", "hz", "wander_hz", "stronger_db"),
    [
        (Station("fsk9600", 0, 16), 1500, 0, 20),
        (Station("fsk9600", 0, 16), -3000, 40, 6),
        (Station("afsk1200", 0, 24), 900, 0, 6),
        (Station("afsk1200", 0, 24), 7500, 40, 30),
        (Station("fsk1200", 0, 16), 900, 5, 10),
    ],
)
def test_a_carrier_is_taken_out(mode, station, hz, wander_hz, stronger_db):
    samples, sent = station.send(3, np.random.default_rng(1))
    samples = np.pad(samples, (24_000, 0))
    course_hz = hz + wander_hz * np.sin(np.arange(len(samples)) / 48_000 * 2)
    carrier = 10 ** (stronger_db / 20) * np.abs(samples).max() * tone(course_hz, len(samples))
    air = in_noise([samples + carrier], 2)
    assert hear(air, 48_000, station.mode if mode == "named" else mode).frames == sent


def test_a_whistle_in_audio_is_taken_out():
    audio = np.pad(in_noise([Sender("afsk1200", 12_000).burst(one, 16) for one in FRAMES], 3000), 0)
    audio = np.concatenate([np.random.default_rng(1).normal(0, 0.7, 18_000), audio])
    assert (
        hear(audio + 9 * tone(1650, len(audio), 12_000).real, 12_000, "afsk1200").frames == FRAMES
    )


@pytest.mark.parametrize(
    ("mode", "is_audio"), [("fsk1200", False), ("bpsk1200", False), ("bpsk1200", True)]
)
@pytest.mark.parametrize("step_hz", [-200, 110])
def test_a_retuned_receivers_steps_are_taken_out(mode, is_audio, step_hz):
    samples, sent = Station(mode, 0, 18, frame_bytes=100).send(5, np.random.default_rng(2))
    sawtooth_hz = -step_hz * (np.arange(len(samples)) / 48_000 % 1 - 0.5)
    air = in_noise([turned(samples, 48_000, 1600 + sawtooth_hz)], 2)
    heard = hear(air.real if is_audio else air, 48_000, mode).frames
    assert set(heard) <= set(sent)
    assert len(heard) >= len(sent) - is_audio


@pytest.mark.parametrize("is_audio", [False, True])
@pytest.mark.parametrize("baud", [500, 3125, 7416, 12_500])
def test_an_odd_baud_rate_is_found(baud, is_audio):
    sender = Sender(f"fsk{baud}", deviation_hz=0.3 * baud, offset_hz=0.1 * baud)
    air = in_noise([sender.burst(frame, 18) for frame in FRAMES[:2]], 6000)
    heard = hear(fm_audio(air, 48_000, 1.8 * baud) if is_audio else air, 48_000)
    assert heard.frames == FRAMES[:2]
    assert [about["nominal_baud"] for _, about in heard.pdus] == pytest.approx([baud] * 2, rel=2e-3)


@pytest.mark.parametrize(
    ("sender", "ebn0_db", "mode"),
    [
        (Sender("fsk1200", deviation_hz=4000), 24, "fsk1200"),
        (Sender("fsk9600-plain", deviation_hz=2400, clock_error=0.005), 12, "fsk9600-plain"),
        (Sender("afsk1200", deviation_hz=1200), 26, "afsk1200"),
        (Sender("afsk1200", 8000), 10, "afsk1200"),
        (Sender("afsk300", 8000, tones_hz=(900, 1100), lead_flags=8), 11, "afsk300"),
        (Sender("fsk115200", 1_000_000, 30_000, offset_hz=200e3), 12, "fsk115200"),
    ],
)
def test_auto_finds_other_kinds_of_signal(sender, ebn0_db, mode):
    air = in_noise([sender.burst(frame, ebn0_db) for frame in FRAMES], sender.rate_hz // 10)
    assert [(data, about["mode"]) for data, about in hear(air, sender.rate_hz).pdus] == [
        (frame, mode) for frame in FRAMES
    ]


def test_two_named_framings_may_share_a_baud_rate():
    air, sent = band([Station("fsk9600", 3000, 15)], 48_000, 1)
    assert hear(air, 48_000, "fsk9600-usp,fsk9600").frames == sent[0]


def short_coded_frames(ebn0_db, deviation_hz, preamble_bytes):
    """The SNR at which each of them is heard."""
    random, scheme = np.random.default_rng(1), _native.framing_scheme("ax100", {})
    sent = [random.bytes(20) for _ in range(40)]
    bursts = [
        Sender("fsk9600", 48_000, deviation_hz, offset_hz=random.uniform(-3000, 3000)).modulated(
            np.array(scheme.burst([list(frame)], preamble_bytes, 4), np.uint8), ebn0_db
        )
        for frame in sent
    ]
    heard = hear(in_noise(bursts, 70_000), 48_000, "fsk9600-ax100")
    assert heard.frames == sent
    return [about["snr_db"] for _, about in heard.pdus]


@pytest.mark.parametrize("ebn0_db", [8, 13])
def test_a_short_coded_frame_after_a_long_preamble_is_heard_at_its_snr(ebn0_db):
    """The preamble has a line at the very centre of its cut, where a radio's spike would be."""
    assert short_coded_frames(ebn0_db, 3000, 300) == pytest.approx([ebn0_db] * 40, abs=2.5)


@pytest.mark.parametrize("deviation_hz", [2400, 4800])
def test_the_snr_of_a_strong_coded_frame_is_not_that_of_a_rough_model(deviation_hz):
    assert np.median(short_coded_frames(25, deviation_hz, 50)) == pytest.approx(25, abs=1)


@pytest.mark.parametrize(("baud", "shift"), [(9600, 1.3), (9600, 1.6), (9600, 2), (19_200, 1.6)])
def test_the_two_humps_of_wide_fsk_are_one_signal(baud, shift):
    sender = Sender(f"fsk{baud}", 5 * baud, baud / 2 * shift, offset_hz=900, lead_flags=12)
    sent = [frame[:40] for frame in 2 * FRAMES]
    air = in_noise([sender.burst(frame, 14) for frame in sent], 50_000)
    assert hear(air, sender.rate_hz, sender.mode).frames == sent


@pytest.mark.parametrize("mode", ["afsk1200", "auto"])
def test_two_like_neighbours_keep_their_own_tracks_and_frequencies(mode):
    air, sent = band([Station("afsk1200", hz, 32) for hz in (-6250, 6250)], 96_000, 9)
    heard = hear(air, 96_000, mode)
    assert sorted(heard.frames) == all_of(sent)
    assert all(abs(about["freq_hz"]) == pytest.approx(6250, abs=250) for _, about in heard.pdus)


@pytest.mark.parametrize("mode", ["afsk1200-fx25", "auto"])
def test_the_sidebands_of_wide_fm_repeat_no_frame(mode):
    scheme, sent = _native.framing_scheme("fx25", {}), [frame[:22] for frame in FRAMES]
    bits = (np.array(scheme.burst([list(frame)], 90, 4), np.uint8) for frame in sent)
    air = in_noise(
        [Sender("afsk1200", deviation_hz=4500).modulated(one, 25) for one in bits], 90_000
    )
    assert hear(air, 48_000, mode).frames == sent


def test_a_frame_longer_than_a_review_is_heard_when_its_own_lines_pass_for_carriers():
    """With a shift of 1 the tones are lines, and a second of preamble is nothing else."""
    bits = _native.framing_scheme("ccsds", {}).burst([list(FRAMES[0])], 150, 4)
    burst = Sender("fsk1200", deviation_hz=600).modulated(np.array(bits, np.uint8), 12)
    [frame] = hear(in_noise([burst], 60_000), 48_000, "fsk1200-ccsds").frames
    assert frame.startswith(FRAMES[0])


def test_a_frame_has_its_own_frequency_while_the_cut_slews():
    offsets_hz = [-2500, 2500] * 4
    bursts = (bpsk(channel_bits([FRAMES[0] + bytes([n])], lead_flags=200), 5) for n in range(8))
    shifted = [
        2 * burst * np.exp(2j * np.pi * hz / 48_000 * np.arange(len(burst)))
        for burst, hz in zip(bursts, offsets_hz, strict=True)
    ]
    heard = hear(in_noise(shifted, 2000), 48_000, "bpsk9600")
    assert [about["freq_hz"] for _, about in heard.pdus] == pytest.approx(offsets_hz, abs=15)


def test_a_long_drift_is_followed():
    station = Station("bpsk1200", 3000, 12, drift_hz_s=-220, frame_bytes=200)
    air, sent = band([station], 48_000, 14)
    assert hear(air, 48_000).frames == sent[0]


def test_clicks_hide_nothing():
    air, sent = band([Station("fsk9600", 5000, 11)], 48_000, 2)
    air[::960] += 300
    assert hear(air, 48_000).frames == sent[0]


def test_a_burst_is_found_within_a_receivers_passband():
    air, sent = band([Station("bpsk1200", 2000, 10)], 48_000, 4)
    assert hear(signal.oaconvolve(air, signal.firwin(201, 0.25), "same"), 48_000).frames == sent[0]


@pytest.mark.parametrize("rate_hz", [12_000, 48_000])
def test_a_signal_without_noise_or_pause_is_heard(rate_hz):
    sender = replace(Sender("fsk4800", deviation_hz=1200), rate_hz=rate_hz)
    air = np.concatenate([sender.burst(frame, 0) for frame in FRAMES])
    assert hear(air, rate_hz).frames == hear(air, rate_hz, "fsk4800").frames == FRAMES


@pytest.mark.parametrize("is_audio", [False, True])
@pytest.mark.parametrize(("words_per_minute", "cn0_db"), [(8, 29), (20, 35), (30, 60)])
def test_morse_is_read(words_per_minute, cn0_db, is_audio):
    key = np.pad(morse("DE N0CALL 73", words_per_minute, 8000), 8000)
    drifting_hz = 1200 - 20 * np.arange(len(key)) / 8000
    air = in_noise(
        [turned(key, 8000, drifting_hz) * np.sqrt(10 ** (cn0_db / 10) / 8000 * (1 + is_audio))], 2
    )
    [found] = [one for one in hear(air.real if is_audio else air, 8000).signals if one.text]
    assert found.text == "DE N0CALL 73"
    assert found.words_per_minute == pytest.approx(words_per_minute, rel=0.1)
    assert found.offset_s == pytest.approx(1, abs=0.1)


def test_random_keying_is_not_morse():
    random = np.random.default_rng(3)
    key = np.repeat(np.arange(150) % 2, (8000 * random.uniform(0.04, 0.4, 150)).astype(int))
    assert not any(
        one.text for one in hear(in_noise([tone(900, len(key), 8000) * key], 2), 8000).signals
    )


@pytest.mark.parametrize("form", [np.asarray, np.real])
@pytest.mark.parametrize("level", [0, 1e-20, 1, 1e9, np.nan])
def test_noise_of_any_level_is_no_signal(form, level):
    heard = hear(form(level * white_noise(100_000, np.random.default_rng(1))), 48_000)
    assert (heard.frames, heard.signals) == ([], [])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("auto", 10), "sample rate"),
        (("auto", 48e3, True, -1), "search"),
        (("auto", 48e3, True, 0, True, 0), "most_signals"),
        (("bpsk9600", 8000), "samples a symbol"),
    ],
)
def test_impossible_settings_name_their_cause(arguments, cause):
    with pytest.raises(skystation.InputError, match=cause):
        skystation.band_receiver(*arguments)


def test_a_signal_read_at_twice_its_rate_gives_no_frame(shared):
    heard = hear(*soundfile.read(shared / "recordings/framings/astrocast_9k6.wav"))
    assert [about["mode"] for _, about in heard.pdus] == ["fsk9600-ccsds-rs"] * 3


def test_an_off_air_beacon_is_read(shared):
    samples, rate_hz = soundfile.read(shared / "recordings/more/cw_goliat.wav")
    assert any("GOLIAT" in (one.text or "") for one in hear(samples[:, 0], rate_hz).signals)
