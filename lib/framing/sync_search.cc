// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/sync_search.h"

#include "dsp/power.h"
#include "dsp/vectorised.h"
#include "framing/evidence.h"

#include <cstring>
#include <optional>

namespace gr::skystation::framing {
namespace {

// A match costs only time: a frame must still pass its checks. The first test passes one position
// in 500, and the second one in 2^(bits + size / 8). A search for everything asks for more, and
// most of all where no code could mend as many errors as the word may have.
constexpr double told_hard_test_bits = 8.8, blind_hard_test_bits = 11,
                 blind_hard_test_share = 0.375;
constexpr double told_soft_test_bits = 8, blind_soft_test_bits = 12;
// An hour at 9600 baud has 2^26 positions and polarities. Most framings give far more than this.
constexpr double told_evidence_bits = 30, blind_evidence_bits = 38;
// Without the preamble's help, a search would spend most of its time on chance matches.
constexpr double blind_lead_bits = 19;
// Random bits at 9600 baud give a named framing's sync word so well a few times in an hour.
constexpr double told_sure_bits = 24, blind_sure_bits = 29;

search_plan::pattern pattern_of(const bits& symbols, size_t step, bool is_blind,
                                bool has_strong_code)
{
    const size_t size = symbols.size();
    const double hard_test_bits = !is_blind || size < 32 ? told_hard_test_bits
                                  : has_strong_code      ? blind_hard_test_bits
                                                         : blind_hard_test_share * size;
    int most_errors = 0;
    while (word_evidence_bits(size, most_errors + 1) >= hard_test_bits)
        ++most_errors;
    // Noise reaches a squared correlation c less often than (1 - c)^(size / 2).
    const double soft_bits = (is_blind ? blind_soft_test_bits : told_soft_test_bits) + size / 8.0;
    const auto correlation = static_cast<float>(1 - std::exp2(-2 * soft_bits / size));
    llrs signs;
    for (uint8_t bit : symbols)
        signs.push_back(bit ? 1 : -1);
    return {fec::word_of(symbols.data(), size), size, step, signs, most_errors, correlation, {}};
}

//! The first item that `matches`, which is added if there is none.
template <typename Item, typename Test>
Item& find_or_add(std::vector<Item>& items, const Item& added, Test matches)
{
    const auto found = std::find_if(items.begin(), items.end(), matches);
    return found == items.end() ? items.emplace_back(added) : *found;
}

constexpr size_t block = 64; // positions that the first test takes at once
constexpr size_t spare_room = 2048;

//! The first test. Notes the positions at which a word, whose groups have these distances, or its
//! inverse has at most so many errors. The arrays run on to a whole block.
SKYSTATION_VECTORISED
void find_near(const uint8_t* const* groups, size_t group_count, size_t count, size_t word_bits,
               size_t most_errors, std::vector<size_t>& near)
{
    using bytes32 [[gnu::aligned(1), gnu::may_alias]] = uint8_t __attribute__((vector_size(32)));
    const auto least_far = static_cast<uint8_t>(most_errors + 1);
    const auto far_range =
        static_cast<uint8_t>(word_bits - std::min<size_t>(word_bits, 2 * least_far));
    for (size_t first = 0; first < count; first += block) {
        bytes32 low{}, high{};
        for (size_t n = 0; n < group_count; ++n) {
            low += *reinterpret_cast<const bytes32*>(groups[n] + first);
            high += *reinterpret_cast<const bytes32*>(groups[n] + first + 32);
        }
        const auto low_is_near = low - least_far > far_range,
                   high_is_near = high - least_far > far_range;
        const auto is_either = low_is_near | high_is_near;
        uint64_t any[4], marks[block / 8];
        std::memcpy(any, &is_either, sizeof any);
        if (!(any[0] | any[1] | any[2] | any[3]))
            continue;
        std::memcpy(marks, &low_is_near, 32);
        std::memcpy(marks + 4, &high_is_near, 32);
        for (size_t n = 0; n < block / 8; ++n)
            for (uint64_t rest = marks[n] & 0x0101010101010101; rest; rest &= rest - 1)
                if (const size_t at = first + 8 * n + __builtin_ctzll(rest) / 8; at < count)
                    near.push_back(at);
    }
}

SKYSTATION_VECTORISED
void slice(const float* soft, size_t count, uint8_t* hard)
{
#pragma omp simd
    for (size_t n = 0; n < count; ++n)
        hard[n] = soft[n] > 0;
}

//! The latest of the group's bits is its lowest.
SKYSTATION_VECTORISED
void measure_distances(const uint8_t* hard, size_t count, ptrdiff_t step, size_t group_bits,
                       uint8_t value, uint8_t* distances)
{
    using bytes32 [[gnu::aligned(1), gnu::may_alias]] = uint8_t __attribute__((vector_size(32)));
    for (size_t first = 0; first < count; first += 32) {
        bytes32 sum{};
        for (size_t bit = 0; bit < group_bits; ++bit) {
            const uint8_t wanted = value >> bit & 1;
            sum += *reinterpret_cast<const bytes32*>(hard + first - bit * step) ^ wanted;
        }
        *reinterpret_cast<bytes32*>(distances + first) = sum;
    }
}

//! The second test, of the word that would start here.
std::optional<sync_match> soft_match(const llrs& soft, ptrdiff_t start, ptrdiff_t step,
                                     const search_plan::pattern& sought)
{
    const size_t size = sought.size, missed = start < 0 ? (step - 1 - start) / step : 0;
    const size_t count = size - missed;
    const float *heard = &soft[start + missed * step], *signs = &sought.signs[missed];
    std::array<float, 64> gathered;
    if (step > 1) {
        for (size_t n = 0; n < count; ++n)
            gathered[n] = heard[n * step];
        heard = gathered.data();
    }
    const float sum = dsp::dot(heard, signs, count);
    if (!(sum * sum > sought.least_correlation * dsp::energy_of(heard, count) * size))
        return std::nullopt;
    size_t errors = 0;
    for (size_t n = 0; n < count; ++n)
        errors += heard[n] * signs[n] < 0;
    return sync_match{&sought, start, sum < 0, (sum < 0 ? count - errors : errors) + missed / 2};
}

} // namespace

search_plan::search_plan(const std::vector<scheme>& all, bool is_blind)
    : schemes(all),
      is_blind(is_blind),
      least_evidence_bits(is_blind ? blind_evidence_bits : told_evidence_bits),
      least_lead_bits(is_blind ? blind_lead_bits : 0),
      sure_lead_bits(is_blind ? blind_sure_bits : told_sure_bits)
{
    for (size_t n = 0; n < schemes.size(); ++n) {
        const bits preamble = schemes[n].preamble_of(preamble_bits / 8);
        preambles.push_back(fec::word_of(&preamble.back() + 1 - preamble_bits, preamble_bits));
        if (!schemes[n].packets)
            continue;
        const line& code = schemes[n].line_code;
        const line& shared =
            find_or_add(lines, code, [&](const line& one) { return one.is_like(code); });
        const auto line_index = static_cast<size_t>(&shared - lines.data());
        size_t sync_index = 0;
        for (const sync_word& word : schemes[n].packets->sync_words()) {
            const size_t step = word.stride * code.width();
            lane& own = find_or_add(lanes, {line_index, step, {}}, [&](const lane& one) {
                return one.line == line_index && one.step == step;
            });
            const pattern sought =
                pattern_of(word.symbols, step, is_blind, schemes[n].has_strong_code());
            find_or_add(own.patterns, sought, [&](const pattern& one) {
                return one.word == sought.word && one.size == sought.size;
            }).listeners.push_back({n, sync_index++});
            longest_span = std::max(longest_span, step * sought.size);
        }
    }
}

sync_match match_at(const llrs& soft, ptrdiff_t start, const search_plan::pattern& sought)
{
    float sum = 0;
    size_t against = 0, missed = 0;
    for (size_t n = 0, at = start; n < sought.size; ++n, at += sought.step) {
        const float agreement = at < soft.size() ? soft[at] * sought.signs[n] : 0;
        sum += agreement;
        against += agreement < 0;
        missed += agreement == 0;
    }
    return {&sought, start, sum < 0,
            (sum < 0 ? sought.size - missed - against : against) + missed / 2};
}

sync_search::sync_search(const search_plan::lane& lane)
    : d_lane(&lane),
      d_group_bits(lane.patterns.size() > 4 ? 4 : 2),
      d_context(64 * lane.step),
      d_bits(d_context),
      d_distances(1 << d_group_bits, std::vector<uint8_t>(d_context))
{
    restart();
}

void sync_search::restart()
{
    d_end = d_context;
    std::fill_n(d_bits.begin(), d_context, 0);
    // Before the first symbol, half of the bits are taken as wrong.
    for (std::vector<uint8_t>& distances : d_distances)
        std::fill_n(distances.begin(), d_context, d_group_bits / 2);
}

void sync_search::add_distances(const llrs& soft, size_t first)
{
    const size_t count = soft.size() - first;
    const bool is_full = d_end > d_context + spare_room;
    const auto make_room = [&](std::vector<uint8_t>& array) {
        if (is_full)
            std::copy_n(&array[d_end - d_context], d_context, array.begin());
        array.resize(std::max(array.size(), (is_full ? d_context : d_end) + count + block));
    };
    make_room(d_bits);
    std::for_each(d_distances.begin(), d_distances.end(), make_room);
    d_end = is_full ? d_context : d_end;
    slice(&soft[first], count, &d_bits[d_end]);
    for (size_t value = 0; value < d_distances.size(); ++value)
        measure_distances(&d_bits[d_end], count, d_lane->step, d_group_bits,
                          static_cast<uint8_t>(value), &d_distances[value][d_end]);
    d_end += count;
}

std::vector<sync_match> sync_search::search(const llrs& soft, size_t first)
{
    add_distances(soft, first);
    const size_t step = d_lane->step, count = soft.size() - first;
    std::vector<sync_match> matches;
    std::vector<size_t> near;
    for (const search_plan::pattern& sought : d_lane->patterns) {
        // The first bits of a word that fill no group are left to the second test.
        const size_t group_count = sought.size / d_group_bits;
        std::array<const uint8_t*, 32> groups;
        for (size_t n = 0, bit = 0; n < group_count; ++n, bit += d_group_bits)
            groups[n] = &d_distances[sought.word >> bit & (d_distances.size() - 1)]
                                    [d_end - count - bit * step];
        near.clear();
        find_near(groups.data(), group_count, count, group_count * d_group_bits, sought.most_errors,
                  near);
        for (size_t n : near)
            if (auto match = soft_match(soft, first + n - (sought.size - 1) * step, step, sought))
                matches.push_back(*match);
    }
    return matches;
}

} // namespace gr::skystation::framing
