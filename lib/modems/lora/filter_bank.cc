// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lora/filter_bank.h"

#include "dsp/vectorised.h"
#include "modems/lora/format.h"

#include <array>

namespace gr::skystation::lora {
namespace {

constexpr float limit_over_noise = 3;      // Noise passes it in one bin of 20, which costs nothing.
constexpr float least_noise_share = 1e-7f; // A simulation may have no noise at all.
constexpr int64_t noise_interval_blocks = 4;
// A limit that wavered would look like a signal, so the noise is averaged until it jumps.
constexpr int averaged_noises = 40;
constexpr float noise_jump = 2.5f;

SKYSTATION_VECTORISED
void weigh(const sample* values, const float* weights, size_t count, sample* output)
{
    for (size_t n = 0; n < count; ++n)
        output[n] = values[n] * weights[n];
}

SKYSTATION_VECTORISED
void add_weighed(const sample* values, const float* weights, size_t count, sample* sums)
{
    for (size_t n = 0; n < count; ++n)
        sums[n] += values[n] * weights[n];
}

SKYSTATION_VECTORISED
void limit(const float* parts, size_t count, float most_power, float* output)
{
#pragma omp simd
    for (size_t n = 0; n < count; ++n) {
        const float re = parts[2 * n], im = parts[2 * n + 1], power = re * re + im * im;
        const float gain = std::sqrt(most_power / (power > most_power ? power : most_power));
        output[2 * n] = re * gain;
        output[2 * n + 1] = im * gain;
    }
}

//! Copies `count` bins from `first` on, round the end of a spectrum whose size is a power of two.
void copy_bins(const sample* spectrum, size_t size, int first, size_t count, sample* output)
{
    const size_t start = first & (size - 1), before_end = std::min(count, size - start);
    std::copy_n(spectrum + start, before_end, output);
    std::copy_n(spectrum, count - before_end, output + before_end);
}

} // namespace

dsp::fft& tables::inverse(size_t size)
{
    return d_inverse.try_emplace(size, size, dsp::fft::direction::inverse).first->second;
}

const std::vector<float>& tables::window(size_t size)
{
    std::vector<float>& made = d_windows[size];
    while (made.size() < size)
        made.push_back(std::sin(dsp::pi * made.size() / size));
    return made;
}

const std::vector<sample>& tables::chirp(int chips)
{
    std::vector<sample>& made = d_chirps[chips];
    for (int chip = made.size(); chip < chips; ++chip)
        made.push_back(dsp::phasor(chirp_turns(chip, chips)));
    return made;
}

const std::vector<sample>& tables::matched_filter(int chips, bool is_falling)
{
    std::vector<sample>& made = d_filters[{chips, is_falling}];
    if (!made.empty())
        return made;
    dsp::fft& transform = forward(2 * chips);
    for (int n = 0; n < 2 * chips; ++n)
        transform.input()[n] = dsp::phasor((is_falling ? -1 : 1) * chirp_turns(n / 2.0, chips));
    made.resize(chips);
    copy_bins(transform.execute(), 2 * chips, -chips / 2, chips, made.data());
    const float scale = 1 / std::sqrt(chips * mean_power(made.data(), chips));
    for (sample& bin : made)
        bin = scale * std::conj(bin);
    return made;
}

SKYSTATION_VECTORISED
float mean_power(const sample* values, size_t count)
{
    const auto* parts = reinterpret_cast<const float*>(values);
    float sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(32)
    for (size_t n = 0; n < 2 * count; ++n)
        sum += parts[n] * parts[n];
    return sum / count;
}

filter_bank::filter_bank(size_t size, double filled_share, size_t raw_blocks, size_t limited_blocks)
    : d_filled_share(filled_share),
      d_input(size),
      d_filled(size / 2),
      d_raw(raw_blocks),
      d_limited(limited_blocks)
{
}

size_t filter_bank::take(const sample* samples, size_t count)
{
    count = std::min(count, size() - d_filled);
    std::copy_n(samples, count, &d_input[d_filled]);
    if ((d_filled += count) == size()) {
        transform();
        d_filled = size() / 2;
        std::copy_n(&d_input[d_filled], d_filled, d_input.begin());
    }
    return count;
}

void filter_bank::transform()
{
    dsp::fft& whole = shared.forward(size());
    weigh(d_input.data(), shared.window(size()).data(), size(), whole.input());
    const sample* bins = whole.execute();
    d_raw[d_blocks % d_raw.size()].assign(bins, bins + size());

    if (d_blocks % noise_interval_blocks == 0 || d_noise == 0) {
        std::array<float, 63> powers;
        const int middle = powers.size() / 2;
        const double step = d_filled_share * size() / powers.size();
        for (int n = 0; n <= 2 * middle; ++n)
            powers[n] = std::norm(bins[static_cast<int>((n - middle) * step) & (size() - 1)]);
        std::nth_element(powers.begin(), powers.begin() + middle, powers.end());
        const float noise = std::max<float>(powers[middle] / std::log(2),
                                            least_noise_share * mean_power(bins, size()));
        if (!(noise < noise_jump * d_noise && d_noise < noise_jump * noise))
            d_noise_count = 0;
        d_noise_count = std::min(d_noise_count + 1, averaged_noises);
        d_noise += (noise - d_noise) / d_noise_count;
    }
    std::vector<sample>& limited = d_limited[d_blocks++ % d_limited.size()];
    limited.resize(size());
    limit(reinterpret_cast<const float*>(bins), size(),
          std::max(limit_over_noise * d_noise, 1e-30f), reinterpret_cast<float*>(limited.data()));
}

int64_t filter_bank::oldest_block(bool is_limited) const
{
    return std::max<int64_t>(d_blocks - (is_limited ? d_limited : d_raw).size(), 0);
}

const sample* filter_bank::spectrum(int64_t block, bool is_limited) const
{
    const auto& ring = is_limited ? d_limited : d_raw;
    return ring[block % ring.size()].data();
}

channel::channel(filter_bank& bank, shape form, int64_t first_sample)
    : d_bank(&bank),
      d_form(form),
      d_transform(&bank.shared.inverse(form.size)),
      d_window(bank.shared.window(form.size).data()),
      d_block(std::max(first_sample / int64_t(form.size / 2), bank.oldest_block(form.is_limited))),
      d_first((d_block - 1) * int64_t(form.size / 2)),
      d_samples(form.size / 2)
{
}

void channel::advance()
{
    const size_t size = d_form.size, side = std::min(d_form.width, size) / 2;
    for (; d_block < d_bank->blocks(); ++d_block) {
        const sample* bins = d_bank->spectrum(d_block, d_form.is_limited);
        sample* input = d_transform->input();
        copy_bins(bins, d_bank->size(), d_form.centre_bin, side, input);
        std::fill(input + side, input + size - side, 0);
        copy_bins(bins, d_bank->size(), d_form.centre_bin - side, side, input + size - side);
        d_samples.resize(d_samples.size() + size / 2);
        add_weighed(d_transform->execute(), d_window, size, &d_samples[d_samples.size() - size]);
    }
}

void channel::copy(int64_t first, size_t count, sample* output) const
{
    const int64_t from = std::max(first, begin()), to = std::min<int64_t>(first + count, end());
    std::fill_n(output, count, 0);
    if (from < to)
        std::copy_n(at(from), to - from, output + (from - first));
}

void channel::forget_before(int64_t index)
{
    // Erasing only when half is spent moves each sample about once.
    const int64_t spent = std::min(index, end()) - d_first;
    if (2 * spent > static_cast<int64_t>(d_samples.size())) {
        d_samples.erase(d_samples.begin(), d_samples.begin() + spent);
        d_first += spent;
    }
}

} // namespace gr::skystation::lora
