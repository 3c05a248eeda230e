// SPDX-License-Identifier: GPL-3.0-or-later

#include "spectrum/classifier.h"

#include <numeric>
#include <optional>

namespace gr::skystation::spectrum {
namespace {

using dsp::sample;

constexpr double lowest_audio_baud = 210;
constexpr double least_samples_per_symbol = 2;
constexpr double octave_top = 1.42; // of the baud rate in an octave's middle

constexpr size_t segment_samples = 2048;  // some 1000 symbols: a short packet
constexpr float least_segment_gain = 1.5; // of a line in one segment over chance, as there are many
constexpr float common_rate_prior = 4;

struct tone_band {
    double centre_hz, width_hz, usual_baud;
};
//! Bell 202 and the tones like it, and 4800 baud on 2400 and 4800 Hz.
constexpr tone_band usual_tones[] = {{1700, 1700, 1200}, {3600, 4400, 4800}};

constexpr double least_centre_bauds = 0.68; // any lower, and a signal would meet its image
constexpr float harmonic_prior = -3;
constexpr int most_odd_rates = 4; // more are the comb of something periodic, such as flags
constexpr float comb_prior = -8;

constexpr double cell_hz = 25;
constexpr double narrowest_hump_hz = 350;
constexpr float least_prominence = 1.4f; // over the higher flank; more where it is noisy
constexpr double prominence_sigmas = 5;
constexpr float guess_prominence = 2; // from here on, a width is worth a guess
constexpr float passband_prior = 3;   // a carrier also passes for a clock, but not the reverse

//! Baseband symbols are alike on both sides of half their rate, so the square of the band there has
//! a line at the rate. Limiting it takes the edge off clicks.
series softly_squared(series band)
{
    level(band);
    for (sample& value : band.samples)
        value = value * value * (1 / (std::norm(value) + 2));
    return band;
}

void add_baseband(const excerpt& audio, double middle_baud, double lowest, double highest,
                  std::vector<estimate>& estimates)
{
    const double centre_hz = 0.53 * middle_baud;
    const series squared =
        softly_squared(audio.band(centre_hz, 0.7 * middle_baud, 1.4 * middle_baud));
    const auto add = [&](const series& part, float handicap) {
        for (baud_line line : baud_lines(part, lowest, highest, 2 * centre_hz)) {
            line.strength -= handicap;
            if (line.is_clear())
                estimates.push_back({modulation::fsk, line.baud,
                                     line.evidence() + (line.is_common ? common_rate_prior : 0),
                                     true});
        }
    };
    add(squared, 0);
    const std::vector<sample>& all = squared.samples;
    if (all.size() > 2 * segment_samples)
        for (size_t first = 0; first + segment_samples / 2 < all.size();
             first += segment_samples / 2) {
            const auto begin = all.begin() + std::min(first, all.size() - segment_samples);
            add({{begin, begin + segment_samples}, squared.rate_hz}, least_segment_gain);
        }
}

void add_tones(const excerpt& audio, const tone_band& tones, std::vector<estimate>& estimates)
{
    const std::vector<estimate> clocks = fsk_clocks(audio, tones.centre_hz, tones.width_hz);
    for (const estimate& found : clocks)
        if (tones.centre_hz > least_centre_bauds * found.baud)
            estimates.push_back({modulation::afsk, found.baud, found.score, true, tones.centre_hz});
    // Flags make a comb of lines, among which the clock's is lost.
    if (clocks.size() > 1)
        estimates.push_back({modulation::afsk, tones.usual_baud, clocks[0].score + harmonic_prior,
                             false, tones.centre_hz});
}

struct audio_hump {
    double centre_hz;
    float prominence;
};

//! The band of this width that stands highest above both of its flanks, if any does.
std::optional<audio_hump> find_hump(const std::vector<double>& sums, double width_hz,
                                    double duration_s)
{
    const ptrdiff_t cells = sums.size() - 1, half = std::lround(0.4 * width_hz / cell_hz);
    const ptrdiff_t gap = half * 3 / 2, flank = std::max<ptrdiff_t>(half / 2, 2);
    const auto mean = [&](ptrdiff_t begin, ptrdiff_t end) {
        begin = std::clamp<ptrdiff_t>(begin, 0, cells - 1);
        end = std::clamp(end, begin + 1, cells);
        return (sums[end] - sums[begin]) / (end - begin) + 1e-30;
    };
    const double loudest = sums.back() / (2 * half);
    std::optional<audio_hump> best;
    double to_beat = 0;
    const double least = std::max<double>(
        least_prominence, 1 + prominence_sigmas / std::sqrt(flank * cell_hz * duration_s) / 1.5);
    for (ptrdiff_t centre = half * 5 / 4; centre + half < cells; centre += 1 + half / 8) {
        // The lesser half, so that a narrower signal to one side does not count.
        const double level = std::min(mean(centre - half, centre), mean(centre, centre + half));
        const double flanks = std::max(mean(centre - gap - flank, centre - gap),
                                       mean(centre + gap, centre + gap + flank));
        if (level > least * flanks && level - flanks > to_beat && level > 1e-3 * loudest) {
            to_beat = level - flanks;
            best = {centre * cell_hz, static_cast<float>(level / flanks)};
        }
    }
    return best;
}

} // namespace

std::vector<estimate> classify_fm_audio(const excerpt& audio, double lowest_baud,
                                        double highest_baud)
{
    excerpt input = audio;
    input.clip_positive_lines(); // or hum would pass for a clock
    std::vector<estimate> estimates;
    for (double middle = 300; middle / octave_top < highest_baud; middle *= 2)
        if (middle * octave_top > lowest_baud)
            add_baseband(input, middle, std::max(lowest_baud, middle / octave_top),
                         std::min(highest_baud, middle * octave_top), estimates);
    rank(estimates);
    const auto is_odd = [](const estimate& one) { return std::fmod(one.baud, 300) != 0; };
    if (std::count_if(estimates.begin(), estimates.end(), is_odd) > most_odd_rates)
        for (estimate& one : estimates)
            one.score += is_odd(one) ? comb_prior : 0;
    const std::vector<estimate> lines = estimates;
    for (estimate& one : estimates) // sharp symbols also make lines at multiples of their rate
        if (std::any_of(lines.begin(), lines.end(), [&](const estimate& other) {
                const double ratio = one.baud / other.baud;
                return ratio > 1.5 && std::abs(std::remainder(ratio, 1)) < 0.02 &&
                       other.score > one.score + harmonic_prior;
            }))
            one.score += harmonic_prior;
    for (const tone_band& tones : usual_tones)
        if (tones.centre_hz + tones.width_hz / 3 <
            std::min(audio.rate_hz() / 2, 1.2 * highest_baud + 2000))
            add_tones(audio, tones, estimates);
    rank(estimates);
    return estimates;
}

std::vector<estimate> classify_audio(excerpt input)
{
    std::vector<estimate> estimates =
        classify_fm_audio(input, lowest_audio_baud, input.rate_hz() / least_samples_per_symbol);

    input.clip_positive_lines();
    const std::vector<float> cells = input.positive_powers(cell_hz);
    std::vector<double> sums(cells.size() + 1);
    std::inclusive_scan(cells.begin(), cells.end(), sums.begin() + 1, std::plus<>(), 0.0);
    for (double width_hz = narrowest_hump_hz; width_hz < input.rate_hz() / 2; width_hz *= 2)
        if (const auto hump = find_hump(sums, width_hz, input.duration_s())) {
            std::vector<estimate> found = classify_band(input, hump->centre_hz, width_hz);
            for (size_t n = 0; n < found.size(); ++n) {
                estimate& one = found[n];
                if ((!one.has_clock && (n > 0 || hump->prominence < guess_prominence)) ||
                    hump->centre_hz < least_centre_bauds * one.baud)
                    continue;
                one.kind = one.kind == modulation::fsk ? modulation::afsk : one.kind;
                one.score += one.has_clock ? passband_prior : 0;
                one.audio_hz = hump->centre_hz;
                one.snr_db = static_cast<float>(dsp::to_db(hump->prominence - 1));
                estimates.push_back(one);
            }
        }
    rank(estimates);
    return estimates;
}

} // namespace gr::skystation::spectrum
