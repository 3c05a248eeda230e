// SPDX-License-Identifier: GPL-3.0-or-later
#include "morse/reader.h"

#include "morse/keying.h"
#include "morse/tones.h"

#include <numeric>

namespace gr::skystation::morse {
namespace {

constexpr size_t block_rows = 8;
constexpr double longest_pause_s = 2.5; // A pause between words at 5 words a minute is 1.7 s.
constexpr double margin_s = 0.6;        // So much of the pause is read with the message.
//! Keying that never pauses is cut at a space after the first of these, or anywhere at the second.
constexpr double long_message_s = 120, longest_message_s = 180;

// Noise alone passes these in a band of 2 kHz about once a minute.
constexpr float mark_over_noise = 4.5f, mark_over_space = 3; // in power
constexpr size_t drift_bins = 3;                             // A carrier moves less in two blocks.

//! A stiff course keeps a weak tone out of the noise and away from its neighbours. A supple one
//! follows Doppler steps. The one whose envelope is most like Morse code is believed.
constexpr double stiffnesses_s_per_hz[] = {3e-3, 8e-4, 2e-4};
constexpr size_t most_tones = 3;
//! A tone that is keyed so nearly in step with a stronger one is its harmonic or its image.
constexpr double ghost_correlation = 0.6;

struct explanation {
    tone course;
    std::vector<message> messages{};
    double margin = 0;
};

//! The rows in which a tone is on, split at its long pauses.
std::vector<std::pair<size_t, size_t>> stretches_of(const std::vector<float>& envelope,
                                                    double row_s)
{
    std::vector<std::pair<size_t, size_t>> stretches;
    for (size_t row = 0; row + block_rows <= envelope.size(); ++row) {
        const float* block = &envelope[row];
        if (std::inner_product(block, block + block_rows, block, 0.f) <
            mark_over_noise * block_rows)
            continue;
        if (stretches.empty() || row > stretches.back().second + longest_pause_s / row_s)
            stretches.emplace_back(row, row);
        stretches.back().second = row + block_rows;
    }
    return stretches;
}

message message_of(const keyed_text& keyed, size_t first_row, const tone& course,
                   const spectrogram& spectra)
{
    double power = 0, weighted_bins = 0, rows = 0;
    for (const mark& one : keyed.marks)
        for (auto row = first_row + static_cast<size_t>(std::max<double>(one.begin, 0));
             row < std::min<double>(first_row + one.end, course.bins.size()); ++row, ++rows) {
            const double snr = std::pow(spectra.amplitude(row, course.bins[row]) / course.noise, 2);
            power += snr;
            weighted_bins += snr * course.bins[row];
        }
    return {keyed.text,
            spectra.time_s(first_row + keyed.marks.front().begin),
            spectra.time_s(first_row + keyed.marks.back().end),
            spectra.freq_hz(weighted_bins / power),
            dsp::to_db(power / rows - 1),
            keyed.words_per_minute};
}

explanation explain(tone course, const spectrogram& spectra)
{
    explanation result{std::move(course)};
    const std::vector<float>& envelope = result.course.envelope;
    const auto margin = static_cast<size_t>(margin_s / spectra.row_s());
    for (auto [first, end] : stretches_of(envelope, spectra.row_s())) {
        first -= std::min(first, margin);
        end = std::min(end + margin, envelope.size());
        if (const auto keyed =
                read_keying({envelope.begin() + first, envelope.begin() + end}, spectra.row_s())) {
            result.messages.push_back(message_of(*keyed, first, result.course, spectra));
            result.margin += keyed->margin;
        }
    }
    return result;
}

double correlation(const std::vector<float>& one, const std::vector<float>& other)
{
    const auto covariance = [](const std::vector<float>& x, const std::vector<float>& y) {
        return std::inner_product(x.begin(), x.end(), y.begin(), 0.0) -
               std::reduce(x.begin(), x.end(), 0.0) * std::reduce(y.begin(), y.end(), 0.0) /
                   x.size();
    };
    return covariance(one, other) / std::sqrt(covariance(one, one) * covariance(other, other));
}

void read_tones(spectrogram& spectra, std::vector<message>& messages)
{
    tone_finder finder(spectra);
    std::vector<explanation> stronger;
    while (stronger.size() < most_tones) {
        explanation best = explain(finder.strongest(stiffnesses_s_per_hz[0]), spectra);
        if (stretches_of(best.course.envelope, spectra.row_s()).empty())
            break;
        for (size_t n = 1; n < std::size(stiffnesses_s_per_hz); ++n)
            if (explanation other = explain(finder.strongest(stiffnesses_s_per_hz[n]), spectra);
                other.margin > best.margin)
                best = std::move(other);
        for (explanation& other : stronger) {
            const double likeness = correlation(other.course.envelope, best.course.envelope);
            if (likeness > ghost_correlation)
                best.messages.clear();
            else if (likeness < -ghost_correlation) // One of them fills the other's spaces.
                (best.margin > other.margin ? other : best).messages.clear();
        }
        finder.remove(best.course);
        stronger.push_back(std::move(best));
    }
    for (const explanation& one : stronger)
        messages.insert(messages.end(), one.messages.begin(), one.messages.end());
}

} // namespace

reader::reader(double sample_rate_hz) : d_spectra(sample_rate_hz)
{
    d_blocks.fill(std::vector<float>(d_spectra.bins()));
}

void reader::push(const dsp::sample* samples, size_t count, std::vector<message>& messages)
{
    for (size_t n = 0; n < count; ++n) {
        if (!d_spectra.push(samples[n]))
            continue;
        for (size_t bin = 0; bin < d_spectra.bins(); ++bin) {
            const float amplitude = d_spectra.amplitude(d_spectra.rows() - 1, bin);
            d_blocks[0][bin] += amplitude * amplitude;
        }
        if (++d_rows_in_block == block_rows)
            end_block(messages);
    }
}

//! Whether a tone that stood above the noise has just stopped.
bool reader::has_key_up() const
{
    const std::vector<float>& now = d_blocks[0];
    const float noise = quantile(now, 0.7); // A filter may have emptied half of the band.
    for (size_t bin = drift_bins; bin + drift_bins < now.size(); ++bin) {
        const float before = std::max(d_blocks[1][bin], d_blocks[2][bin]);
        if (before > mark_over_noise * noise &&
            before > mark_over_space *
                         *std::max_element(&now[bin - drift_bins], &now[bin + drift_bins] + 1))
            return true;
    }
    return false;
}

void reader::end_block(std::vector<message>& messages)
{
    d_quiet_s += block_rows * d_spectra.row_s();
    if (has_key_up()) {
        d_is_keyed = true;
        d_quiet_s = 0;
    }
    std::rotate(d_blocks.begin(), d_blocks.end() - 1, d_blocks.end());
    std::fill(d_blocks[0].begin(), d_blocks[0].end(), 0);
    d_rows_in_block = 0;

    const double held_s = d_spectra.rows() * d_spectra.row_s();
    if (!d_is_keyed)
        d_spectra.keep_last(static_cast<size_t>(longest_pause_s / d_spectra.row_s()));
    else if (d_quiet_s > (held_s < long_message_s ? longest_pause_s + margin_s : margin_s) ||
             held_s > longest_message_s)
        flush(messages);
}

void reader::flush(std::vector<message>& messages)
{
    if (d_is_keyed)
        read_tones(d_spectra, messages);
    d_spectra.keep_last(0);
    d_is_keyed = false;
}

} // namespace gr::skystation::morse
