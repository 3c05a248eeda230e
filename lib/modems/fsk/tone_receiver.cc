// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/tone_receiver.h"

#include "modems/fsk/discriminator.h"
#include "modems/fsk/equaliser.h"

#include <utility>

namespace gr::skystation::fsk {
namespace {

// The share of the phase reference that is kept from bit to bit.
constexpr float long_memory = 0.93f;
constexpr float learning_memory = 0.8f;
constexpr float short_memory = 0.75f;
constexpr float first_memory = 0.6f;

constexpr float opening_threshold = 3.5f;
constexpr float coherence_threshold = 2.8f;
//! Above this, no other guess at the tones could do much better.
constexpr float sure_coherence = 8;
//! The same, once two guesses have led to the same tones.
constexpr float confirmed_coherence = 3.5f;
//! Above this, one detector speaks for all.
constexpr float flawless_coherence = 20;
constexpr float sure_clock_strength = 20;
constexpr float least_tilt = 0.15f;
//! Beyond this shift the phase turns too fast to be of use in finding the clock.
constexpr double most_shift_for_pattern_clock = 1.3;
constexpr double least_shift = 0.2;

bool are_alike(const phase_model& one, const phase_model& other)
{
    const auto gap = [&](int bit) { return std::abs(one.tones.tone(bit) - other.tones.tone(bit)); };
    return gap(0) + gap(1) < 0.03 && one.has_neighbour == other.has_neighbour;
}

//! A carrier fits any bits, if the tones close up or the rounding takes away all their effect.
bool is_bare_carrier(const phase_model& model)
{
    return model.tones.shift - std::max(model.rounding_rad, 0.0f) * 4 / dsp::pi < 0.12;
}

} // namespace

tone_receiver::tone_receiver(const window_shape& shape, double samples_per_bit,
                             const tuning_range& range)
    : d_shape(shape),
      d_samples_per_bit(samples_per_bit),
      d_range(range),
      d_channel(samples_per_bit, shape.bits),
      d_clock_finder(shape)
{
    if (range.reach > 0)
        d_search.emplace(samples_per_bit, range, shape);
}

tone_sums tone_receiver::sums_for(const dsp::sample* window, const phase_model& model)
{
    if (model.has_neighbour)
        window = d_channel.isolate(window, model.tones);
    if (model.tilt == 0)
        return {window, d_samples_per_bit, d_shape.bits, model.tones};
    const std::vector<dsp::sample> levelled =
        remove_tilt(window, d_samples_per_bit, d_shape.bits, model.tones, model.tilt);
    return {levelled.data(), d_samples_per_bit, d_shape.bits, model.tones};
}

phase_model tone_receiver::surveyed(phase_model model) const
{
    model.has_neighbour = d_search && d_search->has_neighbour(model.tones);
    return model;
}

bit_clock tone_receiver::find_clock(const tone_sums& sums)
{
    bit_clock by_pattern;
    if (sums.tones().shift < most_shift_for_pattern_clock)
        by_pattern = d_clock_finder.find(sums.pattern_fit());
    if (by_pattern.strength > sure_clock_strength)
        return by_pattern;
    bit_clock by_contrast = d_clock_finder.find(excursion(sums.contrast()));
    return by_pattern.strength > by_contrast.strength ? by_pattern : by_contrast;
}

detection tone_receiver::detect_noncoherently(const attempt& best)
{
    const std::vector<float> contrast = best.sums.contrast();
    const std::vector<float> times = best.fit.coherence.near_block() > sure_coherence
                                         ? best.coherent.times()
                                         : d_clock_finder.find(excursion(contrast)).times;
    detection found = eye(sample_at(contrast, times)).sliced(times, d_shape);
    best.coherent.describe(found, best.fit);
    return found;
}

void tone_receiver::track(const dsp::sample* window, phase_model model, best_attempt& best)
{
    model.tones.shift = std::clamp(model.tones.shift, least_shift, d_range.most_shift);
    model.skew_rad = 0; // it belonged to another clock
    // The filter against tilt would raise the neighbours of a signal in a wide band.
    if (std::abs(model.tilt) < least_tilt || d_search)
        model.tilt = 0;
    tone_sums sums = sums_for(window, model);
    bit_clock clock = find_clock(sums);
    if (!clock.is_likely())
        return;
    coherent_detector coherent(sums, std::move(clock.times), model, d_shape);
    std::vector<float> soft = coherent.detect(short_memory);
    phase_fit fit = coherent.learn(soft, learning_memory);
    if (is_bare_carrier(coherent.model()))
        return;
    if (!best || fit.evidence > best->fit.evidence)
        best = {std::move(sums), std::move(coherent), std::move(soft), std::move(fit)};
}

void tone_receiver::acquire(const dsp::sample* window, const tone_pair& guess, best_attempt& best)
{
    const tone_sums sums = sums_for(window, surveyed({guess}));
    bit_clock clock = find_clock(sums);
    if (!clock.is_likely())
        return;
    const eye decided(sample_at(sums.contrast(), clock.times));
    const phase_model rough{sums.measured_tones(clock.times, decided, d_shape)};
    coherent_detector coherent(sums, std::move(clock.times), rough, d_shape);
    for (float memory : {first_memory, learning_memory})
        coherent.learn(coherent.detect(memory), memory);
    const phase_model learnt = surveyed(coherent.model());
    if (best && are_alike(best->coherent.model(), learnt))
        best->is_confirmed = true;
    else
        track(window, learnt, best);
}

void tone_receiver::discriminate(const dsp::sample* window, const band& occupied,
                                 best_attempt& best, window_result& result)
{
    const discriminator frequency(window, d_samples_per_bit, d_shape.bits, occupied);
    const std::optional<eye> decided = read_levels(frequency.levels(), result);
    if (!decided)
        return;
    detection& found = result.detections.back();
    const tone_pair tones = frequency.measured_tones(found.times, *decided);
    found.frequency = tones.centre;
    if (tones.shift > least_shift && tones.shift < d_range.most_shift)
        acquire(window, tones, best);
    if (best && best->fit.coherence.near_block() < found.mer.near_block() / 2)
        best.reset();
}

std::optional<eye> tone_receiver::read_levels(const std::vector<float>& levels,
                                              window_result& result)
{
    const bit_clock clock = d_clock_finder.find(excursion(levels));
    if (!clock.is_likely())
        return {};
    const eye decided(sample_at(levels, clock.times));
    const mer_profile opening(decided.openings, clock.times, d_shape);
    result.signal_at_end |= opening.at_end() > opening_threshold;
    if (opening.near_block() < opening_threshold)
        return {};
    result.add(noncoherent, equalise(levels, clock.times, decided, d_shape));
    return decided;
}

void tone_receiver::search(const dsp::sample* window, best_attempt& best, window_result& result)
{
    const auto is_sure = [&] {
        return best && best->fit.coherence.near_block() >
                           (best->is_confirmed ? confirmed_coherence : sure_coherence);
    };
    if (is_sure())
        return;
    if (!d_search) {
        const tone_pair nominal{0, d_range.usual_shift};
        acquire(window, nominal, best);
        // Where the phase jumps, the coherent detector learns nonsense about the tones.
        if (!is_sure())
            read_levels(sums_for(window, {nominal}).contrast(), result);
        return;
    }
    for (const tone_pair& guess : d_search->propose(window))
        if (!is_sure())
            acquire(window, guess, best);
    if (const std::optional<band> occupied = d_search->occupied(); occupied && !is_sure())
        discriminate(window, *occupied, best, result);
}

void tone_receiver::report(const dsp::sample* window, best_attempt best, window_result& result)
{
    if (!best || (d_search && d_search->is_afsk_sideband(window, best->coherent.model().tones)))
        return;
    auto& [sums, coherent, soft, fit, is_confirmed] = *best;
    detection agile{coherent.times(), std::move(soft), fit.coherence};
    coherent.describe(agile, fit);
    const float coherence = fit.coherence.near_block();
    const bool is_flawless = coherence > flawless_coherence;
    detection sliced = is_flawless ? agile : detect_noncoherently(*best);
    const float opening = sliced.mer.near_block();
    // With the wrong tones, the noncoherent detector can be as sure of itself as it is wrong.
    const bool uses_noncoherent = !d_search || coherence > std::min(opening / 1.5f, sure_coherence);
    result.signal_at_end |= fit.coherence.at_end() > coherence_threshold ||
                            (uses_noncoherent && sliced.mer.at_end() > opening_threshold);
    if (coherence < coherence_threshold && !(uses_noncoherent && opening > opening_threshold))
        return;
    d_models.push_back(coherent.model());
    result.add(long_coherent, is_flawless ? agile : coherent.result(long_memory, fit));
    result.add(short_coherent, std::move(agile));
    if (uses_noncoherent)
        result.add(noncoherent, std::move(sliced));
}

window_result tone_receiver::demodulate(const dsp::sample* window)
{
    window_result result;
    best_attempt best;
    for (phase_model& model : std::exchange(d_models, {})) {
        model.tones.centre += model.drift * d_shape.block_bits();
        track(window, model, best);
    }
    search(window, best, result);
    report(window, std::move(best), result);
    return result;
}

void tone_receiver::demodulate_more(const dsp::sample* window, window_result& result)
{
    best_attempt best;
    search(window, best, result);
    report(window, std::move(best), result);
}

} // namespace gr::skystation::fsk
