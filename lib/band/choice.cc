// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/choice.h"

namespace gr::skystation::band {
namespace {

using modems::hypothesis;

constexpr float plain_evidence = 12; // The clock of a strong signal has more.
constexpr size_t most_hypotheses = 4;

//! Whether something that does not fit may give frames all the same.
bool is_worth_a_guess(const hypothesis& one, const hypothesis& best, const circumstances& given)
{
    const bool has_same_rate =
        std::abs(one.sender.baud / best.sender.baud - 1) < spectrum::same_rate;
    // The skywave modes are QPSK too, and only their own demodulator can tell.
    if (one.needs_no_clock && !given.is_always_there && has_same_rate && &one != &best)
        return true;
    if (best.fit.is_clean())
        return false;
    const bool shows_other_clock = best.clock.is_clear && !has_same_rate &&
                                   (best.clock.is_common || best.clock.evidence > plain_evidence);
    if (one.needs_no_clock)
        return !best.fit.is_good() && !given.proven &&
               (given.is_always_there || (given.may_guess && !shows_other_clock));
    const auto [baud, nominal_baud, evidence, is_clear, is_common] = one.clock;
    if (!given.is_weak)
        return given.may_guess && is_clear && evidence > plain_evidence;
    if (given.duration_s * baud < 2 * shortest_frame_symbols)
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
    // A clock makes one line, and flags make many at odd rates, so only the likeliest of those
    // counts.
    const auto is_odd_guess = [&](const hypothesis& one) {
        return given.is_weak && !one.clock.is_common && !one.fit.is_good();
    };
    bool has_odd_guess = false;
    for (const hypothesis& one : seen.hypotheses) {
        const hypothesis& best = seen.hypotheses[0];
        const size_t room =
            given.thinks_again ? most_hypotheses : 1 + (given.may_guess && one.clock.is_clear);
        const bool has_room =
            one.needs_no_clock || (count < room && !(is_odd_guess(one) && has_odd_guess));
        // Bits that repeat fit half their rate as well, and may hide what tells modulations apart.
        const bool is_alike =
            given.thinks_again && !given.is_weak && &one != &best &&
            (best.fit.is_good() ? one.fit.is_repetitive && one.sender.baud == 2 * best.sender.baud
                                : best.clock.is_clear && best.clock.is_common &&
                                      one.sender.baud == best.sender.baud);
        if (!is_alike && !(has_room && (one.fit.is_good() || is_worth_a_guess(one, best, given))))
            continue;
        has_odd_guess |= is_odd_guess(one);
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
