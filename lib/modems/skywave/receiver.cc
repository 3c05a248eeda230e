// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/receiver.h"

#include <numeric>

namespace gr::skystation::skywave {
namespace {

// In symbols.
constexpr int hop = 128;
constexpr int known_length = preamble_length + header_length;
constexpr int longest_block = known_length + most_slots * slot_length;
constexpr int carrier_hold = gap_length + 3 * hop + reach;

// Log-likelihood ratios. Noise gives the best of all headers about 7.
constexpr float possible_header = 6, certain_header = 16, worth_decoding = 13;
constexpr float rival_margin = 8; // a header this far behind the best is not followed
constexpr size_t most_rivals = 4;

constexpr double widest_search_hz = 5000;

double checked(double sample_rate_hz, double centre_hz, double search_hz)
{
    check_sample_rate(sample_rate_hz, centre_hz);
    dsp::require(search_hz >= 0 && search_hz <= widest_search_hz,
                 "the carrier search must be from 0 to 5000 Hz");
    return std::min(search_hz, sample_rate_hz / 2);
}

} // namespace

receiver::receiver(double sample_rate_hz, double centre_hz, double search_hz, int antennas)
    : d_centre_hz(centre_hz),
      d_search_hz(checked(sample_rate_hz, centre_hz, search_hz)),
      d_input(sample_rate_hz, centre_hz, d_search_hz, antennas)
{
}

void receiver::push(const dsp::sample* const* antennas, size_t count,
                    std::vector<heard_block>& heard)
{
    d_input.push(antennas, count);
    while (d_searched + hop + preamble_length <= d_input.symbols_ready())
        step(heard);
    d_input.forget_before(d_searched - longest_block - 2 * taps);
}

void receiver::flush(std::vector<heard_block>& heard)
{
    d_input.flush();
    // The code may make up for the end of a block that is cut short.
    while (d_searched < d_input.symbols_ready() || (!d_candidates.empty() && signal_present()))
        step(heard);
}

void receiver::step(std::vector<heard_block>& heard)
{
    search();
    const int64_t ready = d_searched + preamble_length - reach;
    const auto waits = [&](const detection& each) {
        return each.start.symbol() + known_length > ready;
    };
    const auto due = std::stable_partition(d_detections.begin(), d_detections.end(), waits);
    std::for_each(due, d_detections.end(), [&](const detection& each) { read_header(each.start); });
    d_detections.erase(due, d_detections.end());
    for (; !d_candidates.empty() && d_candidates.front().end() <= ready; d_candidates.pop_front())
        decode(d_candidates.front(), heard);
}

//! Keeps one detection for all the paths of a preamble: the strongest.
void receiver::search()
{
    const int bands = std::max<int>(std::ceil(d_search_hz / search_reach_hz), 1);
    const double reach_hz = d_search_hz / bands;
    std::vector<detection> found;
    for (int band = 0; band < bands; ++band) {
        const double offset_hz = (2 * band + 1) * reach_hz - d_search_hz;
        d_search.search(d_input, {2 * d_searched, offset_hz}, hop, reach_hz, found);
    }
    d_searched += hop;
    for (const detection& fresh : found) {
        const auto same = std::find_if(d_detections.begin(), d_detections.end(), [&](auto& old) {
            return std::abs(old.start.symbol() - fresh.start.symbol()) <= reach;
        });
        if (same == d_detections.end())
            d_detections.push_back(fresh);
        else if (fresh.strength > same->strength)
            *same = fresh;
    }
}

std::vector<signal> receiver::samples_of(const arrival& start, int length)
{
    return d_input.read({start.halves - 2 * reach, start.offset_hz}, length + taps - 1);
}

//! A header in a fade leaves several kinds possible. Their pilots will tell.
void receiver::read_header(const arrival& start)
{
    const std::vector<signal> samples = decorrelated(samples_of(start, known_length));
    const kind_test test(samples);
    const std::vector<float> evidence = test.headers(samples);
    std::vector<int> numbers(evidence.size());
    std::iota(numbers.begin(), numbers.end(), 0);
    std::partial_sort(numbers.begin(), numbers.begin() + most_rivals, numbers.end(),
                      [&](int a, int b) { return evidence[a] > evidence[b]; });
    const float least = std::max(possible_header, evidence[numbers[0]] - rival_margin);
    for (size_t rank = 0; rank < most_rivals && evidence[numbers[rank]] >= least; ++rank) {
        const candidate block{start, block_kind::numbered(numbers[rank]), test};
        if (evidence[numbers[rank]] >= certain_header)
            d_busy_until = std::max(d_busy_until, block.end() + carrier_hold);
        const auto ends_later = [&](const candidate& other) { return other.end() > block.end(); };
        d_candidates.insert(std::find_if(d_candidates.begin(), d_candidates.end(), ends_later),
                            block);
    }
}

void receiver::decode(const candidate& block, std::vector<heard_block>& heard)
{
    const int64_t since_last = block.start.symbol() - d_decoded_until - gap_length;
    if (since_last < -taps)
        return;
    std::vector<signal> samples = samples_of(block.start, block.kind.length());
    if (block.test.whole_block(block.kind, decorrelated(samples)) < worth_decoding)
        return;
    decoded_block found = d_decoder.decode(block.kind, std::move(samples));
    const auto freq_hz = static_cast<float>(d_centre_hz + block.start.offset_hz + found.shift_hz);
    heard.push_back({block.kind,
                     block.start.halves / 2.0 / baud,
                     found.snr_db,
                     freq_hz,
                     {},
                     std::move(found.symbols)});
    if (!found.payload)
        return;
    heard.back().frames = d_unpacker.unpack(*found.payload, since_last <= taps);
    d_decoded_until = block.end();
    d_busy_until = std::max(d_busy_until, block.end() + carrier_hold);
}

} // namespace gr::skystation::skywave
