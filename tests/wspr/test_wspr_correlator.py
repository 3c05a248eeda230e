# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import skystation
from gnuradio.skystation.blocks.running import drain
from gnuradio.skystation.lab.studies.arrays import array_source, run
from gnuradio.skystation.wspr.correlation import Correlation

import wspr_signals as signals
from wspr_signals import Sender


def correlate(source, rate_hz=12_000):
    correlator, results = (
        skystation.wspr_correlator(rate_hz, False, 1500, 0),
        skystation.message_queue(),
    )
    run(source, correlator, messages=[(correlator, "slots", results, "in")])
    return [Correlation.from_dictionary(pmt.to_python(one)) for one in drain(results)]


def heard(*senders):
    audio = signals.as_audio(signals.slot(np.random.default_rng(1), senders))
    (found,) = correlate(array_source(audio.astype(np.float32)))
    return found


def test_the_values_by_symbol_are_the_symbols_and_give_the_sync():
    found = heard(Sender("K1ABC FN42 37", -10, 0, 1.4, -3))
    best, symbols = found.candidates[0], np.array(skystation._native.wspr_symbols("K1ABC FN42 37"))
    assert (best.freq_hz, best.drift_hz, best.dt_s) == pytest.approx((0, -3, 1.4), abs=0.2)
    assert best.snr_db == pytest.approx(-10, abs=0.7)
    assert (best.tones.argmax(axis=1) == symbols).mean() > 0.95
    assert (found.sync_bits == symbols % 2).all()
    assert np.mean(best.balances * (2 * found.sync_bits - 1)) == pytest.approx(best.sync, rel=1e-4)
    start, drift = np.unravel_index(best.surface.argmax(), best.surface.shape)
    assert (found.dts_s[start], found.drifts_hz[drift]) == pytest.approx((best.dt_s, -3))


def test_noise_alone_has_no_candidate_that_correlates():
    assert all(one.sync < 0.15 for one in heard().candidates)


def test_a_strong_neighbour_does_not_capture_the_search(shared):
    (found,) = correlate(skystation.recording_source(shared / "recordings/wspr/150426_0918.wav"))
    w3bi = min(found.candidates, key=lambda one: abs(one.peak_hz - 94))
    assert (w3bi.freq_hz, w3bi.dt_s, w3bi.drift_hz) == pytest.approx((94.4, 0.7, 0), abs=0.4)


def test_a_recording_at_another_rate_is_reported(tmp_path, capfd):
    np.zeros(99, np.float32).tofile(tmp_path / "a.f32")
    assert not correlate(skystation.recording_source(tmp_path / "a.f32", sample_rate_hz=48_000))
    assert "48000 samples a second" in "".join(capfd.readouterr())
