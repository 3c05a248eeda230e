// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/psk/recognition.h"

#include "dsp/power.h"

#include <numeric>

namespace gr::skystation::psk {
namespace {

using dsp::sample;

constexpr double least_width_bauds = 0.7, most_width_bauds = 1.9;
constexpr size_t segment_samples = 2048; // Doppler drift moves a line by about a bin of these.
constexpr float chance_deviations = 5;
//! Each line in the square has this share of the signal's amplitude at most. MSK's have a half.
constexpr float strongest_offset_line = 0.3f;
constexpr float most_likeness = 0.15f; // BPSK and FSK have 0.25 or more, even at an Es/N0 of 0 dB.
constexpr double filter_bauds = 1.35, crystal_error = 5e-4;
//! Two lines that are beyond chance say as much as the clearest clock at a common rate.
constexpr float two_lines_evidence = 5 * spectrum::feature_evidence;

bool suits_width(double baud, double width_hz)
{
    return width_hz > least_width_bauds * baud && width_hz < most_width_bauds * baud;
}

std::optional<double> baud_of_power(spectrum::observation& seen)
{
    if (seen.has_constant_envelope())
        return {};
    const spectrum::clock_line* best = nullptr;
    for (const spectrum::clock_line& line : seen.power_clocks())
        if (line.is_clear && suits_width(line.baud, seen.width_hz) &&
            (!best || line.evidence > best->evidence))
            best = &line;
    return best ? std::optional(best->baud) : std::nullopt;
}

//! OQPSK's square has a line on each side, a baud rate from twice the carrier, and none between.
std::optional<double> baud_of_square(spectrum::observation& seen)
{
    const spectrum::series& signal = seen.filtered();
    const size_t count = signal.samples.size(), size = segment_samples, segments = count / size;
    if (!segments)
        return {};
    std::vector<sample> squared(count);
    for (size_t n = 0; n < count; ++n)
        squared[n] = signal.samples[n] * signal.samples[n];
    std::vector<float> powers = summed_spectrum(squared.data(), count, size);
    std::rotate(powers.begin(), powers.begin() + size / 2, powers.end());

    constexpr ptrdiff_t beside = 24;
    const double bin_hz = signal.rate_hz / size;
    const ptrdiff_t inner = seen.width_hz / most_width_bauds / bin_hz;
    const auto outer =
        std::min<ptrdiff_t>(seen.width_hz / least_width_bauds / bin_hz, size / 2 - beside - 1);
    struct peak {
        ptrdiff_t bin;
        float strength, excess;
    };
    const auto highest = [&](ptrdiff_t low, ptrdiff_t high) {
        peak best{};
        for (ptrdiff_t bin = low; bin <= high; ++bin) {
            const float* at = &powers[size / 2 + bin];
            const float around = std::reduce(at - beside, at + beside + 1) - at[-1] - at[0] - at[1];
            const float noise = around / (2 * beside - 2) + 1e-30f;
            if (at[0] > best.strength * noise)
                best = {bin, at[0] / noise, at[-1] + at[0] + at[1] - 3 * noise};
        }
        return best;
    };
    const peak below = highest(-outer, -inner), above = highest(inner, outer);
    const float chance = 1 + chance_deviations * (1 / std::sqrt(segments) + 1.0f / segments);
    if (std::min(below.strength, above.strength) < chance)
        return {};
    const peak between = highest(below.bin + beside, above.bin - beside);
    const float excess = std::max(below.excess, above.excess);
    const float amplitude = std::sqrt(excess / segments) / size;
    const float power = dsp::energy_of(signal.samples.data(), count) / count;
    if ((between.strength > chance && between.excess > excess) ||
        amplitude > strongest_offset_line * power)
        return {};
    return (above.bin - below.bin) * bin_hz / 2;
}

//! A burst may be too short to show those lines, but OQPSK's phase moves twice in each symbol.
std::optional<double> baud_of_phase(spectrum::observation& seen)
{
    if (seen.has_constant_envelope())
        return {};
    for (const spectrum::clock_line& line : seen.level_clocks())
        if (suits_width(line.baud / 2, seen.width_hz))
            return line.baud / 2;
    return {};
}

//! QPSK steps by any quarter turn. BPSK and FSK step by only two, so the steps' squares agree.
float likeness_of_steps(const std::vector<sample>& values)
{
    sample sum = 0;
    float total = 1e-30f;
    for (size_t n = 1; n < values.size(); ++n) {
        const sample step = values[n] * std::conj(values[n - 1]);
        sum += step * step;
        total += std::norm(step);
    }
    return std::abs(sum) / total;
}

//! The share of the power that hard decisions explain, with a level that follows fading.
float decided_share(const std::vector<sample>& values)
{
    float explained = 0;
    for (size_t first = 0; first < values.size(); first += symbols::group) {
        float sum = 0;
        for (size_t n = first; n < first + symbols::group; ++n)
            sum += std::abs(values[n].real()) + std::abs(values[n].imag());
        explained += sum * sum / (2 * symbols::group);
    }
    return explained / dsp::energy_of(values.data(), values.size());
}

} // namespace

std::optional<recognised> recognise(spectrum::observation& seen, keying kind)
{
    if (seen.kind == spectrum::view::fm_audio)
        return {};
    std::optional<double> baud = kind == keying::oqpsk ? baud_of_square(seen) : baud_of_power(seen);
    if (!baud && kind == keying::oqpsk && !seen.squares_to_a_line() && !baud_of_power(seen))
        baud = baud_of_phase(seen);
    if (!baud)
        return {};
    const spectrum::series& signal = seen.filtered();
    std::optional<symbols> read = synchroniser(kind, signal.rate_hz, *baud)
                                      .read(signal.samples.data(), signal.samples.size(), 0);
    if (!read || likeness_of_steps(read->values) > most_likeness)
        return {};

    // What the filter left out is not explained either.
    const auto power_within = [&](double width_hz) {
        return seen.samples.power_and_centre_hz(spectrum::span_around(seen.offset_hz, width_hz))
            .first;
    };
    const double passed_hz = filter_bauds * read->baud;
    const spectrum::symbol_fit fit{decided_share(read->values) * power_within(passed_hz) /
                                       power_within(std::max(passed_hz, seen.width_hz)),
                                   {0, signal.duration_s()},
                                   read->carrier_hz};
    const double nominal_baud =
        spectrum::nominal_rate(read->baud, crystal_error * read->baud + 1 / signal.duration_s());
    return recognised{{read->baud, nominal_baud, two_lines_evidence, true}, fit, std::move(*read)};
}

} // namespace gr::skystation::psk
