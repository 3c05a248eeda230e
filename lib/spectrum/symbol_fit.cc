// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/symbol_fit.h"

#include "dsp/least_squares.h"
#include "dsp/oscillator.h"
#include "dsp/power.h"

#include <numeric>

namespace gr::skystation::spectrum {
namespace {

using dsp::sample;

constexpr double filter_bauds = 1.35;
constexpr size_t least_chunks = 4;
constexpr float open_eye = 0.75f; // A chunk of noise passes it about one time in fifty.
constexpr float most_repeated = 0.85f, least_single = 0.25f; // Random bits have 0.5 of each.
constexpr float most_baseband_changes = 0.7f; // The sign of a carrier in audio changes more often.
constexpr double most_offset_bauds = 0.12;    // MSK would pass for BPSK a quarter of a baud away.

//! A waveform at the centre of each symbol and half a symbol later. Its imaginary part is error.
using half_symbols = std::vector<sample>;

half_symbols sample_twice(const series& signal, const std::vector<double>& places, double baud)
{
    half_symbols values;
    for (double place : places) {
        values.push_back(interpolate(signal, place));
        values.push_back(interpolate(signal, place + signal.rate_hz / baud / 2));
    }
    return values;
}

//! Two levels, which change from chunk to chunk as a carrier drifts and fades.
struct eye {
    float middle, opening; //!< The levels are the middle plus and minus the opening.
    float share;
};

eye eye_of(const sample* values, bool is_balanced)
{
    float middle = 0, opening = 0;
    for (size_t n = 0; n < least_symbols && !is_balanced; ++n)
        middle += values[2 * n].real() / least_symbols;
    for (int pass = 0; pass < 3 && !is_balanced; ++pass) {
        float sums[2] = {}, counts[2] = {1e-9f, 1e-9f};
        for (size_t n = 0; n < least_symbols; ++n) {
            const bool is_high = values[2 * n].real() > middle;
            sums[is_high] += values[2 * n].real();
            ++counts[is_high];
        }
        middle = (sums[0] / counts[0] + sums[1] / counts[1]) / 2;
    }
    float power = 1e-30f;
    for (size_t n = 0; n < least_symbols; ++n) {
        opening += std::abs(values[2 * n].real() - middle) / least_symbols;
        power += std::norm(values[2 * n] - middle) / least_symbols;
    }
    return {middle, opening, opening * opening / power};
}

//! The share of the changes that another follows `lag` bits later.
float repeated(const float* changes, size_t count, size_t lag)
{
    return dsp::dot(changes, changes + lag, count - lag) /
           (std::reduce(changes, changes + count - lag) + 1e-3f);
}

enum class content { too_fast, repetitive, data };

//! Some bits must stand alone between two changes, as none does when a signal is read too fast. And
//! to be data, they must somewhere not repeat as a preamble does.
content content_of(const std::vector<float>& bits, float most_changes)
{
    std::vector<float> changes(bits.size());
    for (size_t n = 1; n < changes.size(); ++n)
        changes[n] = bits[n] != bits[n - 1];
    constexpr size_t window = least_chunks * least_symbols;
    float sum = 0, count = 0;
    for (size_t first = 0; first + window <= changes.size(); first += least_symbols) {
        size_t period = 1;
        while (period <= 16 && repeated(&changes[first], window, period) < most_repeated)
            ++period;
        if (period > 16)
            sum += repeated(&changes[first], window, 1), ++count;
    }
    const float singles = count ? sum / count : repeated(changes.data(), changes.size(), 1);
    if (singles <= least_single)
        return content::too_fast;
    return count && singles < most_changes ? content::data : content::repetitive;
}

//! The share of the power that the bits explain, through the best pulse of four symbols.
float explained_share(const half_symbols& values, const std::vector<float>& bits)
{
    constexpr size_t taps = 4;
    const size_t count = bits.size() - taps;
    dsp::normal_equations<taps> equations;
    for (size_t row = 0; row < taps; ++row)
        for (size_t column = 0; column <= row; ++column)
            equations.products[row][column] = dsp::dot(&bits[row], &bits[column], count);
    double explained = 0;
    std::vector<float> target(count);
    for (size_t half : {0, 1}) {
        for (size_t n = 0; n < count; ++n)
            target[n] = values[2 * (n + 1) + half].real();
        for (size_t row = 0; row < taps; ++row)
            equations.with_target[row] = dsp::dot(&bits[row], target.data(), count);
        const auto pulse = equations.solve();
        explained = std::inner_product(pulse.begin(), pulse.end(), equations.with_target.begin(),
                                       explained);
    }
    return static_cast<float>(explained / dsp::energy_of(&values[2], 2 * count));
}

//! Fits the longest run of chunks whose eye is open. The fit's frequencies are the levels'.
symbol_fit fit_levels(const half_symbols& values, double baud, bool is_balanced)
{
    std::vector<eye> eyes;
    size_t best_end = 0, best_count = 0;
    for (size_t first = 0, run = 0; first + 2 * least_symbols <= values.size();
         first += 2 * least_symbols) {
        eyes.push_back(eye_of(&values[first], is_balanced));
        run = eyes.back().share > open_eye ? run + 1 : 0;
        if (run > best_count)
            best_count = run, best_end = eyes.size();
    }
    if (best_count < least_chunks)
        return {};

    symbol_fit fit;
    half_symbols levelled;
    std::vector<float> bits;
    for (size_t chunk = best_end - best_count; chunk < best_end; ++chunk) {
        for (size_t n = 2 * chunk * least_symbols; n < 2 * (chunk + 1) * least_symbols; ++n)
            levelled.push_back((values[n] - eyes[chunk].middle) / eyes[chunk].opening);
        fit.offset_hz += eyes[chunk].middle / best_count;
        fit.deviation_hz += eyes[chunk].opening / best_count;
    }
    for (size_t n = 0; n < levelled.size(); n += 2)
        bits.push_back(levelled[n].real() > 0 ? 1 : -1);
    fit.when = {(best_end - best_count) * least_symbols / baud, best_end * least_symbols / baud};
    const content held = content_of(bits, is_balanced ? most_repeated : most_baseband_changes);
    fit.share = held == content::data ? explained_share(levelled, bits) : 0;
    fit.is_repetitive = held == content::repetitive;
    return fit;
}

//! Turns BPSK onto the real axis, by the phase of its square around each symbol. Returns its mean
//! frequency in cycles a symbol.
double remove_carrier(half_symbols& values)
{
    constexpr size_t block = 8; // Their square has a phase, and turns little meanwhile.
    const size_t count = values.size() / 2;
    std::vector<sample> squares(count);
    sample turn = 0;
    for (size_t n = 0; n < count; ++n) {
        squares[n] = values[2 * n] * values[2 * n];
        turn += n ? squares[n] * std::conj(squares[n - 1]) : 0;
    }
    const double cycles = std::arg(turn) / dsp::two_pi / 2;
    dsp::mix(values.data(), values.data(), values.size(), 0, -cycles / 2);
    dsp::mix(squares.data(), squares.data(), count, 0, -2 * cycles);
    sample last = 1;
    for (size_t first = 0; first < count; first += block) {
        const size_t end = std::min(first + block, count);
        sample phase =
            std::polar(1.0f, -std::arg(std::reduce(&squares[first], squares.data() + end)) / 2);
        last = (phase * std::conj(last)).real() < 0 ? -phase : phase;
        for (size_t n = 2 * first; n < 2 * end; ++n)
            values[n] *= last;
    }
    return cycles;
}

} // namespace

symbol_fit fit_bpsk(observation& seen, double baud)
{
    const span band = span_around(seen.offset_hz, filter_bauds * baud);
    const series signal = seen.samples.band(band, 4 * baud);
    half_symbols values = sample_twice(signal, symbol_places(lag_product(signal, 0), baud), baud);
    const double cycles = remove_carrier(values);
    if (std::abs(cycles) > most_offset_bauds)
        return {};
    symbol_fit fit = fit_levels(values, baud, true);
    fit.offset_hz = cycles * baud;
    fit.deviation_hz = 0;
    // What the filter left out is not explained either.
    const span whole = span_around(seen.offset_hz, std::max(seen.width_hz, band.width_hz()));
    fit.share *= seen.samples.power_and_centre_hz(band).first /
                 seen.samples.power_and_centre_hz(whole).first;
    return fit;
}

symbol_fit fit_two_levels(const excerpt& audio, double baud)
{
    const series signal = audio.band(span_around(0, filter_bauds * baud), 4 * baud);
    // Only the band around half the rate shows the clock, and it has no offset to disturb that.
    series timing = audio.band(span_around(baud / 2, baud / 2), 4 * baud);
    level(timing);
    dsp::mix(timing.samples.data(), timing.samples.data(), timing.samples.size(), 0,
             audio.nearest_bin_hz(baud / 2) / timing.rate_hz);
    for (sample& value : timing.samples)
        value *= value;
    symbol_fit fit =
        fit_levels(sample_twice(signal, symbol_places(timing, baud), baud), baud, false);
    fit.offset_hz *= audio.rms();
    fit.deviation_hz *= audio.rms();
    return fit;
}

} // namespace gr::skystation::spectrum
