// SPDX-License-Identifier: GPL-3.0-or-later
#include "ax25/deframer.h"

namespace gr::skystation::ax25 {
namespace {

constexpr size_t remembered_frames = 64; // far more than one detector can lag behind another

bool overlap(const frame& one, const frame& other)
{
    const double shared_s = std::min(one.end_s, other.end_s) - std::max(one.start_s, other.start_s);
    return shared_s > std::min(one.end_s - one.start_s, other.end_s - other.start_s) / 2;
}

} // namespace

deframer::deframer(bool scrambled, size_t repair_patterns)
    : d_scrambled(scrambled), d_repair_patterns(repair_patterns)
{
}

frame_finder& deframer::finder(int detector)
{
    return d_finders.try_emplace(detector, d_scrambled).first->second;
}

void deframer::push(const dsp::soft_run& run, std::vector<frame>& frames)
{
    std::vector<frame> clean;
    finder(run.detector).push(run, clean);
    for (frame& found : clean)
        accept(std::move(found));
    if (!run.more_in_batch)
        end_batch(frames);
}

void deframer::push(const uint8_t* bits, size_t count, double bit_s, std::vector<frame>& frames)
{
    finder(0).push(bits, count, bit_s, frames);
    finder(0).settle();
}

//! A clean frame is known by its bytes. One that needs repair may come out differently, so it gives
//! way to any frame at the same time on the same channel.
bool deframer::was_heard(const frame& candidate) const
{
    const bool is_doubtful = candidate.data.empty() || candidate.repaired_bits;
    return std::any_of(d_recent.rbegin(), d_recent.rend(), [&](const frame& heard) {
        const bool other_channel = std::abs(heard.freq_hz - candidate.freq_hz) > heard.baud;
        return overlap(heard, candidate) &&
               (heard.data == candidate.data || (is_doubtful && !other_channel));
    });
}

void deframer::accept(frame found)
{
    if (was_heard(found))
        return;
    if (d_recent.size() == remembered_frames)
        d_recent.pop_front();
    d_recent.push_back(found);
    d_batch.push_back(std::move(found));
}

void deframer::end_batch(std::vector<frame>& frames)
{
    for (auto& [detector, bits] : d_finders) {
        for (const suspect& where : bits.suspects())
            if (d_repair_patterns && !was_heard(bits.describe(where.bits)))
                if (auto mended = bits.repair(where, d_repair_patterns))
                    accept(std::move(*mended));
        bits.settle();
    }
    std::stable_sort(d_batch.begin(), d_batch.end(),
                     [](const frame& one, const frame& other) { return one.end_s < other.end_s; });
    std::move(d_batch.begin(), d_batch.end(), std::back_inserter(frames));
    d_batch.clear();
}

} // namespace gr::skystation::ax25
