# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks, gr, skystation
from packet_flowgraphs import source_of, through
from scipy.special import erfc

from stock_signals import noise

RATE_HZ = 9600


def symbols_and_signal(count, offset_hz):
    symbols = np.random.default_rng(1).choice([-1.0, 1.0], count)
    return symbols, symbols * np.exp(2j * np.pi * (offset_hz * np.arange(count) / RATE_HZ + 0.1))


def test_the_optional_outputs_describe_the_carrier():
    _, signal = symbols_and_signal(RATE_HZ, 30)
    loop = skystation.costas_loop(RATE_HZ, "bpsk", 100, 500)
    sinks = [blocks.vector_sink_c(), *(blocks.vector_sink_f() for _ in range(4))]
    flowgraph = gr.top_block()
    flowgraph.connect(source_of(signal), loop)
    for port, sink in enumerate(sinks):
        flowgraph.connect((loop, port), sink)
    flowgraph.run()
    turned, phase_rad, error_rad, frequency_hz, lock = (np.array(s.data())[-999:] for s in sinks)
    assert np.allclose(turned, signal[-999:] * np.exp(-1j * phase_rad), atol=0.01)
    assert abs(turned.imag).max() < 0.01
    assert abs(error_rad).max() < 0.01
    assert np.allclose(frequency_hz, 30, atol=0.1)
    assert lock.min() > 0.95


def test_its_error_rate_is_theorys():
    ebn0 = 10**0.5
    symbols, signal = symbols_and_signal(200_000, 3)
    loop = skystation.costas_loop(RATE_HZ, "bpsk", 20, 100)
    turned = through(loop, signal + noise(len(signal), 1 / ebn0))
    wrong = np.mean(turned.real * symbols < 0)
    assert min(wrong, 1 - wrong) == pytest.approx(erfc(np.sqrt(ebn0)) / 2, rel=0.12)


@pytest.mark.parametrize("bandwidth_hz", [20, 200])
def test_the_bandwidth_is_the_noise_bandwidth(bandwidth_hz):
    signal = 1 + noise(200_000, 0.01)
    turned = through(skystation.costas_loop(RATE_HZ, "carrier", bandwidth_hz, 500), signal)
    jitter = np.angle(signal * turned.conj())[5000:]
    assert jitter.var() == pytest.approx(0.01 * bandwidth_hz / RATE_HZ, rel=0.2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(("8psk", 50, 0), "modulation"), (("bpsk", 5000, 0), "bandwidth"), (("bpsk", 5, -1), "limit")],
)
def test_bad_parameters_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        skystation.costas_loop(RATE_HZ, *arguments)


def phase_of(loop, signal):
    return np.angle(signal * through(loop, signal).conj())


def test_a_bandwidth_out_of_range_is_clamped_with_a_warning(capfd):
    signal = 1 + noise(999, 0.01)
    clamped = skystation.costas_loop(6667, "carrier", 50, 500)
    clamped.set_bandwidth_hz(800)
    assert "using 666.7" in "".join(capfd.readouterr())
    widest = skystation.costas_loop(6667, "carrier", 666.7, 500)
    assert np.allclose(through(clamped, signal), through(widest, signal))


def test_it_locks_at_once_from_the_right_start_and_never_from_a_far_one():
    _, signal = symbols_and_signal(RATE_HZ, 400)
    far, near = (skystation.costas_loop(RATE_HZ, "bpsk", 20, 500) for _ in range(2))
    near.restart(400, 36)
    assert abs(through(near, signal).imag).max() < 0.1
    assert through(far, signal).imag[-999:].std() > 0.5


@pytest.mark.parametrize(("damping", "overshoot"), [(0.3, 0.45), (0.707, 0.21), (2, 0.048)])
def test_a_step_overshoots_as_a_second_order_loop_does(damping, overshoot):
    loop = skystation.costas_loop(RATE_HZ, "carrier", 30, 500)
    loop.set_damping(damping)
    step = np.exp(0.2j * (np.arange(RATE_HZ) > 999))
    assert phase_of(loop, step).max() / 0.2 - 1 == pytest.approx(overshoot, rel=0.08)


@pytest.mark.parametrize("level", [1e-6, 1e3])
def test_the_agc_settles_alike_at_any_level(level):
    signal = level * noise(20_000, 1) * np.repeat([1, 10], 10_000)
    signal[500] = np.nan
    power = abs(through(skystation.power_agc(RATE_HZ, 0.02), signal)) ** 2
    assert [power[:999].mean(), power[10_999:].mean()] == pytest.approx([1, 1], abs=0.1)
