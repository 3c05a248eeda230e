// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/detection.h"

namespace gr::skystation::fsk {
namespace {

constexpr int least_burst_cells = 3;
constexpr float gate_margin = 0.7f; // an estimate over a few chunks is seldom this far too low

//! A guess that fits one transmitter may also fit the next one, but much less well.
bool explains(const mer_profile& mer, int cell)
{
    if (mer.at(cell) == mer_profile::of_flags) // as well as such bits ever are
        return true;
    return std::min(mer.at(cell), mer.around(cell)) > std::max(3.5f, 0.3f * mer.near_block());
}

} // namespace

mer_profile::mer_profile(const std::vector<float>& by_chunk, const std::vector<float>& times,
                         const window_shape& shape)
    : d_by_cell(cell_of(shape.bits))
{
    size_t chunk = 0;
    for (int cell = 0; cell < cells(); ++cell) {
        while (chunk + 1 < by_chunk.size() &&
               times[(chunk + 1) * chunk_bits] < (cell + 0.5f) * chunk_bits)
            ++chunk;
        d_by_cell[cell] = by_chunk[chunk];
    }
    for (int cell = 0; cell < cells(); ++cell)
        if (shape.near_block((cell + 0.5f) * chunk_bits))
            d_near_block = std::max(d_near_block, around(cell));
}

bool weak_gate::update(const std::vector<float>& snrs, double weakest_snr,
                       const window_shape& shape)
{
    const bool has_signal = *std::max_element(snrs.begin() + cell_of(shape.block_begin) / 2,
                                              snrs.end() - 4) > gate_margin * weakest_snr;
    d_bits_left = has_signal ? hang_bits : std::max(d_bits_left - shape.block_bits(), 0);
    return d_bits_left > 0;
}

cell_range longest_unexplained(const window_result& result, const window_shape& shape)
{
    const auto is_explained = [&](int cell) {
        return std::any_of(result.detections.begin(), result.detections.end(),
                           [&](const detection& found) { return explains(found.mer, cell); });
    };
    cell_range longest, current;
    for (int cell = 0; cell < cell_of(shape.bits); ++cell) {
        current = {is_explained(cell) ? cell + 1 : current.begin, cell + 1};
        if (current.size() > longest.size() && current.begin <= cell_of(shape.block_end) &&
            current.end > cell_of(shape.block_begin))
            longest = current;
    }
    return longest.size() < least_burst_cells ? cell_range{} : longest;
}

} // namespace gr::skystation::fsk
