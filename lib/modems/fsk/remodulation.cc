// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/remodulation.h"

#include "dsp/oscillator.h"
#include "dsp/power.h"
#include "modems/fsk/coherent.h"

#include <numeric>
#include <optional>

namespace gr::skystation::fsk {
namespace {

//! Turns per bit at the audio's rms level, and the shift that each suggests. At 3 dB the level
//! of MSK stands for 0.23, and a gain that is 7% off costs 0.7 dB.
constexpr std::pair<float, double> guesses[] = {
    {0.21, 0.56}, {0.23, 0.56}, {0.252, 0.56}, {0.28, 0.62}, {0.31, 0.68}};
constexpr float rounding_rad = 0.15f;
constexpr float coarse_memory = 0.8f, fine_memory = 0.9f; // the phase is noisier than in IQ
constexpr float llr_per_margin = 2.5f;                    // right at 3 dB, where it matters

} // namespace

std::vector<float> detect_remodulated(const float* audio, const eye& decided,
                                      const std::vector<float>& times, const window_shape& shape)
{
    const float middle = std::reduce(decided.thresholds.begin(), decided.thresholds.end()) /
                         decided.thresholds.size();
    // The noise beside a burst is louder than the burst.
    float power = 1e-30f, total = 1e-9f;
    for (size_t c = 0; c < decided.openings.size(); ++c) {
        const float weight = weight_of_opening(decided.openings[c]);
        power += weight * dsp::energy_of(&decided.soft[c * chunk_bits], chunk_bits);
        total += weight * chunk_bits;
    }
    const float per_level = std::sqrt(total / power) / grid_per_bit;
    std::vector<float> integral(shape.bits * grid_per_bit + 1), turns(integral.size());
    for (size_t j = 1; j < integral.size(); ++j)
        integral[j] = integral[j - 1] + ((audio[j - 1] + audio[j]) / 2 - middle) * per_level;

    std::optional<coherent_detector> best;
    float best_score = 0;
    for (const auto& [gain, shift] : guesses) {
        for (size_t j = 0; j < turns.size(); ++j)
            turns[j] = integral[j] * gain;
        const std::vector<dsp::sample> signal = dsp::phasors(turns);
        const tone_pair tones{0, shift};
        coherent_detector tried({signal.data(), grid_per_bit, shape.bits, tones}, times,
                                {tones, 0, rounding_rad}, shape);
        tried.search({0.01, 0}, coarse_memory);
        if (const float score = tried.search({0, 0.025}, fine_memory);
            !best || score > best_score) {
            best_score = score;
            best = std::move(tried);
        }
    }
    best->search({0.004, 0}, fine_memory);
    std::vector<float> llrs = best->detect(fine_memory);
    for (float& llr : llrs)
        llr *= llr_per_margin;
    return llrs;
}

} // namespace gr::skystation::fsk
