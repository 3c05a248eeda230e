// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/repeats.h"

#include "combining/agreement.h"

#include <algorithm>

namespace gr::skystation::combining {
namespace {

constexpr size_t most_failures = 64, most_repeats = 8;
constexpr ptrdiff_t reach_symbols = 48; // Errors can hide the last flags of a preamble.
constexpr double least_evidence_nats = 30;
//! A true repeat is taken for another frame about once in 50 times.
constexpr double most_doubt_nats = 6.5;
constexpr double same_baud_ratio = 0.05;

} // namespace

bool repeats::kept::is_repeat_of(const kept& other) const
{
    const framing::frame &one = soft.heard, &earlier = other.soft.heard;
    const bool overlap = one.start_s < earlier.end_s && earlier.start_s < one.end_s;
    if (overlap || one.framing != earlier.framing ||
        std::abs(one.baud - earlier.baud) > same_baud_ratio * one.baud)
        return false;
    const ptrdiff_t count = symbols.end() - soft.first;
    const agreement start = compare(symbols.beliefs(soft.first, std::min(count, 3 * chunk_symbols)),
                                    other.symbols, other.soft.first, reach_symbols);
    if (start.is_contradicted)
        return false;
    const agreement all =
        compare(symbols.beliefs(soft.first, count), other.symbols, start.first, 0);
    return !all.is_contradicted && all.evidence_nats > least_evidence_nats;
}

//! The sum of two frames that look alike may pass as one of them. Its bits are then known, which
//! shows the other up more plainly than a second noisy copy could.
bool repeats::kept::bears_out(const framing::soft_frame& total, const framing::frame& frame) const
{
    const auto index_at = [&](double time_s) {
        return std::clamp<ptrdiff_t>(total.first +
                                         std::lround((time_s - total.heard.start_s) * frame.baud),
                                     0, total.symbols.size());
    };
    const ptrdiff_t first = index_at(frame.start_s);
    std::vector<float> sent(total.symbols.begin() + first,
                            total.symbols.begin() + index_at(frame.end_s));
    for (float& symbol : sent)
        symbol = symbol > 0 ? 1 : -1;
    const ptrdiff_t expected = first - total.first + soft.first;
    return compare(sent, symbols, expected, 2 * reach_symbols).doubt_nats < most_doubt_nats;
}

std::optional<repeats::sum> repeats::add(framing::soft_frame failure,
                                         const framing::deframer& judge)
{
    if (failure.first >= failure.symbols.size())
        return std::nullopt;
    kept latest{failure, stretch(failure.heard.baud)};
    latest.symbols.append({failure.symbols});
    std::vector<size_t> added;
    for (size_t n = 0; n < d_failures.size() && added.size() + 1 < most_repeats; ++n) {
        const auto is_repeat = [&](size_t m) { return d_failures[n].is_repeat_of(d_failures[m]); };
        if (!latest.is_repeat_of(d_failures[n]) ||
            !std::all_of(added.begin(), added.end(), is_repeat))
            continue;
        failure.add(d_failures[n].soft);
        added.push_back(n);
        std::optional<framing::frame> frame = judge.check(failure);
        const auto agrees = [&](size_t m) { return d_failures[m].bears_out(failure, *frame); };
        if (frame && frame->checked < framing::check::repaired) {
            if (!latest.bears_out(failure, *frame) ||
                !std::all_of(added.begin(), added.end(), agrees))
                break;
            for (auto used = added.rbegin(); used != added.rend(); ++used)
                d_failures.erase(d_failures.begin() + *used);
            return sum{std::move(*frame), added.size() + 1};
        }
    }
    d_failures.push_front(std::move(latest));
    if (d_failures.size() > most_failures)
        d_failures.pop_back();
    return std::nullopt;
}

} // namespace gr::skystation::combining
