// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/joiner.h"

namespace gr::skystation::fsk {
namespace {

constexpr float detection_threshold = 2.7f;
constexpr float sure_mer = 1.4f * mer_profile::of_flags;
constexpr int most_held_cells = 4;
// Scores are logarithms of MER.
constexpr float seam_cost = 0.7f;
//! Settles ties, as in a preamble, for the detection that has seen more of the frame.
constexpr float newer_bonus = 0.02f;
constexpr float out_of_reach = -1e3f;
constexpr size_t overlap_bits = 4;

//! The cell after a signal is due too, since it may hold the closing flag.
bool is_due(const mer_profile& mer, int cell, bool can_wait)
{
    if (can_wait)
        return std::min(mer.at(cell - 1), mer.around(cell - 2)) > sure_mer;
    return std::max(mer.around(cell), mer.around(cell - 2)) > detection_threshold;
}

//! The bits from `first` to `end`, turned to fit the crossings that the last window had there.
dsp::phase_trace joined_part(const dsp::phase_trace& whole, size_t first, size_t end,
                             std::vector<dsp::sample>& overlap)
{
    dsp::sample turn = 1e-20f;
    for (size_t n = 0; n < overlap.size(); ++n)
        turn += overlap[n] * std::conj(whole.crossings[4 * first + n]);
    turn /= std::abs(turn);
    dsp::phase_trace part{{&whole.crossings[4 * first], &whole.crossings[4 * (end + overlap_bits)]},
                          whole.turns};
    for (dsp::sample& one : part.crossings)
        one *= turn;
    overlap.assign(part.crossings.end() - 4 * overlap_bits, part.crossings.end());
    part.crossings.resize(4 * (end - first));
    return part;
}

} // namespace

void joiner::add(std::vector<detection> detections, double window_start, double centre_hz,
                 std::vector<dsp::soft_run>& runs)
{
    for (detection& found : detections) {
        stream& bits = d_streams[found.detector];
        bits.candidates.push_back({std::move(found), window_start, centre_hz, 0});
    }
    for (auto& [detector, bits] : d_streams) {
        const cell_range cells = due_cells(bits, window_start);
        const std::vector<size_t> chosen = winners(bits.candidates, cells);
        for (size_t begin = 0, end = 1; end <= chosen.size(); ++end)
            if (end == chosen.size() || chosen[end] != chosen[begin]) {
                pass_on(bits, bits.candidates[chosen[begin]],
                        {cells.begin + int(begin), cells.begin + int(end)}, runs);
                begin = end;
            }
        const auto is_new = [](const candidate& one) { return one.first_cell == 0; };
        bits.candidates.erase(bits.candidates.begin(),
                              std::find_if(bits.candidates.begin(), bits.candidates.end(), is_new));
        for (candidate& kept : bits.candidates)
            kept.first_cell = -cell_of(d_shape.block_bits());
    }
}

void joiner::add_block(detection found, double window_start, double centre_hz,
                       std::vector<dsp::soft_run>& runs)
{
    stream& bits = d_streams[found.detector];
    // A new stream starts early: its signal may have been too short to notice in the last window.
    const bool is_new = bits.last_bit < window_start + d_shape.block_begin - chunk_bits / 2;
    pass_on(bits, {std::move(found), window_start, centre_hz, 0},
            {is_new ? 1 : cell_of(d_shape.block_begin), cell_of(d_shape.block_end)}, runs);
}

//! A window's outermost cells are not to be trusted.
bool joiner::covers(const candidate& one, int cell) const
{
    const int own_cell = cell - one.first_cell;
    return own_cell > 0 && own_cell < cell_of(d_shape.bits) - 1 && one.found.scope.holds(own_cell);
}

//! Noise or doubtful bits at the block's end are held back: the next window may know better.
cell_range joiner::due_cells(const stream& bits, double window_start) const
{
    if (bits.candidates.empty())
        return {};
    const double next_cell = std::round((bits.last_bit - window_start) / chunk_bits);
    const int begin = static_cast<int>(std::max(next_cell, bits.candidates[0].first_cell + 1.0));
    const int block_end = cell_of(d_shape.block_end);
    const bool has_news = bits.candidates.back().first_cell == 0;
    for (int cell = block_end - 1; cell >= begin; --cell)
        for (const candidate& one : bits.candidates) {
            const bool can_wait = has_news && cell >= block_end - most_held_cells;
            if (covers(one, cell) && is_due(one.found.mer, cell - one.first_cell, can_wait))
                return {begin, cell + 1};
        }
    return {};
}

//! For each cell, the index of a candidate: the best sequence, by a Viterbi search.
std::vector<size_t> joiner::winners(const std::vector<candidate>& candidates,
                                    cell_range cells) const
{
    const size_t count = candidates.size();
    std::vector<size_t> chosen(cells.size()), came_from(chosen.size() * count);
    if (count < 2 || chosen.empty())
        return chosen;
    std::vector<float> scores(count);
    const auto leader = [&] {
        return static_cast<size_t>(std::max_element(scores.begin(), scores.end()) - scores.begin());
    };
    for (size_t step = 0; step < chosen.size(); ++step) {
        const int cell = cells.begin + static_cast<int>(step);
        const size_t best = leader();
        const float over_seam = scores[best] - seam_cost;
        for (size_t n = 0; n < count; ++n) {
            const candidate& one = candidates[n];
            const float figure = std::max(one.found.mer.at(cell - one.first_cell), 2.0f);
            came_from[step * count + n] = scores[n] < over_seam ? best : n;
            scores[n] = std::max(scores[n], over_seam) +
                        (covers(one, cell) ? std::log(figure) + newer_bonus * n : out_of_reach);
        }
    }
    for (size_t step = chosen.size(), n = leader(); step-- > 0; n = came_from[step * count + n])
        chosen[step] = n;
    return chosen;
}

void joiner::pass_on(stream& bits, const candidate& winner, cell_range cells,
                     std::vector<dsp::soft_run>& runs) const
{
    const detection& found = winner.found;
    const auto time_of = [&](int cell) { return double(cell - winner.first_cell) * chunk_bits; };
    const auto first_after = [&](double time) {
        return std::upper_bound(found.times.begin(), found.times.end(), time) - found.times.begin();
    };
    const double last_bit = bits.last_bit - winner.window_start;
    dsp::soft_run& run = runs.emplace_back();
    run.continues = time_of(cells.begin) - last_bit < chunk_bits / 2;
    const auto first = first_after(run.continues ? last_bit + 0.5 : time_of(cells.begin));
    const auto end = first_after(time_of(cells.end));
    run.bits.assign(found.soft.begin() + first, found.soft.begin() + end);
    if (found.trace.crossings.size() > 4 * (end + overlap_bits))
        run.trace = joined_part(found.trace, first, end, bits.next_crossings);
    run.detector = found.detector;
    run.more_in_batch = true;
    run.start_s = (winner.window_start + found.times[first] - 0.5) / d_baud;
    run.bit_s = (found.times[end] - found.times[first]) / (end - first) / d_baud;
    run.snr_db = static_cast<float>(dsp::to_db(found.snr));
    run.freq_hz = static_cast<float>(winner.centre_hz + found.frequency * d_baud);
    bits.last_bit = winner.window_start + found.times[end - 1];
}

} // namespace gr::skystation::fsk
