// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/retuning.h"

#include "dsp/oscillator.h"
#include "spectrum/clocks.h"

#include <numeric>

namespace gr::skystation::spectrum {
namespace {

using dsp::sample;

constexpr double most_baud = 5000;      // Faster demodulators follow the steps on their own.
constexpr float least_coherence = 0.5f; // of each side; noise has 0.13
constexpr double least_step_sigmas = 5.5;
constexpr double least_step_bauds = 0.018; // the demodulators follow smaller ones

struct frequency_step {
    double time_s, size_hz;
};

struct symbol {
    double position; // in samples
    sample value;
};

//! The samples where the power of BPSK peaks, or where the symbols of FSK meet.
std::vector<symbol> sample_symbols(const series& signal, double baud, bool is_fsk)
{
    series timing = lag_product(signal, is_fsk ? std::lround(signal.rate_hz / baud) : 0);
    for (sample& value : timing.samples)
        value = is_fsk ? -value : value;
    std::vector<symbol> symbols;
    for (double place : symbol_places(timing, baud))
        symbols.push_back({place, interpolate(signal, place)});
    return symbols;
}

//! Phasors whose angle is `fold` times each symbol's turn. With the right `fold`, the data turn
//! them by whole circles, and only the frequency is left.
std::vector<sample> folded(const std::vector<float>& turns, float fold)
{
    std::vector<float> scaled(turns.size());
    std::transform(turns.begin(), turns.end(), scaled.begin(),
                   [&](float one) { return one * fold; });
    return dsp::phasors(scaled);
}

float best_fsk_fold(const std::vector<float>& turns)
{
    float best = 0, best_sum = 0;
    for (float fold = 1.1f; fold < 3.2f; fold *= 1.08f) { // indices from 0.4 to 1
        const std::vector<sample> phasors = folded(turns, fold);
        float sum = 0;
        for (auto next = phasors.begin(); phasors.end() - next >= least_symbols;
             next += least_symbols)
            sum += std::norm(std::reduce(next, next + least_symbols));
        if (sum > best_sum)
            best = fold, best_sum = sum;
    }
    return best;
}

std::vector<frequency_step> find_steps(const excerpt& input, keying kind, double baud)
{
    const bool is_fsk = kind == keying::frequency;
    const series signal = input.band(span_around(0, (is_fsk ? 1.5 : 1.15) * baud), 4 * baud);
    const std::vector<symbol> symbols = sample_symbols(signal, baud, is_fsk);
    const auto count = static_cast<ptrdiff_t>(symbols.size()) - 1;
    if (count < 3 * least_symbols)
        return {};
    std::vector<float> turns(count); // from each symbol to the next
    for (ptrdiff_t n = 0; n < count; ++n)
        turns[n] = std::arg(symbols[n + 1].value * std::conj(symbols[n].value)) / dsp::two_pi;
    const float fold = is_fsk ? best_fsk_fold(turns) : 2;
    const std::vector<sample> phasors = folded(turns, fold);
    std::vector<sample> sums(count + 1);
    std::partial_sum(phasors.begin(), phasors.end(), sums.begin() + 1);

    // What two frequencies that meet at each symbol explain, beyond what one does.
    const auto left = [&](ptrdiff_t n) { return sums[n] - sums[n - least_symbols]; };
    const auto right = [&](ptrdiff_t n) { return sums[n + least_symbols] - sums[n]; };
    const auto size = [](sample value) { return std::sqrt(std::norm(value)); };
    std::vector<float> gains(count + 1);
    for (ptrdiff_t n = least_symbols; n + least_symbols <= count; ++n)
        gains[n] = size(left(n)) + size(right(n)) - size(left(n) + right(n));

    std::vector<frequency_step> steps;
    for (ptrdiff_t n = least_symbols; n + least_symbols <= count; ++n) {
        const float* here = &gains[n];
        if (here[0] <= here[-1] || here[0] < here[1] ||
            std::max_element(here - least_symbols, here + least_symbols) != here)
            continue;
        const double coherence = std::min(size(left(n)), size(right(n))) / least_symbols;
        const double angle = std::arg(right(n) * std::conj(left(n)));
        const double sigma = std::sqrt((1 / (coherence * coherence) - 0.999) / least_symbols);
        const double cycles = angle / dsp::two_pi / fold; // They are those of one symbol.
        if (coherence < least_coherence || std::abs(angle) < least_step_sigmas * sigma ||
            std::abs(cycles) < least_step_bauds)
            continue;
        steps.push_back({symbols[n].position / signal.rate_hz, cycles * baud});
    }
    return steps;
}

//! It keeps the mean frequency.
void undo(const std::vector<frequency_step>& steps, series& signal)
{
    double offset_hz = 0, turns = 0;
    for (const frequency_step& step : steps)
        offset_hz -= step.size_hz * (1 - step.time_s / signal.duration_s());
    size_t done = 0;
    const auto turn_until = [&](double time_s) {
        const size_t end = std::clamp<ptrdiff_t>(std::lround(time_s * signal.rate_hz), done,
                                                 signal.samples.size());
        sample* first = signal.samples.data() + done;
        turns = dsp::mix(first, first, end - done, turns, -offset_hz / signal.rate_hz);
        done = end;
    };
    for (const frequency_step& step : steps) {
        turn_until(step.time_s);
        offset_hz += step.size_hz;
    }
    turn_until(signal.duration_s());
}

} // namespace

bool remove_steps(series& signal, keying kind, double baud)
{
    if (baud > most_baud || signal.duration_s() * baud < 3 * least_symbols)
        return false;
    const std::vector<frequency_step> steps = find_steps(excerpt(signal), kind, baud);
    if (!steps.empty())
        undo(steps, signal);
    return !steps.empty();
}

} // namespace gr::skystation::spectrum
