// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/weak_tones.h"

#include <numeric>

namespace gr::skystation::fsk {
namespace {

// The share of the phase reference that is kept from bit to bit. Each forgives half a step below.
constexpr float coarse_memory = 0.8f, middle_memory = 0.88f, fine_memory = 0.93;
// Lines along which the model is searched.
constexpr tone_pair coarse_centres{0.02, 0}, coarse_shifts{0, 0.025};
constexpr tone_pair fine_centres{0.004, 0}, fine_shifts{0, 0.01};
constexpr double usual_shifts[] = {0.5, 0.64, 0.8, 1,
                                   0.3}; // no usual one is more than 0.1 from these
constexpr float least_narrow_peak = 8;   // The last of them is of use only in a signal as strong.
constexpr double shift_errors[] = {-0.24, -0.08, 0.08, 0.24}; // of one that the spectrum shows
constexpr double least_shift = 0.2;
constexpr float usual_rounding_rad = 0.4f; // of BT 0.5, for a shift of 1
constexpr double most_shift_for_pattern_clock = 1.3;
constexpr float least_tilt = 0.15f;
constexpr float least_locked_snr = 0.5f; // noise seldom seems this strong
constexpr float clean_mer = 4;           // in the worst chunk; errors are then rare
// The height of MSK in the smoothed spectrum is about 1.3 times its Es/N0.
constexpr float least_uncoded_peak = 1.5f;
constexpr float most_noise = 1.7f;          // in a chunk, over its mean: about once in 10,000
constexpr int lock_bits = 1024;             // two searches that agree on the tones are enough
constexpr int snr_reach = 5;                // chunks on each side
constexpr float least_share_of_peak = 0.6f; // of the SNR, where the signal is
constexpr float most_traced_snr = 4;        // A stronger signal needs no second trellis.
constexpr float mer_of_noise = 0.6f;        // at `fine_memory`

//! Decisions fit the noise too, which makes even noise alone seem a signal.
float snr_of(float in_phase)
{
    const float mer = in_phase * in_phase / std::max(1 - in_phase * in_phase, 1e-4f);
    return mer > mer_of_noise ? mer - mer_of_noise * mer_of_noise / mer : 0;
}

//! 2·amplitude / noise, at unit power. The margin between two paths overstates the odds in a weak
//! signal; the SNR is lowered so that the LLRs predict the measured error rate from 0 to 5 dB.
float llr_per_margin(float snr)
{
    const float lowered = llr_scale(snr * snr / (snr + mer_of_noise)) + 0.02f;
    return 2 * std::sqrt(lowered * (1 + lowered));
}

//! Of the signal, however little of the block it fills: smoothing mixes its ends with the noise.
float snr_in_block(const std::vector<float>& snrs, const window_shape& shape)
{
    const auto begin = snrs.begin() + cell_of(shape.block_begin) - snr_reach;
    const auto end =
        snrs.begin() + std::min<int>(cell_of(shape.block_end) + snr_reach, snrs.size());
    const float least = least_share_of_peak * *std::max_element(begin, end);
    std::vector<float> within;
    std::copy_if(begin, end, std::back_inserter(within), [&](float snr) { return snr >= least; });
    return std::reduce(within.begin(), within.end()) / within.size();
}

//! In a strong signal, the errors of a rough model outweigh the noise. So the model is first fitted
//! to the signal alone.
float strong_snr(coherent_detector coherent, const std::vector<float>& soft)
{
    coherent.learn(soft, middle_memory);
    return coherent.learn(soft, middle_memory).snr;
}

} // namespace

weak_tone_receiver::weak_tone_receiver(const window_shape& shape, double weakest_snr,
                                       double samples_per_bit, const tuning_range& range)
    : d_shape(shape),
      d_weakest_snr(weakest_snr),
      d_samples_per_bit(samples_per_bit),
      d_range(range),
      d_clock_finder(shape)
{
    if (range.reach > 0)
        d_search.emplace(samples_per_bit, range, shape);
}

weak_tone_receiver::attempt weak_tone_receiver::start(const dsp::sample* window,
                                                      const phase_model& model)
{
    std::vector<dsp::sample> levelled;
    if (model.tilt != 0)
        levelled = remove_tilt(window, d_samples_per_bit, d_shape.bits, model.tones, model.tilt);
    const tone_sums sums(model.tilt != 0 ? levelled.data() : window, d_samples_per_bit,
                         d_shape.bits, model.tones);
    std::vector<float> evidence = d_rate_evidence;
    bit_clock clock = d_clock_finder.follow(model.tones.shift < most_shift_for_pattern_clock
                                                ? sums.pattern_fit()
                                                : excursion(sums.contrast()),
                                            evidence);
    attempt tried{{sums, std::move(clock.times), model, d_shape}, std::move(evidence)};
    tried.powers = tried.coherent.level();
    return tried;
}

weak_tone_receiver::attempt weak_tone_receiver::acquire(const dsp::sample* window,
                                                        const tone_pair& guess)
{
    const float rounding_rad =
        usual_rounding_rad * std::min(guess.shift, 1.0) * d_search.has_value();
    attempt tried = start(window, {guess, 0, rounding_rad});
    tone_pair best = guess;
    const bool is_measured = guess.shift != d_range.usual_shift;
    const int tries = !d_search                                                  ? 1
                      : !is_measured && d_search->peak_snr() > least_narrow_peak ? 5
                                                                                 : 4;
    for (int n = 0; n < tries; ++n) {
        const double shift = !d_search     ? guess.shift
                             : is_measured ? guess.shift + shift_errors[n]
                                           : usual_shifts[n];
        tried.coherent.set_tones({guess.centre, shift});
        if (const float score = tried.coherent.search(coarse_centres, coarse_memory);
            score > tried.score) {
            tried.score = score;
            best = tried.coherent.model().tones;
        }
    }
    tried.coherent.set_tones(best);
    tried.coherent.search(coarse_shifts, middle_memory);
    refine(tried);
    return tried;
}

void weak_tone_receiver::refine(attempt& tried) const
{
    tried.coherent.search(fine_centres, fine_memory);
    tried.score = tried.coherent.search(fine_shifts, fine_memory);
}

//! At a low index a wrong model also reaches `clean_mer`, so a strong signal has to do better.
float weak_tone_receiver::expected_mer(const tone_pair& tones) const
{
    const bool is_narrow = d_search && tones.shift < 0.47;
    return std::clamp(is_narrow ? d_search->peak_snr() / 8 : 0, clean_mer, 5 * clean_mer);
}

//! Whether the spectrum shows no other signal, and the decisions leave only noise around the block.
bool weak_tone_receiver::explains(const attempt& best, const phase_fit& fit,
                                  const std::vector<tone_pair>& guesses) const
{
    const tone_pair& tones = best.coherent.model().tones;
    const auto is_other = [&](const tone_pair& guess) {
        return std::abs(guess.centre - tones.centre) > tones.shift / 2 + 0.5;
    };
    if (!d_search || fit.changes_per_bit < 0.25f ||
        std::any_of(guesses.begin(), guesses.end(), is_other))
        return false;
    const float noise = most_noise * d_search->noise_per_bit();
    for (int c = cell_of(d_shape.block_begin) - 2; c < cell_of(d_shape.block_end) + 1; ++c) {
        const bool is_at_edge = std::min(best.powers[c - 1], best.powers[c + 1]) < noise;
        const float residue = 1 - fit.in_phase[c] * fit.in_phase[c];
        if (!is_at_edge && residue * best.powers[c] > noise &&
            residue > 1 / (1 + expected_mer(tones)))
            return false;
    }
    return true;
}

std::vector<detection> weak_tone_receiver::demodulate(const dsp::sample* window)
{
    const std::vector<tone_pair> guesses =
        d_search ? d_search->propose(window) : std::vector<tone_pair>{{0, d_range.usual_shift}};
    d_suffices = d_search && d_search->peak_snr() < least_uncoded_peak;
    const bool was_locked = d_locked_bits == lock_bits;
    std::optional<attempt> best;
    if (d_model)
        refine(best.emplace(start(window, *d_model)));
    if (!d_model || (!was_locked && !(d_locked_bits && d_was_strong)))
        for (const tone_pair& guess : guesses)
            if (attempt tried = acquire(window, guess); !best || tried.score > best->score)
                best = std::move(tried);
    if (!best)
        return {};

    coherent_detector& coherent = best->coherent;
    std::vector<float> soft = coherent.detect(fine_memory);
    const phase_fit fit = coherent.learn(soft, fine_memory, true);
    std::vector<float> snrs = smoothed_chunks(fit.in_phase, snr_reach);
    std::transform(snrs.begin(), snrs.end(), snrs.begin(), snr_of);
    const bool is_open = d_gate.update(snrs, d_weakest_snr, d_shape);

    // A preamble fits many shifts, and a bare carrier any.
    const bool is_data = std::abs(fit.changes_per_bit - 0.5f) < 0.15f;
    const bool goes_on = snrs[cell_of(d_shape.block_end)] > least_locked_snr;
    d_locked_bits =
        is_data && goes_on ? std::min(d_locked_bits + d_shape.block_bits(), lock_bits) : 0;
    d_was_strong = snrs[cell_of(d_shape.block_end)] > clean_mer;
    d_rate_evidence = std::move(best->rate_evidence);
    if (!is_open) {
        d_model.reset();
        d_locked_bits = 0;
        return {};
    }
    d_model = coherent.model();
    d_model->tones.centre += d_model->drift * d_shape.block_bits();
    d_model->tones.shift = std::clamp(d_model->tones.shift, least_shift, d_range.most_shift);
    d_model->skew_rad = 0; // it belonged to this window's clock
    if (std::abs(d_model->tilt) < least_tilt || d_search)
        d_model->tilt = 0;

    const bool is_clean =
        fit.coherence.worst_near_block(d_shape) > expected_mer(coherent.model().tones);
    d_suffices = d_suffices || is_clean || explains(*best, fit, guesses);
    detection found{coherent.times(), is_clean ? std::move(soft) : coherent.detect(fine_memory),
                    fit.coherence};
    found.snr = snr_in_block(snrs, d_shape);
    if (found.snr > clean_mer && !(is_clean && was_locked))
        found.snr = std::max(found.snr, strong_snr(coherent, found.soft));
    if (found.snr < most_traced_snr && d_weakest_snr < 1)
        found.trace = coherent.trace();
    found.frequency = coherent.model().tones.centre;
    found.detector = weak_gate::first_detector;
    std::transform(snrs.begin(), snrs.end(), snrs.begin(), llr_per_margin);
    for (size_t k = 0; k < found.soft.size(); ++k)
        found.soft[k] *= snrs[chunk_of(k, snrs.size())];
    return {std::move(found)};
}

} // namespace gr::skystation::fsk
