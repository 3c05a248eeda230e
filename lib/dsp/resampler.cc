// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/resampler.h"

#include "dsp/taps.h"
#include "dsp/vectorised.h"

namespace gr::skystation::dsp {
namespace {

constexpr int most_phase_bits = 10; // rounding to these phases leaves spurs 60 dB down, or more

//! Each sum waits on its own last step, so several together take hardly longer than one.
template <size_t Count>
[[gnu::always_inline]] inline void dot_products(const float* input, const std::vector<float>& taps,
                                                int phase_bits, const int64_t* places,
                                                size_t channels, float* output)
{
    const size_t floats = taps.size() >> phase_bits;
    const float8 *windows[Count], *phases[Count];
    for (size_t n = 0; n < Count; ++n) {
        windows[n] = reinterpret_cast<const float8*>(input + (places[n] >> phase_bits) * channels);
        phases[n] =
            reinterpret_cast<const float8*>(&taps[(places[n] & ((1 << phase_bits) - 1)) * floats]);
    }
    float8 sums[Count] = {};
    for (size_t k = 0; k < floats / 8; ++k)
#pragma GCC unroll 4
        for (size_t n = 0; n < Count; ++n)
            sums[n] += windows[n][k] * phases[n][k];
#pragma GCC unroll 4
    for (size_t n = 0; n < Count; ++n) {
        const float4 half = low_half(sums[n]) + high_half(sums[n]);
        const float4 quarter = half + __builtin_shufflevector(half, half, 2, 3, 0, 1);
        output[channels * n + channels - 1] = quarter[1];
        output[channels * n] = channels == 1 ? quarter[0] + quarter[1] : quarter[0];
    }
}

//! Output n lies `origin` + n·`step` phases into the input. Gives the outputs from n = `first` on
//! whose windows start below `windows`, and returns their count.
SKYSTATION_VECTORISED
size_t convolve(const float* input, int64_t windows, const std::vector<float>& taps, int phase_bits,
                int64_t origin, double offset, double step, int64_t first, size_t channels,
                float* output, size_t most)
{
    constexpr size_t group = 4;
    for (size_t n = 0;; n += group, output += channels * group) {
        int64_t places[group];
        for (size_t k = 0; k < group; ++k)
            places[k] = origin + static_cast<int64_t>(int64_t(first + n + k) * step + offset);
        const auto is_due = [&](size_t k) {
            return n + k < most && places[k] >> phase_bits < windows;
        };
        if (!is_due(group - 1)) {
            size_t k = 0;
            for (; is_due(k); ++k)
                dot_products<1>(input, taps, phase_bits, places + k, channels,
                                output + channels * k);
            return n + k;
        }
        dot_products<group>(input, taps, phase_bits, places, channels, output);
    }
}

} // namespace

template <class Sample>
resampler<Sample>::resampler(double input_rate_hz, double output_rate_hz, double pass_hz,
                             double stop_hz, double stop_db, bool is_interpolator)
    : d_step(input_rate_hz / output_rate_hz)
{
    const double pass = std::min(pass_hz / input_rate_hz, 0.42);
    const double stop = std::min(stop_hz / input_rate_hz, 1 - pass);
    // The jitter of the nearest phase must stay about as low as the stop band.
    if (is_interpolator || d_step != std::floor(d_step))
        d_phase_bits =
            std::clamp<int>(std::ceil(std::log2(0.4 * pass) + stop_db / 6), 1, most_phase_bits);
    const int phases = 1 << d_phase_bits;
    const std::vector<float> fine = low_pass_taps(pass / phases, stop / phases, stop_db);
    d_behind = fine.size() / 2 / phases;
    d_length = 2 * d_behind + (phases > 1 ? 2 : 1);
    tabulate([&](double later) {
        const size_t index = fine.size() / 2 + std::lround(later * phases); // may wrap
        return index < fine.size() ? fine[index] * phases : 0;
    });
}

template <class Sample>
resampler<Sample>::resampler(double step, size_t length, const std::function<double(double)>& pulse)
    : d_step(step), d_phase_bits(most_phase_bits), d_length(length), d_behind(length - 1)
{
    tabulate([&](double later) { return pulse(later + length / 2.0); });
}

//! `response` is the weight of an input that comes so many samples later than the output.
template <class Sample>
void resampler<Sample>::tabulate(const std::function<double(double)>& response)
{
    for (int phase = 0; phase < 1 << d_phase_bits; ++phase) {
        for (size_t k = 0; k < d_length; ++k)
            d_taps.insert(d_taps.end(), sizeof(Sample) / sizeof(float),
                          response(k - std::ldexp(phase, -d_phase_bits) - d_behind));
        d_taps.resize((d_taps.size() + 7) / 8 * 8);
    }
    reset();
}

template <class Sample>
void resampler<Sample>::push(const Sample* samples, size_t count, std::vector<Sample>& output)
{
    d_held.insert(d_held.end(), samples, samples + count);
    const size_t held = d_held.size(), old = output.size(), most = count / d_step + 2;
    d_held.resize(held + margin);
    output.resize(old + most);
    const size_t made = convolve(
        reinterpret_cast<const float*>(d_held.data()), int64_t(held) - d_length + 1, d_taps,
        d_phase_bits, -(d_dropped << d_phase_bits), 0.5, std::ldexp(d_step, d_phase_bits), d_made,
        sizeof(Sample) / sizeof(float), reinterpret_cast<float*>(&output[old]), most);
    output.resize(old + made);
    d_made += made;
    const size_t spent = held - std::min(held, d_length - 1);
    d_held.resize(held);
    d_held.erase(d_held.begin(), d_held.begin() + spent);
    d_dropped += spent;
}

template <class Sample>
void resampler<Sample>::reset()
{
    d_held.assign(d_behind, 0);
    d_dropped = d_made = 0;
}

template <class Sample>
void resampler<Sample>::interpolate(const Sample* samples, double place, Sample* output,
                                    size_t count) const
{
    convolve(reinterpret_cast<const float*>(samples), INT64_MAX, d_taps, d_phase_bits, 0,
             std::ldexp(place - d_behind, d_phase_bits) + 0.5, std::ldexp(d_step, d_phase_bits), 0,
             sizeof(Sample) / sizeof(float), reinterpret_cast<float*>(output), count);
}

template class resampler<float>;
template class resampler<sample>;

} // namespace gr::skystation::dsp
