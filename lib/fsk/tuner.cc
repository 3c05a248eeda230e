// SPDX-License-Identifier: GPL-3.0-or-later
#include "fsk/tuner.h"

namespace gr::skystation::fsk {
namespace {

constexpr double least_bins_per_unit = 8;
constexpr float least_peak_over_floor = 1.3f; // in amplitude
constexpr float least_second_peak = 0.02f;    // of the first one's power
constexpr double least_peak_distance = 0.9;

} // namespace

band_survey::band_survey(double sample_rate, double edge)
    : d_fft(dsp::next_power_of_two(least_bins_per_unit * sample_rate)),
      d_bin(sample_rate / d_fft.size()),
      d_edge_bins(static_cast<int>(std::min(edge / d_bin, d_fft.size() / 2 - 1.0))),
      d_amplitudes(2 * d_edge_bins + 1)
{
    for (size_t n = 0; n < d_fft.size(); ++n)
        d_taper.push_back(static_cast<float>(std::sin(dsp::pi * (n + 0.5) / d_fft.size())));
}

void band_survey::measure(const dsp::sample* samples, size_t count)
{
    const size_t size = d_fft.size();
    std::vector<float> power(size);
    for (size_t first = 0; first + size <= count; first += size) {
        dsp::sample* input = d_fft.input();
        for (size_t n = 0; n < size; ++n)
            input[n] = samples[first + n] * d_taper[n];
        const dsp::sample* spectrum = d_fft.execute();
        for (size_t n = 0; n < size; ++n)
            power[n] += std::norm(spectrum[n]);
    }
    // Amplitudes rather than powers, so that a narrow carrier counts for less than a wide signal.
    for (int bin = -d_edge_bins; bin <= d_edge_bins; ++bin)
        d_amplitudes[bin + d_edge_bins] = std::sqrt(power[bin & (size - 1)]);
    std::vector<float> sorted = d_amplitudes;
    const auto lower_third = sorted.begin() + sorted.size() / 3;
    std::nth_element(sorted.begin(), lower_third, sorted.end());
    d_floor = *lower_third;
}

std::vector<double> band_survey::peaks() const
{
    const int count = static_cast<int>(d_amplitudes.size());
    const int reach = static_cast<int>(0.5 / d_bin);
    std::vector<float> smooth(count);
    for (int offset = -reach; offset <= reach; ++offset) {
        const float weight = (reach + 1.0f - std::abs(offset)) / ((reach + 1) * (reach + 1));
        for (int n = std::max(0, -offset); n < std::min(count, count - offset); ++n)
            smooth[n] += weight * d_amplitudes[n + offset];
    }
    const int first =
        static_cast<int>(std::max_element(smooth.begin(), smooth.end()) - smooth.begin());
    if (!(smooth[first] > least_peak_over_floor * d_floor))
        return {};
    std::vector<double> found{(first - d_edge_bins) * d_bin};
    float to_beat =
        std::max(least_peak_over_floor * d_floor, std::sqrt(least_second_peak) * smooth[first]);
    for (int n = 1; n + 1 < count; ++n)
        if (smooth[n] > std::max({to_beat, smooth[n - 1], smooth[n + 1]}) &&
            std::abs(n - first) * d_bin > least_peak_distance) {
            to_beat = smooth[n];
            found.resize(2);
            found[1] = (n - d_edge_bins) * d_bin;
        }
    return found;
}

double band_survey::centroid(double peak, double reach) const
{
    for (int round = 0; round < 2; ++round) {
        const int first = std::max<int>(std::lround((peak - reach) / d_bin), -d_edge_bins);
        const int last = std::min<int>(std::lround((peak + reach) / d_bin), d_edge_bins);
        double moment = 0, total = 0;
        for (int bin = first; bin <= last; ++bin) {
            const double amplitude = d_amplitudes[bin + d_edge_bins];
            const double excess = std::max(0.0, amplitude * amplitude - d_floor * d_floor);
            moment += excess * bin * d_bin;
            total += excess;
        }
        if (total > 0)
            peak = moment / total;
    }
    return peak;
}

tuner::tuner(double samples_per_bit, const tuning_range& range, const window_shape& shape)
    : d_range(range),
      d_survey(samples_per_bit, range.edge()),
      d_first((shape.block_begin - chunk_bits) * samples_per_bit),
      d_count(static_cast<size_t>(shape.bits * samples_per_bit) - d_first)
{
}

std::vector<tone_pair> tuner::propose(const dsp::sample* window)
{
    d_survey.measure(window + d_first, d_count);
    const std::vector<double> peaks = d_survey.peaks();
    std::vector<tone_pair> proposals;
    const auto propose = [&](double centre, double shift) {
        if (std::abs(centre) <= d_range.reach + 0.5 && shift <= d_range.most_shift)
            proposals.push_back({centre, shift});
    };
    // Two peaks are either the tones of one wide signal, or two signals.
    if (peaks.size() == 2) {
        const double one = d_survey.centroid(peaks[0], 0.4),
                     other = d_survey.centroid(peaks[1], 0.4);
        propose((one + other) / 2, std::abs(one - other));
    }
    for (double peak : peaks)
        propose(d_survey.centroid(peak, 0.9), d_range.usual_shift);
    return proposals;
}

} // namespace gr::skystation::fsk
