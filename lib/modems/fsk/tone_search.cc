// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/tone_search.h"

namespace gr::skystation::fsk {
namespace {

constexpr double least_bins_per_unit = 8;
constexpr float least_peak_over_floor = 1.3f;  // in amplitude
constexpr float least_second_peak = 0.02f;     // of the first one's power
constexpr float least_peak_over_valley = 1.5f; // for one that is weaker still
constexpr double least_peak_distance = 0.9;
constexpr float noise_peak = 1.4f; // how far noise rises above the floor in a single spectrum
constexpr float clear_peak = 1.1f; // over the least
constexpr float background_fall = 0.3f, background_rise = 0.03f; // per measurement
constexpr double least_wide_spread = 0.85;
constexpr double spread_per_shift = 0.85; // a smoothed signal spends time between its tones
constexpr double least_neighbour_distance = 0.55;
constexpr double harmless_leak_of_noise = 0.3, harmless_leak_of_signal = 0.03;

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
    update_background();
    const size_t size = d_fft.size();
    d_powers.assign(size, 0);
    float averaged = 0;
    for (size_t first = 0; first + size <= count; first += size) {
        if (samples[first] == 0.0f && samples[first + size / 2] == 0.0f &&
            std::all_of(samples + first, samples + first + size,
                        [](dsp::sample value) { return value == 0.0f; }))
            continue;
        ++averaged;
        dsp::sample* input = d_fft.input();
        for (size_t n = 0; n < size; ++n)
            input[n] = samples[first + n] * d_taper[n];
        const dsp::sample* spectrum = d_fft.execute();
        for (size_t n = 0; n < size; ++n)
            d_powers[n] += std::norm(spectrum[n]);
    }
    // Amplitudes rather than powers, so that a narrow carrier counts for less than a wide signal.
    for (int bin = -d_edge_bins; bin <= d_edge_bins; ++bin)
        d_amplitudes[bin + d_edge_bins] = std::sqrt(d_powers[bin & (size - 1)]);
    std::vector<float> sorted = d_amplitudes;
    const auto lower_third = sorted.begin() + sorted.size() / 3;
    std::nth_element(sorted.begin(), lower_third, sorted.end());
    d_floor = *lower_third;
    d_noise_density = 2 * d_floor * d_floor / (std::max(averaged, 1.0f) * size * size * d_bin);
    d_least_peak =
        d_floor * std::max(least_peak_over_floor, 1 + noise_peak / std::sqrt(averaged + 1));
    smooth_amplitudes();
}

void band_survey::smooth_amplitudes()
{
    const int count = static_cast<int>(d_amplitudes.size());
    const int reach = static_cast<int>(0.5 / d_bin);
    d_smoothed.assign(count, 0);
    for (int offset = -reach; offset <= reach; ++offset) {
        const float weight = (reach + 1.0f - std::abs(offset)) / ((reach + 1) * (reach + 1));
        for (int n = std::max(0, -offset); n < std::min(count, count - offset); ++n)
            d_smoothed[n] += weight * d_amplitudes[n + offset];
    }
    d_strongest = static_cast<int>(std::max_element(d_smoothed.begin(), d_smoothed.end()) -
                                   d_smoothed.begin());
}

void band_survey::update_background()
{
    if (!(d_floor > 0))
        return;
    if (d_background.empty()) // what is there from the start is not new
        for (float amplitude : d_smoothed)
            d_background.push_back(amplitude / d_floor);
    for (size_t n = 0; n < d_smoothed.size(); ++n) {
        const float change = d_smoothed[n] / d_floor - d_background[n];
        d_background[n] += change * (change < 0 ? background_fall : background_rise);
    }
}

std::optional<double> band_survey::newcomer() const
{
    if (d_background.empty() || !(d_floor > 0))
        return {};
    const auto rise = [&](int n) {
        return d_smoothed[n] / d_floor / std::max(d_background[n], 1.0f);
    };
    int best = 0;
    for (int n = 1; n <= 2 * d_edge_bins; ++n)
        best = rise(n) > rise(best) ? n : best;
    if (rise(best) * d_floor < clear_peak * d_least_peak)
        return {};
    return centroid((best - d_edge_bins) * d_bin, 0.7);
}

std::optional<band> band_survey::occupied(double reach) const
{
    const float peak = d_smoothed[d_strongest];
    if (!(peak > clear_peak * d_least_peak))
        return {};
    const float threshold = std::max(d_least_peak, 0.12f * peak);
    const int bins = static_cast<int>(reach / d_bin);
    int low = std::max(d_strongest - bins, 0), high = std::min(d_strongest + bins, 2 * d_edge_bins);
    while (d_smoothed[low] < threshold)
        ++low;
    while (d_smoothed[high] < threshold)
        --high;
    return band{((low + high) / 2.0 - d_edge_bins) * d_bin, (high - low + 1) * d_bin};
}

float band_survey::amplitude_at(double frequency) const
{
    const long bin = std::lround(frequency / d_bin);
    return std::abs(bin) <= d_edge_bins ? d_smoothed[bin + d_edge_bins] : 0;
}

std::vector<double> band_survey::peaks() const
{
    const std::vector<float>& smooth = d_smoothed;
    const int count = static_cast<int>(smooth.size()), first = d_strongest;
    if (!(smooth[first] > d_least_peak))
        return {};
    std::vector<double> found{(first - d_edge_bins) * d_bin};
    const auto is_no_sidelobe = [&](int n) {
        const auto [low, high] = std::minmax(n, first);
        return smooth[n] > std::sqrt(least_second_peak) * smooth[first] ||
               smooth[n] > least_peak_over_valley * *std::min_element(&smooth[low], &smooth[high]);
    };
    float to_beat = d_least_peak;
    for (int n = 1; n + 1 < count; ++n)
        if (smooth[n] > std::max({to_beat, smooth[n - 1], smooth[n + 1]}) &&
            std::abs(n - first) * d_bin > least_peak_distance && is_no_sidelobe(n)) {
            to_beat = smooth[n];
            found.resize(2);
            found[1] = (n - d_edge_bins) * d_bin;
        }
    return found;
}

band band_survey::spread(const band& within) const
{
    const auto bin_at = [&](double side) {
        return std::clamp<int>(std::lround((within.centre + side * within.width / 2) / d_bin),
                               -d_edge_bins, d_edge_bins);
    };
    double total = 0, moment = 0, squares = 0;
    for (int bin = bin_at(-1), last = bin_at(1); bin <= last; ++bin) {
        const double amplitude = d_amplitudes[bin + d_edge_bins];
        const double excess = std::max(0.0, amplitude * amplitude - d_floor * d_floor);
        total += excess;
        moment += excess * bin;
        squares += excess * bin * bin;
    }
    if (!(total > 0))
        return within;
    const double mean = moment / total;
    return {mean * d_bin, 2 * d_bin * std::sqrt(std::max(squares / total - mean * mean, 0.0))};
}

bool band_survey::leaks_into(const tone_pair& tones) const
{
    const double noise = d_floor * d_floor, sample_rate = d_bin * d_powers.size();
    double own = 0, leaked = 0;
    for (size_t n = 0; n < d_powers.size(); ++n) {
        const double excess = d_powers[n] - noise;
        if (excess < noise)
            continue;
        const double beyond_tones =
            std::abs(std::remainder(n * d_bin - tones.centre, sample_rate)) - tones.shift / 2;
        if (beyond_tones < least_neighbour_distance)
            own += excess;
        else
            leaked += excess / std::norm(dsp::pi * beyond_tones);
    }
    return leaked > harmless_leak_of_noise * noise / d_bin + harmless_leak_of_signal * own;
}

double band_survey::centroid(double peak, double reach) const
{
    return spread({spread({peak, 2 * reach}).centre, 2 * reach}).centre;
}

tone_search::tone_search(double samples_per_bit, const tuning_range& range,
                         const window_shape& shape)
    : d_range(range),
      d_survey(samples_per_bit, range.edge()),
      d_first((shape.block_begin - chunk_bits) * samples_per_bit),
      d_count(static_cast<size_t>(shape.bits * samples_per_bit) - d_first)
{
}

std::vector<tone_pair> tone_search::propose(const dsp::sample* window)
{
    d_survey.measure(window + d_first, d_count);
    const std::vector<double> peaks = d_survey.peaks();
    std::vector<tone_pair> proposals;
    const auto propose = [&](double centre, double shift) {
        if (std::abs(centre) <= d_range.reach + 0.5 && shift <= d_range.most_shift)
            proposals.push_back({centre, shift});
    };
    if (const std::optional<band> wide = occupied())
        if (const band found = d_survey.spread(*wide); found.width > least_wide_spread)
            propose(found.centre, found.width / spread_per_shift);
    // Two peaks are either the tones of one wide signal, or two signals.
    if (peaks.size() == 2) {
        const double one = d_survey.centroid(peaks[0], 0.4),
                     other = d_survey.centroid(peaks[1], 0.4);
        propose((one + other) / 2, std::abs(one - other));
    }
    for (double peak : peaks)
        propose(d_survey.centroid(peak, 0.9), d_range.usual_shift);
    if (!peaks.empty() && d_range.given_shift > 1)
        propose(d_survey.centroid(peaks[0], d_range.given_shift + 0.5), d_range.given_shift);
    if (const std::optional<double> centre = d_survey.newcomer()) {
        const auto covers = [&](const tone_pair& tones) {
            return std::abs(tones.centre - *centre) < 0.4;
        };
        if (std::none_of(proposals.begin(), proposals.end(), covers))
            propose(*centre, d_range.usual_shift);
    }
    return proposals;
}

// Sideband n has n times the shift of the audio tones, and a twin across the carrier.
bool tone_search::is_afsk_sideband(const dsp::sample* window, const tone_pair& tones)
{
    constexpr double audio_shift = 1000.0 / 1200, audio_centre = 1700.0 / 1200;
    constexpr float least_twin = 0.67f;
    const double order = std::round(tones.shift / audio_shift);
    if (order < 1 || order > 3 || std::abs(tones.shift - order * audio_shift) > 0.2)
        return false;
    d_survey.measure(window + d_first, d_count);
    const auto mirrors_at = [&](double offset) {
        const auto ratio = [&](int bit) {
            return d_survey.amplitude_at(tones.tone(1 - bit) + offset) /
                   d_survey.amplitude_at(tones.tone(bit));
        };
        const float one = ratio(0), other = ratio(1);
        return std::min(one, other) > least_twin && std::max(one, other) < 1 / least_twin;
    };
    const double to_twin = 2 * order * audio_centre;
    return mirrors_at(-to_twin) || mirrors_at(to_twin);
}

std::optional<band> tone_search::occupied() const
{
    const std::optional<band> found = d_survey.occupied(d_range.most_shift + 1);
    return found && std::abs(found->centre) <= d_range.reach + 0.5 ? found : std::nullopt;
}

} // namespace gr::skystation::fsk
