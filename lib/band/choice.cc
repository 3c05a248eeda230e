// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/choice.h"

namespace gr::skystation::band {
namespace {

using modems::hypothesis;

constexpr float plain_evidence = 12;       // The clock of a strong signal has more.
constexpr double weak_frame_symbols = 250; // A shorter frame is not found in a weak signal.
constexpr size_t most_hypotheses = 4;

//! Bits that repeat fit half and twice their rate almost as well as their own, and may hide the
//! features that tell one modulation from another.
bool may_be_mistaken_for(const hypothesis& one, const hypothesis& best, bool is_weak)
{
    const double ratio = one.sender.baud / best.sender.baud;
    if (one.sender.modulation != best.sender.modulation)
        return ratio == 1 && !is_weak && !best.fit.is_good() && best.clock.is_clear &&
               best.clock.is_common;
    return best.fit.is_good() && one.clock.is_clear && (ratio == 2 || ratio == 0.5);
}

//! Whether something that does not fit may give frames all the same.
bool is_worth_a_guess(const hypothesis& one, const identification& seen, const circumstances& given)
{
    const hypothesis& best = seen.hypotheses[0];
    // The skywave modes are QPSK too, and only their own demodulator can tell.
    if (one.needs_no_clock && !given.is_always_there &&
        std::abs(one.sender.baud / best.sender.baud - 1) < spectrum::same_rate && &one != &best)
        return true;
    if (best.fit.is_clean())
        return false;
    const bool shows_other_clock = best.clock.is_clear && best.sender.baud != one.sender.baud &&
                                   (best.clock.is_common || best.clock.evidence > plain_evidence);
    if (one.needs_no_clock)
        return !best.fit.is_good() && !given.proven &&
               (given.is_always_there || (given.may_guess && !shows_other_clock));
    const auto [baud, nominal_baud, evidence, is_clear, is_common] = one.clock;
    // A filter may swallow the lone bits of flags, which then seem to need only a lower rate.
    if (one.fit.is_empty() && !given.is_always_there && !(is_common && given.thinks_again))
        return false;
    if (!given.is_weak)
        return given.may_guess && is_clear && evidence > plain_evidence;
    if (given.duration_s * baud < weak_frame_symbols)
        return false;
    // A weak signal with a clock may come through at any moment, so its decoder takes no rest.
    if (is_clear)
        return given.may_guess || evidence > plain_evidence;
    return given.may_guess &&
           evidence > std::max(best.clock.evidence - spectrum::feature_evidence, 0.0f);
}

} // namespace

std::vector<trial> choose_trials(const identification& seen, const circumstances& given)
{
    std::vector<trial> trials;
    size_t count = 0;
    for (const hypothesis& one : seen.hypotheses) {
        const bool has_room =
            one.needs_no_clock ||
            count < (given.thinks_again
                         ? most_hypotheses
                         : 1 + (given.may_guess && !seen.hypotheses[0].fit.is_clean() &&
                                one.clock.is_clear));
        if (!(has_room && (one.fit.is_good() || is_worth_a_guess(one, seen, given))) &&
            !(given.thinks_again && may_be_mistaken_for(one, seen.hypotheses[0], given.is_weak)))
            continue;
        trial deep{mode(one.sender), given.is_cleaned, one.fit.is_good() ? one.fit.share : 0};
        const bool may_remove = !deep.wanted.modem().about.rejects_carriers;
        deep.removes_carriers &= may_remove;
        trials.push_back(deep);
        if (one.fit.is_clean() || !given.is_weak)
            trials.back().wanted.weakest_db.reset();

        // The likeliest is also worth trying in the other ways.
        if (count++ == 0 && given.thinks_again) {
            if (may_remove && given.has_lines) {
                trials.push_back(trials.back());
                trials.back().removes_carriers = !given.is_cleaned;
            }
            if (one.fit.is_good() && !trials.back().wanted.weakest_db)
                trials.push_back(deep);
        }
        if (given.proven && modems::is_same_signal(*given.proven, one.sender))
            break;
    }
    return trials;
}

} // namespace gr::skystation::band
