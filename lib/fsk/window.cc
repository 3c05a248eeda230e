// SPDX-License-Identifier: GPL-3.0-or-later
#include "fsk/window.h"

namespace gr::skystation::fsk {
namespace {

constexpr int bits_behind = 256;
constexpr double block_s = 0.08;
constexpr double ahead_s = 0.11;

int whole_chunks(double bits, int least, int most)
{
    return std::clamp(static_cast<int>(std::lround(bits / chunk_bits)), least, most) * chunk_bits;
}

} // namespace

window_shape::window_shape(double baud)
    : block_begin(bits_behind),
      block_end(block_begin + whole_chunks(block_s * baud, 1, 16)),
      bits(block_end + whole_chunks(ahead_s * baud, 3, 8))
{
}

float window_shape::taper(float time) const
{
    const float outside = std::max({block_begin - time, time - block_end, 0.0f});
    return 1 - 0.8f * outside / bits_behind;
}

bool window_shape::near_block(float time) const
{
    constexpr int margin = 2 * chunk_bits;
    return time > block_begin - margin && time < block_end + margin;
}

void block_joiner::add(const hearing& heard, double window_start, double centre_hz,
                       std::vector<dsp::soft_run>& runs)
{
    d_signal_present = heard.signal_at_end;
    const size_t continuing = d_last_bit.size();
    d_last_bit.resize(heard.detections.size());
    for (size_t detector = 0; detector < heard.detections.size(); ++detector) {
        const detection& found = heard.detections[detector];
        const auto first_after = [&](double time) {
            return std::upper_bound(found.times.begin(), found.times.end(), time) -
                   found.times.begin();
        };
        dsp::soft_run& run = runs.emplace_back();
        run.continues = detector < continuing;
        const auto first = first_after(run.continues ? d_last_bit[detector] - window_start + 0.5
                                                     : d_shape.block_begin);
        const auto end = first_after(d_shape.block_end);
        run.bits.assign(found.soft.begin() + first, found.soft.begin() + end);
        run.detector = static_cast<int>(detector);
        run.more_in_batch = detector + 1 < heard.detections.size();
        run.start_s = (window_start + found.times[first] - 0.5) / d_baud;
        run.bit_s = (found.times[end] - found.times[first]) / (end - first) / d_baud;
        run.snr_db = static_cast<float>(dsp::to_db(found.snr));
        run.freq_hz = static_cast<float>(centre_hz + found.frequency * d_baud);
        d_last_bit[detector] = window_start + found.times[end - 1];
    }
}

} // namespace gr::skystation::fsk
