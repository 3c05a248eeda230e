// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/tones.h"

#include "dsp/oscillator.h"
#include "dsp/vectorised.h"

namespace gr::skystation::wspr {
namespace {

constexpr size_t taps = 16; // samples in a symbol
constexpr double rate_hz = taps / symbol_s;
constexpr size_t sample_count = slot::padded_samples * taps / samples_per_symbol;
constexpr double bin_hz = slot_rate_hz / slot::padded_samples;

//! The means of the four tones, then their slopes.
struct complex_lanes {
    float8 re, im;
};

const std::array<complex_lanes, taps>& correlator()
{
    static const auto table = [] {
        std::array<complex_lanes, taps> all{};
        for (size_t n = 0; n < taps; ++n) {
            const double slope = (2.0 * n + 1 - taps) * std::sqrt(3.0 / (taps * taps - 1));
            for (int lane = 0; lane < 2 * tone_count; ++lane) {
                const sample tap = dsp::phasor(-cycles_per_symbol(lane % tone_count) * n / taps) *
                                   static_cast<float>((lane < tone_count ? 1 : slope) / taps);
                all[n].re[lane] = tap.real();
                all[n].im[lane] = tap.imag();
            }
        }
        return all;
    }();
    return table;
}

SKYSTATION_VECTORISED
void correlate(const sample* samples, const complex_lanes* table, const sample* corrections,
               gain* gains)
{
    float8 re_re = {}, re_im = {}, im_re = {}, im_im = {};
    for (size_t n = 0; n < taps; ++n) {
        re_re += samples[n].real() * table[n].re;
        re_im += samples[n].real() * table[n].im;
        im_re += samples[n].imag() * table[n].re;
        im_im += samples[n].imag() * table[n].im;
    }
    const float8 re = re_re - im_im, im = re_im + im_re;
    for (int tone = 0; tone < tone_count; ++tone)
        gains[tone] = {sample(re[tone], im[tone]) * corrections[tone],
                       sample(re[tone + tone_count], im[tone + tone_count]) * corrections[tone]};
}

} // namespace

narrow_band::narrow_band(const slot& band, double centre_hz)
    : d_band(band), d_centre_hz(std::round(centre_hz / bin_hz) * bin_hz), d_turned(sample_count)
{
    thread_local dsp::fft inverse(sample_count, dsp::fft::direction::inverse);
    const size_t lowest = slot::padded_samples + std::lround(centre_hz / bin_hz) - sample_count / 2;
    for (size_t n = 0; n < sample_count; ++n)
        inverse.input()[(n + sample_count / 2) % sample_count] =
            band.spectrum()[(lowest + n) % slot::padded_samples] / float{slot::padded_samples};
    const sample* samples = inverse.execute();
    d_samples.assign(samples, samples + sample_count);
}

void narrow_band::read(const track& where, tones& heard)
{
    dsp::mix(d_samples.data(), d_turned.data(), sample_count, -where.carrier_turns_at(0),
             (d_centre_hz - where.freq_hz_at(0)) / rate_hz,
             -where.drift_hz / transmission_s / (rate_hz * rate_hz));

    std::array<sample, tone_count> corrections;
    double corrected_lag = INFINITY;
    for (size_t k = 0; k < symbol_count; ++k) {
        // Symbols start between samples. That turns each tone's phase, and does little else.
        const double start_s = where.symbol_start_s(k);
        const auto first = static_cast<size_t>(start_s * rate_hz) + 1;
        const double lag = (first - start_s * rate_hz) / taps;
        if (std::abs(lag - corrected_lag) > 2e-4) {
            corrected_lag = lag;
            for (int tone = 0; tone < tone_count; ++tone)
                corrections[tone] = dsp::phasor(k / 2.0 - cycles_per_symbol(tone) * lag);
        }
        correlate(&d_turned[first], correlator().data(), corrections.data(), heard.gains[k].data());
        heard.weights[k] = d_band.mean_weight(start_s, start_s + symbol_s);
        for (sample& correction : corrections)
            correction = -correction;
    }
}

track narrow_band::confine(track where) const
{
    constexpr double most_stretch = 0.015, most_drift_hz = 9;
    return {std::clamp(where.dt_s, earliest_dt_s - 0.1, latest_dt_s + 0.5),
            std::clamp(where.freq_hz, d_centre_hz - 3, d_centre_hz + 3),
            std::clamp(where.drift_hz, -most_drift_hz, most_drift_hz),
            std::clamp(where.stretch, -most_stretch, most_stretch)};
}

double narrow_band::noise_floor() const { return d_band.noise_density(d_centre_hz) / symbol_s; }

} // namespace gr::skystation::wspr
