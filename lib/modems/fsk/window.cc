// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/window.h"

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

} // namespace gr::skystation::fsk
