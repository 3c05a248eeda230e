// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/baseband_receiver.h"

#include "dsp/oscillator.h"
#include "dsp/vectorised.h"
#include "modems/fsk/coherent.h"
#include "modems/fsk/equaliser.h"

namespace gr::skystation::fsk {
namespace {

constexpr float opening_threshold = 3.2f;
constexpr float carrier_opening = 4;
//! Above this Eb/N0 there are no clicks to remove.
constexpr float clean_snr = 20;
constexpr double likely_shifts[] = {0.5, 0.64, 0.8};
constexpr float usual_rounding_rad = 0.5f; // for a shift of 1
constexpr float memory = 0.8f;

//! The level that a long run settles at: the sum of a bit's response at itself and its neighbours.
float deviation_of(const eye& decided, const std::vector<float>& soft)
{
    double sum = 0, total = 1e-9;
    for (size_t k = 1; k + 1 < soft.size(); ++k) {
        const float reliability =
            weight_of_opening(decided.openings[chunk_of(k, decided.openings.size())]);
        const int run = (soft[k - 1] > 0) + (soft[k] > 0) + (soft[k + 1] > 0);
        const float side = (run == 3) - (run == 0);
        sum += reliability * side * decided.soft[k];
        total += reliability * side * side;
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
    const std::vector<dsp::sample> signal = dsp::phasors(turns);
    const tone_pair tones{0, shift};
    coherent_detector coherent({signal.data(), grid_per_bit, shape.bits, tones}, guide.times,
                               {tones, 0, usual_rounding_rad * static_cast<float>(shift)}, shape);
    detection found = coherent.result(memory, coherent.learn(guide.soft, memory));
    found.mer = guide.mer;
    found.snr = guide.snr;
    found.frequency = 0;
    return found;
}

} // namespace

baseband_receiver::baseband_receiver(const window_shape& shape)
    : d_shape(shape), d_clock_finder(shape)
{
}

window_result baseband_receiver::demodulate(const float* window)
{
    window_result result;
    demodulate_more(window, result);
    return result;
}

void baseband_receiver::demodulate_more(const float* window, window_result& result)
{
    const size_t points = d_shape.bits * grid_per_bit;
    const std::vector<float> levels = smooth(window, points);
    const bit_clock clock = d_clock_finder.find(excursion(levels));
    if (!clock.is_likely())
        return;
    const eye decided(sample_at(levels, clock.times));
    detection sliced = decided.sliced(clock.times, d_shape);
    result.signal_at_end |= sliced.mer.at_end() > carrier_opening;
    if (sliced.mer.near_block() < opening_threshold)
        return;

    const detection equalised = equalise(levels, clock.times, decided, d_shape);
    sliced.snr = equalised.snr;
    int detector = 0;
    result.add(detector++, equalised);
    result.add(detector++, std::move(sliced));
    const float deviation = deviation_of(decided, equalised.soft);
    const bool may_click = equalised.snr < clean_snr && deviation > 1e-20f;
    std::vector<float> integral;
    if (may_click)
        integral = integrate(window, points + 1, decided, clock.times, deviation);
    for (double shift : likely_shifts)
        result.add(detector++,
                   may_click ? remodulate(integral, shift, equalised, d_shape) : equalised);
}

} // namespace gr::skystation::fsk
