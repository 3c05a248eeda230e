// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/alignment.h"

#include <algorithm>
#include <utility>

namespace gr::skystation::combining {
namespace {

constexpr size_t most_offsets = 3, most_trials = 12;
constexpr double same_baud_ratio = 0.05;
//! Two sound cards and a satellite's motion together seldom make clocks drift apart faster.
constexpr double most_drift = 300e-6;
constexpr double least_reach_symbols = 2, most_reach_symbols = 24;
// Unrelated symbols reach so many nats once in e to that power.
constexpr double adding_nats = 5, following_nats = 20, aligning_nats = 40;
//! Frames with one preamble and header agree for most of their length, and differ in the rest.
constexpr double weight_of_doubt = 4;
constexpr double worth_of_phase = 3;
constexpr double snr_of_a_signal = 0.6;
// A search asks for twice the SNR after so many places have been tried, and that fades in a time.
constexpr double places_per_doubling = 10e6, places_per_trial = 30e3, fading_s = 5;
constexpr double fresh_s = 2, stale_s = 20;

bool has_same_baud(const stretch& one, const stretch& other)
{
    return std::abs(one.baud() - other.baud()) < same_baud_ratio * one.baud();
}

} // namespace

//! The chunk is compared along with its two neighbours.
std::optional<counterpart> alignment::find(const stretch& own, ptrdiff_t first,
                                           const stretches& others, const offset& tried) const
{
    const ptrdiff_t middle = first + chunk_symbols / 2, lead = middle - (first - chunk_symbols);
    const double middle_s = own.time_s(middle);
    const double drift_symbols = most_drift * std::abs(middle_s - tried.measured_at_s) * own.baud();
    const auto reach =
        static_cast<ptrdiff_t>(std::min(least_reach_symbols + drift_symbols, most_reach_symbols));
    const std::vector<float> beliefs = own.beliefs(middle - lead, 2 * lead);
    std::optional<counterpart> best;
    for (const auto& other : others) {
        if (!has_same_baud(own, *other))
            continue;
        const ptrdiff_t expected = other->index_at(middle_s + tried.seconds);
        if (expected < other->begin() - chunk_symbols / 4 ||
            expected > other->end() + chunk_symbols / 4)
            continue;
        agreement fit = compare(beliefs, *other, expected - lead, reach, chunk_symbols);
        const double offset_s = other->time_s(fit.first + lead) - middle_s;
        fit.first += chunk_symbols;
        // Where none agrees, the one that disagrees most has the most to say.
        const auto rank = [](const counterpart& one) {
            const double nats = one.fit.evidence_nats;
            return std::pair(nats > adding_nats,
                             std::abs(nats) * (one.is_coherent ? worth_of_phase : 1));
        };
        const counterpart found{other.get(), fit, offset_s,
                                own.has_trace(middle) &&
                                    other->has_trace(fit.first + chunk_symbols / 2)};
        if (!best || rank(found) > rank(*best))
            best = found;
    }
    return best;
}

double alignment::trial_nats(const stretch& own, ptrdiff_t first, const stretches& others,
                             const offset& tried) const
{
    double sum = 0;
    for (ptrdiff_t at = first - trial_symbols; at <= first + trial_symbols; at += 3 * chunk_symbols)
        if (at >= own.begin() && at < own.end())
            if (const auto found = find(own, at, others, tried))
                sum +=
                    found->fit.evidence_nats * (found->fit.evidence_nats < 0 ? weight_of_doubt : 1);
    return sum;
}

//! Searching is dear, so the more of it there has been, the clearer a signal has to be.
bool alignment::is_worth_a_search(const stretch& own, ptrdiff_t first)
{
    const double time_s = own.time_s(first);
    if (time_s > d_surveyed_s)
        d_searched *= std::exp((std::exchange(d_surveyed_s, time_s) - time_s) / fading_s);
    const bool is_aligned = !d_offsets.empty() && time_s < d_offsets[0].measured_at_s + fresh_s;
    return std::min(own.snr(first), own.snr(first + probe::symbols - 1)) >
           snr_of_a_signal * std::exp2(d_searched / places_per_doubling + 2 * is_aligned);
}

void alignment::survey(const stretch& own, ptrdiff_t first, const stretches& others, double skew_s)
{
    if (!is_worth_a_search(own, first))
        return;
    for (const offset& known : d_offsets)
        if (const auto found = find(own, first, others, known);
            found && found->fit.evidence_nats > following_nats)
            return;
    const probe sought(own, first);
    if (sought.is_periodic())
        return;

    const double time_s = own.time_s(first);
    std::vector<sighting> seen;
    for (const auto& other : others)
        if (has_same_baud(own, *other))
            d_searched += sought.search(*other, other->index_at(time_s - skew_s),
                                        other->index_at(time_s + skew_s), seen);
    std::stable_sort(seen.begin(), seen.end(), [](const sighting& one, const sighting& next) {
        return one.excess > next.excess;
    });

    std::vector<offset> tried;
    const auto is_same_as = [&](const offset& one) {
        return [&own, one](const offset& other) {
            return std::abs(one.seconds - other.seconds) * own.baud() < least_reach_symbols;
        };
    };
    std::optional<offset> best;
    double best_nats = aligning_nats;
    for (auto one = seen.begin(); one != seen.end() && tried.size() < most_trials; ++one) {
        const offset next{one->in->time_s(one->first) - time_s, time_s};
        if (std::any_of(tried.begin(), tried.end(), is_same_as(next)))
            continue;
        tried.push_back(next);
        d_searched += places_per_trial;
        if (const double nats = trial_nats(own, first, others, next); nats > best_nats) {
            best_nats = nats;
            best = next;
        }
    }
    if (best && std::none_of(d_offsets.begin(), d_offsets.end(), is_same_as(*best))) {
        d_offsets.resize(std::min(d_offsets.size(), most_offsets - 1));
        d_offsets.push_back(*best);
    }
}

std::optional<counterpart> alignment::follow(const stretch& own, ptrdiff_t first,
                                             const stretches& others)
{
    std::optional<counterpart> best;
    auto used = d_offsets.end();
    for (auto known = d_offsets.begin(); known != d_offsets.end(); ++known) {
        const auto found = find(own, first, others, *known);
        if (found && found->fit.evidence_nats > (best ? best->fit.evidence_nats : adding_nats)) {
            best = found;
            used = known;
        }
        const bool is_sure =
            best && best->fit.evidence_nats > following_nats && !best->fit.is_contradicted;
        if (is_sure || own.snr(first) < snr_of_a_signal)
            break;
    }
    if (best && best->fit.is_distinct && best->fit.evidence_nats > following_nats) {
        *used = {best->offset_s, own.time_s(first)};
        std::rotate(d_offsets.begin(), used, used + 1);
        if (d_offsets.back().measured_at_s < own.time_s(first) - stale_s)
            d_offsets.pop_back();
    }
    return best;
}

} // namespace gr::skystation::combining
