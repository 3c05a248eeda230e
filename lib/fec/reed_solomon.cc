// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/reed_solomon.h"

#include <algorithm>
#include <utility>

namespace gr::skystation::fec {
namespace {

constexpr uint16_t log_of_zero = 511;
constexpr uint8_t dual_basis[] = {0x7b, 0xaf, 0x99, 0xfa, 0x86, 0xec, 0xef, 0x8d};

//! Products modulo 255, by which logarithms are raised to powers.
const auto multiples = [] {
    std::array<std::array<uint8_t, 255>, 255> products;
    for (size_t one = 0; one < 255; ++one)
        for (size_t other = 0; other < 255; ++other)
            products[one][other] = static_cast<uint8_t>(one * other % 255);
    return products;
}();

} // namespace

reed_solomon::reed_solomon(const family& kind, size_t parity_bytes)
    : d_kind(kind), d_parity_bytes(parity_bytes)
{
    d_log[0] = log_of_zero;
    for (unsigned power = 0, value = 1; power < 255; ++power) {
        d_exp[power] = d_exp[power + 255] = static_cast<uint8_t>(value);
        d_log[value] = static_cast<uint16_t>(power);
        value = value << 1 ^ (value & 0x80 ? kind.field : 0);
    }
    for (unsigned value = 0; value < 256; ++value) {
        for (unsigned bit = 0; bit < 8; ++bit)
            if (value >> bit & 1)
                d_to_air[value] ^= kind.is_dual ? dual_basis[bit] : 1 << bit;
        d_from_air[d_to_air[value]] = static_cast<uint8_t>(value);
    }
    for (size_t n = 0; n < parity_bytes; ++n) {
        d_root_logs[n] = d_log[root(kind.first_root + n)];
        multiply(d_generator, root(kind.first_root + n));
    }
}

bytes reed_solomon::parity_of(const bytes& data) const
{
    bytes rest(d_parity_bytes + 1);
    const size_t count = d_kind.pads_before_parity ? longest_word - d_parity_bytes : data.size();
    for (size_t n = 0; n < count; ++n) {
        const uint8_t feedback = rest[0] ^ (n < data.size() ? d_from_air[data[n]] : 0);
        for (size_t k = 0; k < d_parity_bytes; ++k)
            rest[k] = rest[k + 1] ^ times(feedback, d_generator.terms[k + 1]);
    }
    rest.pop_back();
    for (uint8_t& byte : rest)
        byte = d_to_air[byte];
    return rest;
}

void reed_solomon::extend(syndromes& so_far, uint8_t byte) const
{
    const uint8_t value = d_from_air[byte];
    for (size_t n = 0, count = d_parity_bytes; n < count; ++n)
        so_far[n] = d_exp[d_log[so_far[n]] + d_root_logs[n]] ^ value;
}

reed_solomon::syndromes reed_solomon::syndromes_of(const bytes& word) const
{
    syndromes found{};
    for (size_t n = 0; n < word.size(); ++n) {
        if (d_kind.pads_before_parity && n + d_parity_bytes == word.size())
            for (size_t zeros = longest_word - word.size(); zeros; --zeros)
                extend(found, 0);
        extend(found, word[n]);
    }
    return found;
}

size_t reed_solomon::power_of(size_t index, size_t length) const
{
    const bool precedes_zeros = d_kind.pads_before_parity && index + d_parity_bytes < length;
    return (precedes_zeros ? longest_word : length) - 1 - index;
}

//! By 1 + root · x.
void reed_solomon::multiply(polynomial& product, uint8_t root) const
{
    for (size_t n = ++product.degree; n > 0; --n)
        product.terms[n] ^= times(root, product.terms[n - 1]);
}

//! The divisor is a factor, and its constant term is 1.
reed_solomon::polynomial reed_solomon::quotient(polynomial of, const polynomial& divisor) const
{
    of.degree -= divisor.degree;
    for (size_t n = 1; n <= of.degree; ++n)
        for (size_t k = 1; k <= std::min(n, divisor.degree); ++k)
            of.terms[n] ^= times(divisor.terms[k], of.terms[n - k]);
    return of;
}

uint8_t reed_solomon::evaluate(const polynomial& of, unsigned log_x) const
{
    uint8_t sum = 0;
    for (unsigned n = 0, log_power = 0; n <= of.degree; ++n) {
        sum ^= d_exp[d_log[of.terms[n]] + log_power];
        log_power += log_x;
        log_power -= log_power >= 255 ? 255 : 0;
    }
    return sum;
}

//! Grows the erasures' locator into that of all errata.
reed_solomon::polynomial reed_solomon::berlekamp_massey(const syndromes& found,
                                                        polynomial locator) const
{
    const size_t erased = locator.degree;
    // Logarithms are kept beside the terms, so that each product takes one look at a table.
    using logarithms = std::array<uint16_t, most_parity_bytes + 2>;
    logarithms reversed, terms, earlier;
    for (size_t n = 0; n < d_parity_bytes; ++n)
        reversed[d_parity_bytes - 1 - n] = d_log[found[n]];
    for (size_t n = 0; n < terms.size(); ++n)
        terms[n] = d_log[locator.terms[n]];
    earlier = terms;
    size_t earlier_degree = erased;
    unsigned log_earlier_discrepancy = 0;
    for (size_t step = erased, shift = 1; step < d_parity_bytes; ++step, ++shift) {
        const uint16_t* latest = &reversed[d_parity_bytes - 1 - step];
        uint8_t discrepancy = 0;
        for (size_t n = 0; n <= locator.degree; ++n)
            discrepancy ^= d_exp[terms[n] + latest[n]];
        if (!discrepancy)
            continue;
        const logarithms before = terms;
        unsigned log_ratio = d_log[discrepancy] + 255 - log_earlier_discrepancy;
        log_ratio -= log_ratio >= 255 ? 255 : 0;
        for (size_t n = 0, count = earlier_degree + 1; n < count; ++n)
            terms[n + shift] = d_log[locator.terms[n + shift] ^= d_exp[earlier[n] + log_ratio]];
        if (2 * locator.degree <= step + erased) {
            earlier_degree = std::exchange(locator.degree, step + erased + 1 - locator.degree);
            earlier = before;
            log_earlier_discrepancy = d_log[discrepancy];
            shift = 0;
        }
    }
    return locator;
}

size_t reed_solomon::fewest_errors(const syndromes& found) const
{
    return berlekamp_massey(found, {}).degree;
}

std::optional<size_t> reed_solomon::correct(bytes& word, const syndromes& found,
                                            const std::vector<size_t>& erasures) const
{
    polynomial of_erasures;
    for (size_t index : erasures)
        multiply(of_erasures, root(power_of(index, word.size())));
    const polynomial locator = berlekamp_massey(found, of_erasures);
    if (2 * locator.degree > d_parity_bytes + erasures.size())
        return std::nullopt;

    const auto log_inverse = [&](size_t index) {
        return d_log[root(255 - power_of(index, word.size()))];
    };
    const polynomial of_errors = quotient(locator, of_erasures);
    std::vector<size_t> errata = erasures; // Chien's search finds the others
    if (of_errors.degree) {
        // Each term is stepped through all the places at once, which leaves no chain of lookups.
        std::array<uint8_t, longest_word> sums;
        sums.fill(of_errors.terms[0]);
        for (size_t n = 1; n <= of_errors.degree; ++n) {
            const uint8_t* scaled = &d_exp[d_log[of_errors.terms[n]]];
            const auto& logs = multiples[(255 - d_kind.step) * n % 255];
            for (size_t power = 0, end = power_of(0, word.size()); power <= end; ++power)
                sums[power] ^= scaled[logs[power]];
        }
        for (size_t index = 0; index < word.size() && errata.size() < locator.degree; ++index)
            if (!sums[power_of(index, word.size())] &&
                std::find(erasures.begin(), erasures.end(), index) == erasures.end())
                errata.push_back(index);
    }
    if (errata.size() < locator.degree)
        return std::nullopt;

    polynomial evaluator{{}, locator.degree}, slope{{}, locator.degree}; // Forney's formula
    for (size_t n = 0; n < locator.degree; ++n) {
        for (size_t k = 0; k <= n; ++k)
            evaluator.terms[n] ^= times(locator.terms[k], found[n - k]);
        slope.terms[n] = n % 2 ? 0 : locator.terms[n + 1];
    }
    for (size_t index : errata) {
        const unsigned log_x = log_inverse(index);
        const unsigned log_factor =
            (log_x * (d_kind.first_root + 254) + 255 - d_log[evaluate(slope, log_x)]) % 255;
        word[index] ^= d_to_air[d_exp[d_log[evaluate(evaluator, log_x)] + log_factor]];
    }
    return locator.degree - erasures.size();
}

} // namespace gr::skystation::fec
