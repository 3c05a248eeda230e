// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/attempt.h"

#include "wspr/decision.h"
#include "wspr/refinement.h"

namespace gr::skystation::wspr {
namespace {

constexpr int grade_by_power = 7, grade_by_phase = 4; // paths that forgive each search's errors
constexpr double least_first_evidence = 4;
constexpr double least_evidence = 20;
// After one polish. Most of the phase search's chance peaks stay below it, and signals that go on
// to decode reach 20.
constexpr double least_coherent_evidence = 14;
constexpr double hopeful_share = 0.7; // of the best evidence, before settling
constexpr float clear_score = 6;
constexpr double wrong_clock_evidence = 6; // it is rare, and one more thing to fit to the noise
// Jumps in phase look like fast fading. Above this evidence, that model decodes them as well.
constexpr int least_grade_for_jumps = 3;
constexpr double most_evidence_for_jumps = 300;

//! Settles again from another assumption, and keeps the outcome if it gains enough evidence.
void consider(void (refinement::*assume)(), double least_gain, refinement& guess)
{
    refinement other = guess;
    (other.*assume)();
    if (other.evidence() < guess.evidence() * hopeful_share)
        return;
    other.settle();
    if (other.evidence() > guess.evidence() + least_gain)
        guess = other;
}

std::optional<decoded> accept(const refinement& guess)
{
    if (guess.evidence() < least_evidence)
        return std::nullopt;
    const auto best = decide(guess.heard(), guess.path(), guess.nearby());
    if (!best || best->margin_bits < least_margin_bits)
        return std::nullopt;
    return decoded{{best->bits, guess.where(), guess.path().grade}, best->margin_bits};
}

std::optional<decoded> accept_with_phase_jumps(refinement guess)
{
    const double before = guess.evidence();
    if (guess.path().grade < least_grade_for_jumps || before < least_evidence ||
        before > most_evidence_for_jumps)
        return std::nullopt;
    guess.settle_on_phase_jumps();
    return guess.evidence() > before ? accept(guess) : std::nullopt;
}

} // namespace

std::optional<decoded> attempt(const slot& band, const candidate& found)
{
    narrow_band near(band, found.where.freq_hz);
    refinement guess(near, found.where, found.is_coherent ? grade_by_phase : grade_by_power);
    if (guess.evidence() < least_first_evidence)
        return std::nullopt;
    guess.polish();
    if (found.is_coherent && guess.evidence() < least_coherent_evidence)
        return std::nullopt;
    guess.settle_grade();
    if (guess.path().grade <= grade_by_phase + 1)
        consider(&refinement::assume_steady, 0, guess);
    else if (!found.is_coherent && found.score > clear_score)
        consider(&refinement::assume_wrong_clock, wrong_clock_evidence, guess);
    const auto result = accept(guess);
    return result ? result : accept_with_phase_jumps(guess);
}

std::optional<track> track_of_signal(const slot& band, const candidate& found)
{
    narrow_band near(band, found.where.freq_hz);
    refinement guess(near, found.where, grade_by_power);
    guess.polish();
    guess.settle_grade();
    return guess.evidence() >= least_evidence ? std::optional(guess.where()) : std::nullopt;
}

} // namespace gr::skystation::wspr
