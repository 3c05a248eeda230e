// SPDX-License-Identifier: GPL-3.0-or-later
#include "fsk/baseband_receiver.h"

#include "dsp/vectorised.h"
#include "fsk/coherent.h"
#include "fsk/equaliser.h"
#include "fsk/phasors.h"

namespace gr::skystation::fsk {
namespace {

constexpr float least_clock_strength = 7;
constexpr float least_opening = 3.2f;
constexpr float carrier_opening = 4;
//! Above this Eb/N0 there are no clicks to remove.
constexpr float clean_snr = 20;
constexpr double likely_shifts[] = {0.5, 0.65};
constexpr float memory = 0.8f;

//! Roughly the matched filter, with soft edges because FM noise rises with frequency.
SKYSTATION_VECTORISED
std::vector<float> smooth(const float* audio, size_t count)
{
    std::vector<float> levels(count);
    for (size_t j = 3; j < count - 3; ++j)
        levels[j] = 0.25f * audio[j] + 0.21f * (audio[j - 1] + audio[j + 1]) +
                    0.125f * (audio[j - 2] + audio[j + 2]) + 0.04f * (audio[j - 3] + audio[j + 3]);
    return levels;
}

//! The level that a long run settles at: the sum of a bit's response at itself and its neighbours.
float deviation_of(const eye& decided, const std::vector<float>& soft)
{
    double sum = 0, total = 1e-9;
    for (size_t k = 1; k + 1 < soft.size(); ++k) {
        const float trust =
            trust_in_opening(decided.openings[chunk_of(k, decided.openings.size())]);
        const int run = (soft[k - 1] > 0) + (soft[k] > 0) + (soft[k + 1] > 0);
        const float side = (run == 3) - (run == 0);
        sum += trust * side * decided.soft[k];
        total += trust * side * side;
    }
    return static_cast<float>(sum / total);
}

//! The audio's integral in bits of full deviation, at each point of the grid.
std::vector<float> integrate(const float* audio, size_t count, const eye& decided,
                             const std::vector<float>& times, float deviation)
{
    std::vector<float> integral(count);
    const float scale = 1 / (deviation * grid_per_bit);
    const size_t chunks = decided.thresholds.size();
    float sum = 0;
    for (size_t c = 0, j = 0; c < chunks; ++c) {
        const size_t end = c + 1 < chunks ? times[(c + 1) * chunk_bits] * grid_per_bit : count;
        for (; j < end; ++j) {
            const float step = (audio[j] - decided.thresholds[c]) * scale;
            integral[j] = sum + step / 2;
            sum += step;
        }
    }
    return integral;
}

detection remodulate(std::vector<float> turns, double shift, const detection& guide,
                     const window_shape& shape)
{
    for (float& turn : turns)
        turn *= static_cast<float>(shift / 2);
    const std::vector<dsp::sample> signal = phasors(turns);
    const tone_pair tones{0, shift};
    coherent_detector coherent({signal.data(), grid_per_bit, shape.bits, tones}, guide.times,
                               {tones}, shape);
    coherent.learn(guide.soft, 0.6f);
    detection found = coherent.result(memory, coherent.learn(guide.soft, memory));
    found.snr = guide.snr;
    found.frequency = 0;
    return found;
}

} // namespace

baseband_receiver::baseband_receiver(const window_shape& shape)
    : d_shape(shape), d_clock_finder(shape)
{
}

hearing baseband_receiver::hear(const float* window)
{
    const size_t points = d_shape.bits * grid_per_bit;
    const std::vector<float> levels = smooth(window, points);
    const bit_clock clock = d_clock_finder.find(steadiness(levels));
    if (clock.strength < least_clock_strength)
        return {};
    const eye decided(sample_at(levels, clock.times));
    hearing heard;
    heard.signal_at_end = latest(decided.openings) > carrier_opening;
    if (best_near_block(decided.openings, clock.times, d_shape) < least_opening)
        return heard;

    const detection equalised = equalise(levels, clock.times, decided, d_shape);
    heard.detections = {equalised, {clock.times, decided.soft, equalised.snr}};
    const float deviation = deviation_of(decided, equalised.soft);
    if (equalised.snr > clean_snr || !(deviation > 1e-20f)) {
        heard.detections.insert(heard.detections.end(), std::size(likely_shifts), equalised);
        return heard;
    }
    const std::vector<float> integral =
        integrate(window, points + 1, decided, clock.times, deviation);
    for (double shift : likely_shifts)
        heard.detections.push_back(remodulate(integral, shift, equalised, d_shape));
    return heard;
}

} // namespace gr::skystation::fsk
