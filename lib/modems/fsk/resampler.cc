// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/resampler.h"

#include "dsp/taps.h"
#include "dsp/vectorised.h"
#include "modems/fsk/lanes.h"

namespace gr::skystation::fsk {
namespace {

constexpr double stop_db = 50;
constexpr double phases_per_cycle =
    128; // keeps the jitter of the nearest phase below the stop band

struct placement {
    uint32_t input;
    uint32_t taps;
};

//! One dot product for each placement, with even and odd floats summed apart if `channels` is 2.
SKYSTATION_VECTORISED
void filter(const float* input, const float* taps, size_t floats, const placement* places,
            size_t count, size_t channels, float* output)
{
    for (size_t n = 0; n < count; ++n) {
        const auto* window = reinterpret_cast<const float8*>(input + places[n].input);
        const auto* phase = reinterpret_cast<const float8*>(taps + places[n].taps);
        float8 sum = {};
        for (size_t k = 0; k < floats / 8; ++k)
            sum += window[k] * phase[k];
        const float4 half = __builtin_shufflevector(sum, sum, 0, 1, 2, 3) +
                            __builtin_shufflevector(sum, sum, 4, 5, 6, 7);
        const float4 quarter = half + __builtin_shufflevector(half, half, 2, 3, 0, 1);
        if (channels == 1) {
            output[n] = quarter[0] + quarter[1];
        } else {
            output[2 * n] = quarter[0];
            output[2 * n + 1] = quarter[1];
        }
    }
}

template <class Sample>
constexpr size_t channels = sizeof(Sample) / sizeof(float);

} // namespace

template <class Sample>
resampler<Sample>::resampler(double input_rate_hz, double output_rate_hz, double pass_hz,
                             double stop_hz)
    : d_step(input_rate_hz / output_rate_hz)
{
    const double pass = std::min(pass_hz / input_rate_hz, 0.42);
    const double stop = std::min(stop_hz / input_rate_hz, 1 - pass);
    d_phases = d_step == std::floor(d_step) ? 1 : std::ceil(phases_per_cycle * pass);
    const std::vector<float> fine = dsp::low_pass_taps(pass / d_phases, stop / d_phases, stop_db);
    const size_t middle = fine.size() / 2;
    const size_t behind = middle / d_phases;
    d_length = (2 * behind + 2 + 7) / 8 * 8;
    for (size_t phase = 0; phase < d_phases; ++phase)
        for (size_t k = 0; k < d_length; ++k) {
            const size_t index = middle + k * d_phases - behind * d_phases - phase; // may wrap
            d_taps.insert(d_taps.end(), channels<Sample>,
                          index < fine.size() ? fine[index] * d_phases : 0);
        }
    d_held.resize(behind);
}

template <class Sample>
void resampler<Sample>::push(const Sample* samples, size_t count, std::vector<Sample>& output)
{
    constexpr size_t batch = 256;
    constexpr size_t width = channels<Sample>;
    d_held.insert(d_held.end(), samples, samples + count);
    const double fine_step = d_step * d_phases;
    // The division is done once; from there the phase is carried along.
    auto fine = static_cast<int64_t>(d_made * fine_step + 0.5);
    size_t first = fine / d_phases - d_dropped, phase = fine % d_phases;
    const auto whole_step = static_cast<size_t>(d_step);
    while (first + d_length <= d_held.size()) {
        placement places[batch];
        size_t ready = 0;
        for (; ready < batch && first + d_length <= d_held.size(); ++ready) {
            places[ready] = {uint32_t(first * width), uint32_t(phase * d_length * width)};
            const auto next = static_cast<int64_t>(int64_t(++d_made) * fine_step + 0.5);
            phase += next - fine - whole_step * d_phases;
            first += whole_step;
            fine = next;
            for (; phase >= d_phases; phase -= d_phases)
                ++first;
        }
        output.resize(output.size() + ready);
        filter(reinterpret_cast<const float*>(d_held.data()), d_taps.data(), d_length * width,
               places, ready, width, reinterpret_cast<float*>(&output[output.size() - ready]));
    }
    const size_t spent = std::min(first, d_held.size());
    d_held.erase(d_held.begin(), d_held.begin() + spent);
    d_dropped += spent;
}

template <class Sample>
void resampler<Sample>::flush(std::vector<Sample>& output)
{
    const std::vector<Sample> silence(d_length);
    push(silence.data(), silence.size(), output);
}

template class resampler<float>;
template class resampler<dsp::sample>;

} // namespace gr::skystation::fsk
