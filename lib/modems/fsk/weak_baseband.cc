// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/weak_baseband.h"

#include "modems/fsk/equaliser.h"
#include "modems/fsk/remodulation.h"

#include <numeric>

namespace gr::skystation::fsk {
namespace {

constexpr float opening_of_noise = 1.9f;
constexpr float opening_bonus = 1;  // makes the equaliser learn from all that stands out from noise
constexpr float equaliser_gain = 2; // the most by which it improves on the open eye's SNR
constexpr float clean_opening = 15; // one bit in 20,000 is wrong
//! Of the audio. Noise seldom seems stronger than the first, and above the second few bits click.
constexpr float least_remodulated_snr = 0.15f, most_remodulated_snr = 3;
//! Without a convolutional code, the remodulators for stronger signals reach low enough.
constexpr float most_remodulated_limit = 0.8f;
constexpr int snr_reach = 4; // chunks on each side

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
    const float block_snr =
        std::reduce(&snrs[cell_of(d_shape.block_begin)], &snrs[cell_of(d_shape.block_end)]) /
        cell_of(d_shape.block_bits());
    // The equaliser's own SNR is flattered by wrong decisions, and knows nothing of fades.
    for (float& snr : snrs)
        snr = std::min(llr_scale(snr + 0.02f) / llr_scale(found.snr), 1.0f);
    for (size_t k = 0; k < found.soft.size(); ++k)
        found.soft[k] *= snrs[chunk_of(k, snrs.size())];
    found.mer = mer;
    d_suffices = mer.worst_near_block(d_shape) > clean_opening;
    found.detector = weak_gate::first_detector;
    if (d_weakest_snr > most_remodulated_limit)
        return {std::move(found)};

    detection coherent = found; // where it is not worth making, its stream must still go on
    ++coherent.detector;
    if (block_snr > least_remodulated_snr && block_snr < most_remodulated_snr)
        coherent.soft = detect_remodulated(window, decided, clock.times, d_shape);
    return {std::move(found), std::move(coherent)};
}

} // namespace gr::skystation::fsk
