// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/weak_baseband.h"

#include "modems/fsk/equaliser.h"

namespace gr::skystation::fsk {
namespace {

constexpr float opening_of_noise = 1.9f;
constexpr float opening_bonus = 1;  // makes the equaliser learn from all that stands out from noise
constexpr float equaliser_gain = 2; // the most by which it improves on the open eye's SNR
constexpr float clean_opening = 15; // one bit in 20,000 is wrong
constexpr int snr_reach = 4;        // chunks on each side

} // namespace

weak_baseband_receiver::weak_baseband_receiver(const window_shape& shape, double weakest_snr)
    : d_shape(shape), d_weakest_snr(weakest_snr), d_clock_finder(shape)
{
}

std::vector<detection> weak_baseband_receiver::demodulate(const float* window)
{
    const std::vector<float> levels = smooth(window, d_shape.bits * grid_per_bit);
    const bit_clock clock = d_clock_finder.follow(excursion(levels), d_rate_evidence);
    eye decided(sample_at(levels, clock.times), true);
    const mer_profile mer(decided.openings, clock.times, d_shape);
    decided.openings = smoothed_chunks(decided.openings, snr_reach);
    std::vector<float> snrs;
    for (float& opening : decided.openings) {
        snrs.push_back(
            std::max(opening - opening_of_noise * opening_of_noise / (opening + 1e-9f), 0.0f) / 2);
        opening += opening_bonus;
    }
    d_suffices = false;
    if (!d_gate.update(snrs, d_weakest_snr / equaliser_gain, d_shape))
        return {};
    detection found = equalise(levels, clock.times, decided, d_shape);
    // The equaliser's own SNR is flattered by wrong decisions, and knows nothing of fades.
    for (float& snr : snrs)
        snr = std::min(llr_scale(snr + 0.02f) / llr_scale(found.snr), 1.0f);
    for (size_t k = 0; k < found.soft.size(); ++k)
        found.soft[k] *= snrs[chunk_of(k, snrs.size())];
    found.mer = mer;
    d_suffices = mer.worst_near_block(d_shape) > clean_opening;
    found.detector = weak_gate::first_detector;
    return {std::move(found)};
}

} // namespace gr::skystation::fsk
