// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/resampler.h"

#include "dsp/taps.h"
#include "dsp/vectorised.h"

namespace gr::skystation::dsp {
namespace {

constexpr int most_phase_bits = 10; // rounding to these phases leaves spurs 60 dB down, or more

//! Output n lies `origin` + n·`step` phases into the input. Gives the outputs from n = `first` on
//! whose windows start below `windows`, and returns their count.
SKYSTATION_VECTORISED
size_t convolve(const float* input, int64_t windows, const std::vector<float>& taps, int phase_bits,
                int64_t origin, double offset, double step, int64_t first, size_t channels,
                float* output, size_t most)
{
    constexpr size_t group = 4; // each sum waits on its own last step, so four take little longer
    const size_t floats = taps.size() >> phase_bits;
    const auto place_of = [&](size_t n) {
        return origin + static_cast<int64_t>(int64_t(first + n) * step + offset);
    };
    size_t count = most;
    while (count && place_of(count - 1) >> phase_bits >= windows)
        --count;
    for (size_t n = 0; n < count; n += group) {
        // The last output is repeated to fill a group, so that every one is rounded alike.
        const auto index = [&](size_t k) { return std::min(n + k, count - 1); };
        const float8 *window[group], *phase[group];
#pragma GCC unroll 4
        for (size_t k = 0; k < group; ++k) {
            const int64_t place = place_of(index(k));
            window[k] = reinterpret_cast<const float8*>(input + (place >> phase_bits) * channels);
            phase[k] =
                reinterpret_cast<const float8*>(&taps[(place & ((1 << phase_bits) - 1)) * floats]);
        }
        float8 sums[group] = {};
        for (size_t v = 0; v < floats / 8; ++v)
#pragma GCC unroll 4
            for (size_t k = 0; k < group; ++k)
                sums[k] += window[k][v] * phase[k][v];
#pragma GCC unroll 4
        for (size_t k = 0; k < group; ++k) {
            const float4 half = low_half(sums[k]) + high_half(sums[k]);
            const float4 quarter = half + __builtin_shufflevector(half, half, 2, 3, 0, 1);
            float* parts = output + channels * index(k);
            parts[channels - 1] = quarter[1];
            parts[0] = channels == 1 ? quarter[0] + quarter[1] : quarter[0];
        }
    }
    return count;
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
