// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lora/acquisition.h"

#include <array>

namespace gr::skystation::lora {
namespace {

constexpr double usual_drift_hz_s = 150; // A low orbit reaches it at 437 MHz.
constexpr double most_drift = 0.45;      // Half a turn more would look like half a turn less.
constexpr int measured_chirps = 9;       // The alarm came with the last but one.
constexpr int side = 4;                  // So many shifts are kept on each side of the peak.
constexpr float least_preamble_snr = 34; // This is the sum over the measured chirps.
constexpr float most_snr = 100;          // Beyond it, errors of the model outweigh the noise.
constexpr size_t most_starts = 3;
constexpr float start_reach = 8; // A start with a log-likelihood further below the best is dropped.

//! The correlations near shift 0, where noise has unit power.
using peak = std::array<sample, 2 * side + 1>;
using peaks = std::array<peak, measured_chirps>;

float noise_amplitude(float energy, int chips) { return std::sqrt(energy / chips) + 1e-15f; }

peaks peaks_around(correlator& symbols, const course& middle)
{
    peaks all;
    for (int n = 0; n < measured_chirps; ++n) {
        const float energy = symbols.load(middle.after(n - measured_chirps / 2, symbols.chips));
        const sample* shifts = symbols.correlate();
        for (int k = -side; k <= side; ++k)
            all[n][k + side] =
                shifts[k & (symbols.chips - 1)] / noise_amplitude(energy, symbols.chips);
    }
    return all;
}

//! The turn from each chirp to the next gives the drift, and the fraction of the frequency.
void fit_carrier(const peaks& seen, double drift_spread, course& middle)
{
    std::array<sample, measured_chirps - 1> steps{};
    const int reach = drift_spread > 0.1 ? 2 : 1;
    for (size_t n = 0; n < steps.size(); ++n)
        for (int k = side - reach; k <= side + reach; ++k)
            steps[n] += seen[n + 1][k] * std::conj(seen[n][k]);
    constexpr double drift_step = 0.005;
    const int count = std::min(3 * drift_spread, most_drift) / drift_step;
    double best = -INFINITY;
    for (int trial = -count; trial <= count; ++trial) {
        const double drift = trial * drift_step;
        sample sum = 0;
        for (size_t n = 0; n < steps.size(); ++n)
            sum += steps[n] * dsp::phasor(-drift * (n + 0.5 - measured_chirps / 2));
        if (const double merit = std::abs(sum) - std::pow(drift / drift_spread, 2) / 2;
            merit > best) {
            best = merit;
            middle.drift = drift;
            middle.frequency = std::arg(sum) / dsp::two_pi;
        }
    }
    middle.delay += middle.frequency; // This keeps the peak where it was.
}

//! Moves the peak to shift 0, and returns the sum of the chirps' powers there.
float fit_delay(const peaks& seen, course& middle)
{
    float best = 0;
    double best_place = 0;
    for (double place = -1.5625; place < 1.6; place += 0.125) {
        std::array<float, 2 * side + 1> taps;
        for (int k = -side; k <= side; ++k)
            taps[k + side] = std::sin(dsp::pi * (k - place)) / (dsp::pi * (k - place));
        float power = 0;
        for (const peak& one : seen) {
            sample sum = 0;
            for (size_t k = 0; k < taps.size(); ++k)
                sum += taps[k] * one[k];
            power += std::norm(sum);
        }
        if (power > best)
            best = power, best_place = place;
    }
    middle.delay -= best_place;
    return best;
}

//! It is about the log of how much likelier this amplitude is with a signal than without.
float log_likelihood(float amplitude, float expected)
{
    return expected * (2 * amplitude - expected);
}

} // namespace

double usual_drift(const settings& sought)
{
    return std::min(usual_drift_hz_s * std::pow(sought.symbol_s(), 2), most_drift);
}

std::vector<packet_start> acquire(correlator& symbols, const settings& sought, double alarm_chip)
{
    const int chips = symbols.chips, mask = chips - 1;
    constexpr int alarm_index = measured_chirps / 2 - 1; // Symbols count from the middle one.
    course middle{alarm_chip - alarm_index * chips};
    fit_carrier(peaks_around(symbols, middle), usual_drift(sought), middle);
    const float preamble_snr = fit_delay(peaks_around(symbols, middle), middle);
    if (!(preamble_snr > least_preamble_snr * chips / (chips + 4)))
        return {};

    // Each symbol's rising peak is kept, and the best frequencies for it and the one before as the
    // falling chirps. A frequency that is one higher moves their peak down by two.
    struct fall {
        int index, frequency;
        float amplitude, merit = 0;
    };
    constexpr int first = alarm_index - symbols_before_alarm + 1;
    std::vector<float> rises, noises;
    std::vector<fall> falls;
    std::vector<sample> before(chips), sums(chips);
    for (int index = first; index < alarm_index + symbols_after_alarm; ++index) {
        const float noise = noise_amplitude(symbols.load(middle.after(index, chips)), chips);
        const sample* shifts = symbols.correlate();
        const float beside =
            std::max(std::abs(shifts[0] + shifts[1]), std::abs(shifts[0] + shifts[mask]));
        rises.push_back(std::max(std::abs(shifts[0]), beside * std::sqrt(0.5f)) / noise);
        noises.push_back(noise);
        if (index < first + used_chirps + 2)
            continue;
        shifts = symbols.correlate(true);
        for (int k = 0; k < chips; ++k) {
            sums[k] = before[k] + shifts[k] / noise;
            before[k] = shifts[k] / noise;
        }
        for (int frequency = -chips / 4; frequency < chips / 4 && index > first + used_chirps + 2;
             ++frequency) {
            const int k = -2 * frequency & mask;
            const float power =
                std::max({std::norm(sums[k]) / 2, std::norm(sums[k] + sums[k + 1]) / 4,
                          std::norm(sums[k] + sums[(k - 1) & mask]) / 4});
            if (power > 5)
                falls.push_back({index - 1, frequency, std::sqrt(power)});
        }
    }

    // The third strongest chirp stands for them all, since an alarm needs three.
    std::vector<float> sorted = rises;
    std::nth_element(sorted.begin(), sorted.begin() + 2, sorted.end(), std::greater());
    const float expected = std::min(0.85f * sorted[2], std::sqrt(most_snr));
    for (fall& one : falls) {
        one.merit = log_likelihood(one.amplitude, std::sqrt(2.0f) * expected);
        for (int n = 0; n < used_chirps; ++n)
            one.merit += log_likelihood(rises[one.index - first - 3 - n], expected);
    }
    const size_t kept = std::min(falls.size(), most_starts);
    std::partial_sort(falls.begin(), falls.begin() + kept, falls.end(),
                      [](const fall& one, const fall& other) { return one.merit > other.merit; });

    std::vector<packet_start> starts;
    for (size_t n = 0; n < kept && falls[n].merit > std::max(falls[0].merit - start_reach, 0.0f);
         ++n) {
        packet_start start{middle, falls[n].index, 0};
        start.measured.frequency += falls[n].frequency;
        start.measured.chip += falls[n].frequency;
        constexpr int averaged = 5; // Every preamble has these, and one to spare.
        for (int chirp = 0; chirp < averaged; ++chirp) {
            const int index = falls[n].index - first - 3 - chirp;
            start.amplitude += rises[index] * noises[index] / averaged;
        }
        starts.push_back(start);
    }
    return starts;
}

} // namespace gr::skystation::lora
