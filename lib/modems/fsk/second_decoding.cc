// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/second_decoding.h"

#include "framing/scheme.h"
#include "modems/fsk/coded_trellis.h"

#include <algorithm>

namespace gr::skystation::fsk {
namespace {

constexpr double kept_symbols = 8000;  // The longest frame has 4,208.
constexpr size_t header_symbols = 128; // The sync word and the size tag are not coded.
constexpr size_t shortest_block_symbols = 1280;

double median(std::vector<double> values)
{
    std::nth_element(values.begin(), values.begin() + values.size() / 2, values.end());
    return values[values.size() / 2];
}

} // namespace

void second_decoding::note(const std::vector<dsp::soft_run>& runs)
{
    for (const dsp::soft_run& run : runs) {
        while (!d_runs.empty() && d_runs.front().start_s < run.start_s - kept_symbols * run.bit_s)
            d_runs.pop_front();
        if (!run.trace.crossings.empty())
            d_runs.push_back(run);
    }
}

//! It is empty unless the runs hold all of it.
dsp::phase_trace second_decoding::trace_from(double start_s, size_t skipped, size_t count) const
{
    const auto index_in = [&](const dsp::soft_run& run) {
        return std::lround((start_s - run.start_s) / run.bit_s);
    };
    auto run = std::find_if(d_runs.begin(), d_runs.end(), [&](const dsp::soft_run& one) {
        return index_in(one) >= 0 && index_in(one) < static_cast<long>(one.bits.size());
    });
    if (run == d_runs.end())
        return {};
    const size_t first = 4 * (index_in(*run) + skipped), end = first + 4 * count;
    std::vector<dsp::sample> crossings;
    std::vector<double> centres, shifts;
    for (; run != d_runs.end() && crossings.size() < end; ++run) {
        fec::append(crossings, run->trace.crossings);
        centres.push_back((run->trace.turns[0] + run->trace.turns[1]) / 2);
        shifts.push_back(run->trace.turns[1] - run->trace.turns[0]);
    }
    if (crossings.size() < end)
        return {};
    const double centre = median(centres), shift = median(shifts);
    return {{crossings.begin() + first, crossings.begin() + end},
            {centre - shift / 2, centre + shift / 2}};
}

std::optional<framing::frame> second_decoding::retry(const framing::soft_frame& failure,
                                                     const framing::deframer& judge) const
{
    const size_t first = failure.first + header_symbols;
    if (failure.result != framing::outcome::too_many_errors || failure.heard.framing != "usp" ||
        failure.symbols.size() < first + shortest_block_symbols)
        return std::nullopt;
    const dsp::phase_trace trace =
        trace_from(failure.heard.start_s, header_symbols, failure.symbols.size() - first);
    if (trace.crossings.empty())
        return std::nullopt;
    const fec::bits sync = framing::scheme("usp", failure.heard.options).sync_bits();
    float agreement = 0;
    for (size_t n = 0; n < sync.size(); ++n)
        agreement += failure.symbols[failure.first + n] * (sync[n] ? 1 : -1);

    framing::soft_frame again = failure;
    const fec::llrs block = detect_coded(trace, fec::ccsds_code, agreement < 0);
    std::transform(block.begin(), block.end(), again.symbols.begin() + first,
                   [&](float symbol) { return agreement < 0 ? -symbol : symbol; });
    std::optional<framing::frame> frame = judge.check(again);
    if (frame)
        frame->checked = std::max(frame->checked, framing::check::corrected);
    return frame;
}

} // namespace gr::skystation::fsk
