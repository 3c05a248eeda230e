// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/deframer.h"

namespace gr::skystation::framing {
namespace {

constexpr size_t remembered_frames = 256; // on a file, one mode can be seconds ahead of another
constexpr double same_baud_ratio = 0.1;   // each clock may be 4% off

bool are_apart(const frame& one, const frame& other)
{
    return std::abs(one.freq_hz - other.freq_hz) > one.baud ||
           std::abs(one.baud - other.baud) > same_baud_ratio * one.baud;
}

} // namespace

bool overlap(const frame& one, const frame& other)
{
    const double shared_s = std::min(one.end_s, other.end_s) - std::max(one.start_s, other.start_s);
    return !std::isnan(other.start_s) &&
           shared_s > std::min(one.end_s - one.start_s, other.end_s - other.start_s) / 2;
}

bool duplicate_filter::was_heard(const frame& candidate) const
{
    if (!(candidate.start_s <= d_latest_end_s)) // also where it has no time
        return false;
    const bool is_verified = !candidate.data.empty() && candidate.checked < check::repaired;
    return std::any_of(d_recent.rbegin(), d_recent.rend(), [&](const frame& heard) {
        return overlap(heard, candidate) &&
               (heard.data == candidate.data || !(is_verified || are_apart(heard, candidate)));
    });
}

bool duplicate_filter::admit(const frame& found)
{
    if (was_heard(found))
        return false;
    if (d_recent.size() == remembered_frames)
        d_recent.pop_front();
    d_recent.push_back(found);
    d_latest_end_s = std::max(d_latest_end_s, found.end_s);
    return true;
}

bool duplicate_filter::knows(const std::string& framing) const
{
    return std::any_of(d_recent.begin(), d_recent.end(),
                       [&](const frame& heard) { return heard.framing == framing; });
}

finder& deframer::finder_for(int detector)
{
    auto& kept = d_finders[detector];
    return *(kept ? kept : kept = d_make_finder());
}

void deframer::push(const dsp::soft_run& run, std::vector<frame>& frames)
{
    finder_for(run.detector).push(run, d_found);
    if (!run.more_in_batch)
        end_batch(frames);
}

void deframer::push(const uint8_t* bits, size_t count, double bit_s, std::vector<frame>& frames)
{
    finder_for(0).push(bits, count, bit_s, d_found);
    end_batch(frames);
}

void deframer::flush(std::vector<frame>& frames)
{
    for (auto& [detector, one] : d_finders)
        one->flush(d_found);
    end_batch(frames);
}

void deframer::end_batch(std::vector<frame>& frames)
{
    const size_t earlier = frames.size();
    for (frame& found : d_found)
        if (d_heard.admit(found))
            frames.push_back(std::move(found));
    d_found.clear();
    for (auto& [detector, one] : d_finders)
        one->end_batch(d_repair_patterns, d_heard, frames);
    std::stable_sort(frames.begin() + earlier, frames.end(),
                     [](const frame& one, const frame& other) { return one.end_s < other.end_s; });
}

} // namespace gr::skystation::framing
