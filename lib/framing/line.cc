// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/line.h"

#include "framing/stages.h"

#include <sstream>

namespace gr::skystation::framing {

line line::read(settings& keys)
{
    std::string names = keys.text("line_code");
    std::replace_if(
        names.begin(), names.end(), [](char one) { return one == ',' || one == ';'; }, ' ');
    std::istringstream words(names);
    line code;
    for (std::string name; words >> name;) {
        enum { none, inverted, differential, nrzi, g3ruh, manchester };
        const size_t which = settings::index_in(
            "line_code", name, {"none", "inverted", "differential", "NRZI", "G3RUH", "Manchester"});
        if (code.is_differential && (which == differential || which == nrzi))
            settings::refuse("line_code", "only one differential code or NRZI can be undone");
        code.is_inverted ^= which == inverted || which == nrzi;
        code.is_differential |= which == differential || which == nrzi;
        code.is_g3ruh |= which == g3ruh;
        code.is_manchester |= which == manchester;
    }
    return code;
}

bool line::is_like(const line& other) const
{
    return is_differential == other.is_differential && is_g3ruh == other.is_g3ruh &&
           is_manchester == other.is_manchester;
}

fec::bits line::encode(const fec::bits& data) const
{
    fec::bits sent;
    uint8_t level = 0;
    uint32_t history = 0;
    for (uint8_t bit : data) {
        level = (is_differential ? level : 0) ^ bit ^ is_inverted;
        history = history << 1 | (is_g3ruh ? (level ^ history >> 11 ^ history >> 16) & 1 : level);
        sent.push_back(history & 1);
        if (is_manchester)
            sent.push_back(~history & 1);
    }
    return sent;
}

void line::decode(const fec::llrs& heard, fec::llrs& decoded) const
{
    const size_t done = decoded.size(), context = std::min(done, memory_symbols);
    if (!is_manchester && !is_g3ruh && !is_differential) {
        decoded.insert(decoded.end(), heard.begin() + done, heard.end());
        return;
    }
    fec::llrs soft(memory_symbols + heard.size() - done);
    std::copy(heard.begin() + done - context, heard.end(), soft.begin() + memory_symbols - context);
    fec::llrs given(soft.size());
    const auto pass = [&](size_t memory, auto combine) {
        given.swap(soft);
        const float* from = given.data();
        float* to = soft.data();
#pragma omp simd
        for (size_t n = memory; n < given.size(); ++n)
            to[n] = combine(from + n);
    };
    const ptrdiff_t step = width();
    if (is_manchester)
        pass(1, [](const float* now) { return now[-1] - *now; });
    if (is_g3ruh)
        pass(17 * step, [=](const float* now) {
            return soft_xor(*now, soft_xor(now[-12 * step], now[-17 * step]));
        });
    if (is_differential)
        pass(step, [=](const float* now) { return soft_xor(*now, now[-step]); });
    decoded.insert(decoded.end(), soft.begin() + memory_symbols, soft.end());
}

} // namespace gr::skystation::framing
