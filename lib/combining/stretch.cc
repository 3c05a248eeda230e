// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/stretch.h"

#include "dsp/oscillator.h"
#include "framing/timeline.h"

#include <algorithm>

namespace gr::skystation::combining {
namespace {

constexpr size_t window_chunks = 4;
constexpr double decision_snr_of_noise = 1.75;
// These SNRs are a symbol's level squared over the variance of its noise.
constexpr double lowest_snr = 0.2, highest_snr = 50;
//! Clicks and slips make a detector sure of wrong symbols, so none is believed further than this.
constexpr float firmest_belief = 0.98f;
constexpr ptrdiff_t least_dropped_symbols = 64 * chunk_symbols; // at a time

//! It is close to tanh(llr / 2).
float belief_in(float llr)
{
    const float half = std::clamp(llr / 2, -3.0f, 3.0f);
    return std::clamp(half * (27 + half * half) / (27 + 9 * half * half), -firmest_belief,
                      firmest_belief);
}

} // namespace

double stretch::chunk::measured_snr() const
{
    if (!(squares > 0))
        return lowest_snr;
    const double squared = magnitudes * magnitudes;
    const double seen = squared / std::max(count * squares - squared, 1e-3 * squared);
    // Decisions fit the noise too, which makes even noise alone seem a signal.
    return std::clamp(seen - decision_snr_of_noise * decision_snr_of_noise / seen, lowest_snr,
                      highest_snr);
}

float stretch::chunk::scale_at(double snr) const
{
    return squares > 0 ? static_cast<float>(2 * std::sqrt(snr * (1 + snr) * count / squares)) : 0;
}

void stretch::append(const dsp::soft_run& run)
{
    const std::vector<float>& symbols = run.bits;
    d_marks.push_back({end(), run.start_s, run.bit_s, run.trace});
    const size_t first = d_heard.size(), size = first + symbols.size();
    d_heard.resize(size);
    d_beliefs.resize(size);
    d_decisions.resize((size + 63) / 64);
    d_chunks.resize((size + chunk_symbols - 1) / chunk_symbols);
    for (size_t n = first; n < size; ++n) {
        const double symbol = d_heard[n] = framing::usable_llr(symbols[n - first]);
        d_decisions[n / 64] |= uint64_t{symbol > 0} << n % 64;
        chunk& own = d_chunks[n / chunk_symbols];
        own.count += 1;
        own.magnitudes += std::abs(symbol);
        own.squares += symbol * symbol;
    }
    const size_t changed = first / chunk_symbols;
    for (size_t n = changed - std::min(changed, window_chunks - 1); n < d_chunks.size(); ++n)
        weigh(n);
}

//! The clearest window that holds the chunk counts, so the noise beside a burst leaves its ends be.
void stretch::weigh(size_t index)
{
    const size_t width = std::min(window_chunks, d_chunks.size());
    chunk& own = d_chunks[index];
    double best_snr = 0;
    for (size_t first = index - std::min(index, width - 1);
         first <= std::min(index, d_chunks.size() - width); ++first) {
        chunk window;
        for (size_t n = first; n < first + width; ++n) {
            window.count += d_chunks[n].count;
            window.magnitudes += d_chunks[n].magnitudes;
            window.squares += d_chunks[n].squares;
        }
        if (const double snr = window.measured_snr(); snr > best_snr) {
            best_snr = snr;
            own.llr_scale = window.scale_at(snr);
        }
    }
    const double es_n0 = best_snr / 2;
    own.trace_weight = static_cast<float>(2 * std::sqrt(es_n0 * (1 + es_n0)));
    own.snr = static_cast<float>(std::min(best_snr, own.measured_snr()));
    const float scale = own.scale_at(own.snr);
    for (size_t n = index * chunk_symbols, end = n + own.count; n < end; ++n)
        d_beliefs[n] = belief_in(scale * d_heard[n]);
}

void stretch::forget(double until_s)
{
    const ptrdiff_t chunks = (std::min(index_at(until_s), end()) - d_begin) / chunk_symbols;
    const ptrdiff_t count = chunks * chunk_symbols;
    if (count < least_dropped_symbols)
        return;
    d_heard.erase(d_heard.begin(), d_heard.begin() + count);
    d_beliefs.erase(d_beliefs.begin(), d_beliefs.begin() + count);
    d_decisions.erase(d_decisions.begin(), d_decisions.begin() + count / 64);
    d_chunks.erase(d_chunks.begin(), d_chunks.begin() + chunks);
    d_begin += count;
    while (d_marks.size() > 1 && d_marks[1].index <= d_begin)
        d_marks.pop_front();
}

std::deque<stretch::mark>::const_iterator stretch::mark_of(ptrdiff_t index) const
{
    return std::prev(std::partition_point(d_marks.begin() + 1, d_marks.end(),
                                          [&](const mark& one) { return one.index <= index; }));
}

bool stretch::has_trace(ptrdiff_t index) const { return !mark_of(index)->trace.crossings.empty(); }

fsk::reception stretch::trace(ptrdiff_t first, ptrdiff_t count, float polarity) const
{
    const int swap = polarity < 0;
    const auto& turns = mark_of(first + count / 2)->trace.turns;
    fsk::reception made{std::vector<fsk::crossing>(count),
                        {dsp::phasor(turns[swap]), dsp::phasor(turns[1 - swap])}};
    auto run = mark_of(first);
    for (ptrdiff_t at = std::max(first, begin()); at < std::min(first + count, end()); ++at) {
        while (std::next(run) != d_marks.end() && std::next(run)->index <= at)
            ++run;
        if (run->trace.crossings.empty())
            continue;
        const float weight = d_chunks[(at - d_begin) / chunk_symbols].trace_weight;
        for (int shape = 0; shape < 4; ++shape) {
            const dsp::sample seen =
                run->trace.crossings[4 * (at - run->index) + (shape ^ 3 * swap)];
            made.crossings[at - first].re[shape] = weight * seen.real();
            made.crossings[at - first].im[shape] = weight * seen.imag();
        }
    }
    return made;
}

double stretch::time_s(ptrdiff_t index) const
{
    const mark& last = *mark_of(index);
    return last.time_s + (index - last.index) * last.symbol_s;
}

ptrdiff_t stretch::index_at(double time_s) const
{
    const mark& last = *std::prev(std::partition_point(
        d_marks.begin() + 1, d_marks.end(), [&](const mark& one) { return one.time_s <= time_s; }));
    return last.index +
           std::llround(std::clamp((time_s - last.time_s) / last.symbol_s, -1e15, 1e15));
}

float stretch::llr(ptrdiff_t index) const
{
    if (index < begin() || index >= end())
        return 0;
    return d_heard[index - d_begin] * d_chunks[(index - d_begin) / chunk_symbols].llr_scale;
}

std::vector<float> stretch::beliefs(ptrdiff_t first, ptrdiff_t count) const
{
    std::vector<float> taken(count);
    const ptrdiff_t from = std::max(first, begin()), to = std::min(first + count, end());
    if (from < to)
        std::copy_n(&d_beliefs[from - d_begin], to - from, &taken[from - first]);
    return taken;
}

float stretch::snr(ptrdiff_t index) const
{
    return index >= begin() && index < end() ? d_chunks[(index - d_begin) / chunk_symbols].snr : 0;
}

} // namespace gr::skystation::combining
