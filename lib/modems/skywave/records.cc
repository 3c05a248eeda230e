// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/records.h"

#include <utility>

namespace gr::skystation::skywave {
namespace {

constexpr size_t label_bytes = 2;
constexpr unsigned is_continued = 0x8000, is_unfinished = 0x4000, length_mask = 0x3fff;

} // namespace

std::vector<block> pack(const std::vector<bytes>& frames, int gear_number, scheme sending)
{
    const size_t most = block_kind{gear_number, sending, most_slots}.payload_bytes() - label_bytes;
    std::vector<block> blocks;
    for (const bytes& frame : frames)
        for (size_t done = 0; done < frame.size();) {
            const size_t needed = frame.size() <= most ? frame.size() : 1;
            if (blocks.empty() || blocks.back().payload.size() + needed > most)
                blocks.push_back({{gear_number, sending, 1}, {}});
            auto& [kind, payload] = blocks.back();
            const size_t count = std::min(frame.size() - done, most - payload.size());
            const unsigned label = count | (done ? is_continued : 0) |
                                   (done + count < frame.size() ? is_unfinished : 0);
            payload.push_back(label >> 8);
            payload.push_back(label & 0xff);
            payload.insert(payload.end(), frame.begin() + done, frame.begin() + done + count);
            done += count;
            while (kind.payload_bytes() < payload.size())
                ++kind.slots;
        }
    return blocks;
}

std::vector<bytes> unpacker::unpack(const bytes& payload, bool follows)
{
    std::vector<bytes> frames;
    bytes earlier = std::exchange(d_unfinished, {});
    for (size_t at = 0; at + label_bytes < payload.size(); follows = false) {
        const unsigned label = payload[at] << 8 | payload[at + 1];
        const size_t begin = at + label_bytes;
        at = begin + (label & length_mask);
        if (at == begin || at > payload.size())
            break;
        if (label & is_continued && (!follows || earlier.empty()))
            continue;
        bytes frame = label & is_continued ? earlier : bytes();
        frame.insert(frame.end(), payload.begin() + begin, payload.begin() + at);
        if (frame.size() > max_frame_bytes)
            continue;
        (label & is_unfinished ? d_unfinished : frames.emplace_back()) = std::move(frame);
    }
    return frames;
}

} // namespace gr::skystation::skywave
