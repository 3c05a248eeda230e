// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/frame.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::skystation::framing {
namespace {

constexpr double largest_mean_llr = 100; // It stands for a signal with no noise, and for hard bits.
constexpr int calibration_rounds = 12;
constexpr ptrdiff_t largest_shift = 128;

} // namespace

size_t tally::sync_words() const { return std::reduce(by_outcome.begin(), by_outcome.end()); }

void soft_frame::calibrate()
{
    // The symbols are taken as ±level in Gaussian noise, which expectation-maximisation fits. The
    // magnitudes' own mean and variance would overrate a weak signal.
    constexpr size_t enough_symbols = 2048;
    fec::llrs own;
    for (size_t n = first; n < symbols.size(); n += symbols.size() / (2 * enough_symbols) * 2 + 1)
        own.push_back(symbols[n]);
    const double count = own.size() - std::count(own.begin(), own.end(), 0.f);
    double power = 0, scale = INFINITY;
    for (double symbol : own)
        power += symbol * symbol / count;
    if (!(power > 0))
        return;
    for (int round = 0; round < calibration_rounds; ++round) {
        double level = 0;
        for (float symbol : own)
            level +=
                symbol ? symbol * std::tanh(static_cast<float>(scale * symbol / 2)) / count : 0;
        scale = 2 * level / std::max(power - level * level, 2 * power / largest_mean_llr);
    }
    for (float& symbol : symbols)
        symbol = static_cast<float>(symbol * scale);
}

void soft_frame::add(const soft_frame& other)
{
    // Errors can hide the last flags of a preamble, so the two may not begin at the same symbol.
    const ptrdiff_t size = symbols.size(), other_size = other.symbols.size();
    const ptrdiff_t expected = ptrdiff_t(first) - ptrdiff_t(other.first);
    ptrdiff_t offset = expected;
    double best_fit = 0;
    for (ptrdiff_t tried = expected - largest_shift; tried <= expected + largest_shift; ++tried) {
        double fit = 0;
        for (ptrdiff_t n = std::max<ptrdiff_t>(0, -tried); n < std::min(other_size, size - tried);
             ++n)
            fit += other.symbols[n] * symbols[n + tried];
        if (std::abs(fit) > std::abs(best_fit))
            best_fit = fit, offset = tried;
    }
    if (offset + other_size > size) {
        heard.end_s += (offset + other_size - size) / heard.baud;
        symbols.resize(offset + other_size);
    }
    for (ptrdiff_t n = std::max<ptrdiff_t>(0, -offset); n < other_size; ++n)
        symbols[n + offset] += best_fit < 0 ? -other.symbols[n] : other.symbols[n];
}

} // namespace gr::skystation::framing
