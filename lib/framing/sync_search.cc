// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/sync_search.h"

#include "dsp/power.h"
#include "dsp/vectorised.h"
#include "framing/evidence.h"

#include <optional>

namespace gr::skystation::framing {
namespace {

// A match costs only time: a frame must still pass its checks. The first test passes one position
// in 500, and the second one in 2^(bits + size / 8). A search for everything asks for more.
constexpr double hard_test_bits = 8.8;
constexpr double told_soft_test_bits = 8, blind_soft_test_bits = 12;
// An hour at 9600 baud has 2^26 positions and polarities. Most framings give far more than this.
constexpr double told_evidence_bits = 30, blind_evidence_bits = 38;
// Without the preamble's help, a search would spend most of its time on chance matches.
constexpr double blind_lead_bits = 19;
// Random bits at 9600 baud give a named framing's sync word so well a few times in an hour.
constexpr double told_sure_bits = 24, blind_sure_bits = 29;

search_plan::pattern pattern_of(const bits& symbols, size_t step, bool is_blind)
{
    const size_t size = symbols.size();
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

//! The first window from `n` on that is near the word or its inverse; `count` if none is.
SKYSTATION_VECTORISED
size_t next_near(const uint64_t* windows, size_t n, size_t count,
                 const search_plan::pattern& sought)
{
    const uint64_t word = sought.word, mask = ~uint64_t{0} >> (64 - sought.size);
    const unsigned least_far = sought.most_errors + 1, far_range = sought.size - 2 * least_far;
#pragma GCC unroll 4
    for (; n < count; ++n)
        if (__builtin_popcountll((windows[n] ^ word) & mask) - least_far > far_range)
            break;
    return n;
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
            const pattern sought = pattern_of(word.symbols, step, is_blind);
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

std::vector<sync_match> sync_search::search(const llrs& soft, size_t first)
{
    const size_t step = d_lane->step, count = soft.size() - first;
    d_windows.resize(step + count);
    for (size_t n = 0; n < count; ++n)
        d_windows[step + n] = d_windows[n] << 1 | (soft[first + n] > 0);
    const uint64_t* windows = d_windows.data() + step;

    std::vector<sync_match> matches;
    for (const search_plan::pattern& sought : d_lane->patterns)
        for (size_t n = 0; (n = next_near(windows, n, count, sought)) < count; ++n)
            if (auto match = soft_match(soft, first + n - (sought.size - 1) * step, step, sought))
                matches.push_back(*match);
    d_windows.erase(d_windows.begin(), d_windows.end() - step);
    return matches;
}

} // namespace gr::skystation::framing
