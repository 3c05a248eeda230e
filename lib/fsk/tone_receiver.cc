// SPDX-License-Identifier: GPL-3.0-or-later
#include "fsk/tone_receiver.h"

namespace gr::skystation::fsk {
namespace {

// The share of the phase reference that is kept from bit to bit.
constexpr float long_memory = 0.9f;
constexpr float learning_memory = 0.8f;
constexpr float short_memory = 0.6f;

constexpr float least_clock_strength = 7;
constexpr float least_opening = 3.5f;
constexpr float least_coherence = 2.8f;
//! Above this, no other guess at the tones could do much better.
constexpr float sure_coherence = 8;
//! Beyond this shift the phase turns too fast to be of use in finding the clock.
constexpr double most_shift_for_pattern_clock = 1.3;
constexpr double least_shift = 0.3;

} // namespace

tone_receiver::tone_receiver(const window_shape& shape, double samples_per_bit,
                             const tuning_range& range)
    : d_shape(shape), d_samples_per_bit(samples_per_bit), d_range(range), d_clock_finder(shape)
{
    if (range.reach > 0)
        d_tuner.emplace(samples_per_bit, range, shape);
}

tone_sums tone_receiver::sums_for(const dsp::sample* window, const tone_pair& tones) const
{
    return {window, d_samples_per_bit, d_shape.bits, tones};
}

tone_receiver::plain_reading tone_receiver::read_plainly(const tone_sums& sums)
{
    const std::vector<float> contrast = sums.contrast();
    bit_clock clock = d_clock_finder.find(steadiness(contrast));
    eye decided(sample_at(contrast, clock.times));
    return {std::move(clock), std::move(decided)};
}

bit_clock tone_receiver::best_clock(const tone_sums& sums, const bit_clock& plain_clock)
{
    if (sums.tones().shift > most_shift_for_pattern_clock)
        return plain_clock;
    bit_clock clock = d_clock_finder.find(sums.pattern_fit());
    return clock.strength > plain_clock.strength ? clock : plain_clock;
}

std::optional<tone_receiver::attempt> tone_receiver::track(const dsp::sample* window,
                                                           phase_model model)
{
    model.tones.shift = std::clamp(model.tones.shift, least_shift, d_range.most_shift);
    model.skew_rad = 0; // it belonged to another clock
    const tone_sums sums = sums_for(window, model.tones);
    plain_reading plain = read_plainly(sums);
    bit_clock clock = best_clock(sums, plain.clock);
    if (clock.strength < least_clock_strength)
        return {};
    coherent_detector coherent(sums, std::move(clock.times), model, d_shape);
    const std::vector<float> soft = coherent.detect(learning_memory);
    coherent.learn(soft, learning_memory);
    phase_fit fit = coherent.learn(soft, learning_memory);
    const float opening = best_near_block(plain.decided.openings, plain.clock.times, d_shape);
    const float coherence = best_near_block(fit.coherence, coherent.times(), d_shape);
    return attempt{std::move(plain), std::move(coherent), std::move(fit), opening, coherence};
}

std::optional<tone_receiver::attempt> tone_receiver::acquire(const dsp::sample* window,
                                                             const tone_pair& guess)
{
    const tone_sums sums = sums_for(window, guess);
    const plain_reading plain = read_plainly(sums);
    bit_clock clock = best_clock(sums, plain.clock);
    if (clock.strength < least_clock_strength)
        return {};
    const eye decided(sample_at(sums.contrast(), clock.times));
    const phase_model rough{sums.measured_tones(clock.times, decided, d_shape)};
    coherent_detector coherent(sums, std::move(clock.times), rough, d_shape);
    for (float memory : {short_memory, learning_memory})
        coherent.learn(coherent.detect(memory), memory);
    return track(window, coherent.model());
}

std::optional<tone_receiver::attempt> tone_receiver::best_attempt(const dsp::sample* window)
{
    const std::vector<tone_pair> guesses =
        d_tuner ? d_tuner->propose(window) : std::vector<tone_pair>{{0, d_range.usual_shift}};
    std::optional<attempt> best;
    if (d_last_model)
        best = track(window, *d_last_model);
    for (const tone_pair& guess : guesses) {
        if (best && best->coherence > sure_coherence)
            break;
        std::optional<attempt> other = acquire(window, guess);
        if (other && (!best || other->fit.evidence > best->fit.evidence))
            best = std::move(other);
    }
    return best;
}

hearing tone_receiver::hear(const dsp::sample* window)
{
    std::optional<attempt> best = best_attempt(window);
    d_last_model.reset();
    if (!best)
        return {};
    const auto& [plain, coherent, fit, opening, coherence] = *best;
    hearing heard;
    heard.signal_at_end =
        latest(fit.coherence) > least_coherence || latest(plain.decided.openings) > least_opening;
    if (opening < least_opening && coherence < least_coherence)
        return heard;
    d_last_model = coherent.model();
    heard.detections = {
        coherent.result(long_memory, fit),
        coherent.result(0.7, fit),
        {plain.clock.times, plain.decided.soft, fit.snr, coherent.model().tones.centre}};
    return heard;
}

} // namespace gr::skystation::fsk
