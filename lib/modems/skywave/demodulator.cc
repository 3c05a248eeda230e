// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/demodulator.h"

namespace gr::skystation::skywave {
namespace {

constexpr float certain_llr = 20;

//! A block's bits are spread over all of its time, so its frames are given a share each.
void report(std::vector<heard_block>& heard, std::vector<dsp::soft_run>& runs)
{
    for (heard_block& block : heard) {
        block.frames.resize(std::max<size_t>(block.frames.size(), 1)); // to show its symbols
        const double share_s = block.kind.length() / baud / block.frames.size();
        for (const bytes& frame : block.frames) {
            dsp::soft_run& run = runs.emplace_back();
            for (size_t n = 0; n < 8 * frame.size(); ++n)
                run.bits.push_back(frame[n / 8] >> (7 - n % 8) & 1 ? certain_llr : -certain_llr);
            run.detector = block.kind.number() / most_slots;
            run.continues = false;
            run.start_s = std::max(block.start_s, 0.0) + (&frame - block.frames.data()) * share_s;
            run.bit_s = share_s / std::max<size_t>(run.bits.size(), 1);
            run.snr_db = block.snr_db;
            run.freq_hz = block.freq_hz;
            run.symbols.swap(block.symbols);
        }
    }
}

} // namespace

void demodulator::push(const dsp::sample* samples, size_t count, std::vector<dsp::soft_run>& runs)
{
    push_antennas(std::vector(d_antennas, samples).data(), count, runs);
}

void demodulator::push_antennas(const dsp::sample* const* antennas, size_t count,
                                std::vector<dsp::soft_run>& runs)
{
    std::vector<heard_block> heard;
    d_receiver.push(antennas, count, heard);
    report(heard, runs);
}

void demodulator::flush(std::vector<dsp::soft_run>& runs)
{
    std::vector<heard_block> heard;
    d_receiver.flush(heard);
    report(heard, runs);
}

std::string mode_name(int detector)
{
    constexpr const char* suffixes[] = {"", "-alamouti", "-2streams"};
    const auto kind = block_kind::numbered(detector * most_slots % block_kind::count);
    return "skywave" + std::to_string(kind.gear_number) + suffixes[static_cast<int>(kind.sending)];
}

} // namespace gr::skystation::skywave
