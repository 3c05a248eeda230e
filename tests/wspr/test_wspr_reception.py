# SPDX-License-Identifier: GPL-3.0-or-later
"""What the decoder hears, on signals that the product did not make."""

import numpy as np
import pytest
import soundfile

import wspr_signals as signals
from wspr_signals import Sender, random_message

MESSAGE = "K1ABC FN42 37"


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def decode(cli, tmp_path):
    def run(*slots):
        np.concatenate(slots).astype("<c8").tofile(tmp_path / "a.cf32")
        return cli.json("decode", "a.cf32", "--mode=wspr", "--rate=375")

    return run


def messages(spots):
    return [spot["message"] for spot in spots]


@pytest.mark.parametrize(
    ("snr_db", "path"),
    [
        (-32.5, {}),
        (-32.5, {"drift_hz": -3}),
        (-30, {"spread_hz": 0.1}),
        (-26.5, {"spread_hz": 1}),
        (-29, {"jumps_in_phase": True}),
        (-22, {"stretch": -0.01}),
    ],
)
def test_weak_signals(decode, rng, snr_db, path):
    places = zip(np.linspace(-140, 140, 15), rng.uniform(-1, 2, 15), strict=True)
    senders = [Sender(random_message(rng), snr_db, *place, **path) for place in places]
    heard = messages(decode(signals.slot(rng, senders)))
    assert set(heard) <= {sender.message for sender in senders}
    assert len(heard) >= 11


def test_every_start_that_wsprd_finds(decode, rng):
    """Tried in steps of half a second, wsprd 2.6 goes from 4.5 s early to 7 s late."""
    starts_s = -4.9, -4.5, 6.2, 6.6, 7, 7.4
    senders = [Sender(random_message(rng), -28, 30 * n - 80, dt) for n, dt in enumerate(starts_s)]
    spots = decode(signals.slot(rng, senders))
    assert messages(spots) == [sender.message for sender in senders]
    assert [spot["dt_s"] for spot in spots] == pytest.approx(starts_s, abs=0.1)


def test_figures_are_right_to_the_corners_of_the_search(decode, rng):
    rows = [
        *((-28, -150, -2, 4), (-20, -90.3, 5, -4), (-10, -30.77, -4.5, 0.3)),
        *((0, 31.1, 0.01, -7), (10, 90.9, 1.23, 2), (-28, 150, 5, -4)),
    ]
    senders = [Sender(random_message(rng), *row) for row in rows]
    spots = decode(signals.slot(rng, senders))
    assert messages(spots) == [sender.message for sender in senders]
    for spot, sender in zip(spots, senders, strict=True):
        assert spot["snr_db"] == pytest.approx(sender.snr_db, abs=1)
        assert spot["freq_hz"] == pytest.approx(sender.freq_hz, abs=0.02)
        assert spot["dt_s"] == pytest.approx(sender.dt_s, abs=0.03)
        assert spot["drift_hz"] == pytest.approx(sender.drift_hz, abs=0.05)
        assert spot["spread_hz"] < 0.02


def test_spread(decode, rng):
    spreads_hz = 0.1, 0.3, 1
    senders = [Sender(random_message(rng), -15, 100 * hz, spread_hz=hz) for hz in spreads_hz]
    found = [spot["spread_hz"] for spot in decode(signals.slot(rng, senders))]
    assert found == pytest.approx(spreads_hz, rel=0.3)


def test_a_weak_signal_under_a_strong_one(decode, rng):
    senders = Sender(MESSAGE, 10, spread_hz=0.1), Sender("W1AW FN31 20", -22, 1.1, 0.8)
    spots = decode(signals.slot(rng, senders))
    assert [spot["snr_db"] for spot in spots] == pytest.approx([10, -22], abs=1)


def test_a_crowded_band(decode, rng):
    rows = rng.uniform([-30, -100, -1, -1, 0.05], [-5, 100, 2, 1, 0.4], (50, 5))
    senders = {
        sender.message: sender for sender in (Sender(random_message(rng), *row) for row in rows)
    }
    spots = decode(signals.slot(rng, senders.values()))
    assert len(spots) >= 38
    for spot in spots:
        assert spot["snr_db"] == pytest.approx(senders[spot["message"]].snr_db, abs=4)


def test_hum_does_not_repeat_a_spot(decode, rng):
    samples = signals.slot(rng, [Sender(MESSAGE, 20, 10)])
    samples *= 1 + 0.1 * np.sin(2 * np.pi * 50 * np.arange(len(samples)) / 375)
    (spot,) = decode(samples)
    assert (spot["message"], round(spot["freq_hz"])) == (MESSAGE, 10)


def test_no_spot_in_carriers_static_or_impostors(decode, rng):
    impostors = [Sender(MESSAGE, -32 + 2 * n, 20 * n - 140, is_impostor=True) for n in range(15)]
    slots = [signals.interference(rng) for _ in range(4)]
    assert decode(*slots, signals.slot(rng, impostors), signals.slot(rng, [])) == []


@pytest.mark.parametrize("damage", ["cut short", "clipped", "dropouts", "not finite", "faint"])
def test_damaged_audio(cli, rng, tmp_path, damage):
    audio = signals.as_audio(signals.slot(rng, [Sender(MESSAGE, -20)]))
    if damage == "cut short":
        audio = audio[: 70 * 12_000]
    elif damage == "clipped":
        audio = np.sign(audio)
    elif damage == "dropouts":
        audio[np.arange(len(audio)) % 100_000 < 25_000] = 0
    elif damage == "not finite":
        audio[::5001], audio[7::9001], audio[11::30_001] = np.nan, np.inf, 1e30
    else:
        audio *= 1e-12
    soundfile.write(tmp_path / "a.wav", audio, 12_000, "FLOAT")
    (spot,) = cli.json("decode", "a.wav", "--mode=wspr")
    assert (spot["message"], spot["snr_db"]) == (MESSAGE, pytest.approx(-20, abs=1.5))


def test_off_the_air(cli, shared):
    spots = cli.json("decode", shared / "recordings/wspr/150426_0918.wav", "--mode=wspr")
    by_wsprd = {
        *("ND6P DM04 30", "W5BIT EL09 17", "G8VDQ IO91 37", "WD4LHT EL89 30", "NM7J DM26 30"),
        *("KI7CI DM09 37", "DJ6OL JO52 37", "W3HH EL89 30", "W3BI FN20 30"),
    }
    assert by_wsprd < set(messages(spots))
