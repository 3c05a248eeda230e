// SPDX-License-Identifier: GPL-3.0-or-later
#include "morse/spectrogram.h"

#include <cstring>

namespace gr::skystation::morse {
namespace {

constexpr size_t rows_per_window = 5;

std::vector<float> hann_window(double sample_rate_hz)
{
    dsp::require(spectrogram::takes(sample_rate_hz),
                 "Morse is read at sample rates from 400 Hz to 8 kHz");
    std::vector<float> window(std::lround(window_s * sample_rate_hz));
    for (size_t n = 0; n < window.size(); ++n)
        window[n] = static_cast<float>(std::pow(std::sin(dsp::pi * (n + 0.5) / window.size()), 2));
    return window;
}

} // namespace

spectrogram::spectrogram(double sample_rate_hz)
    : d_rate_hz(sample_rate_hz),
      d_window(hann_window(sample_rate_hz)),
      d_hop(d_window.size() / rows_per_window),
      d_fft(dsp::next_fast_size(1.5 * d_window.size()))
{
    std::fill_n(d_fft.input(), bins(), 0);
}

bool spectrogram::push(dsp::sample value)
{
    d_samples.push_back(value);
    if (d_samples.size() < d_window.size())
        return false;
    std::transform(d_samples.begin(), d_samples.end(), d_window.begin(), d_fft.input(),
                   std::multiplies<>());
    d_samples.erase(d_samples.begin(), d_samples.begin() + d_hop);

    const dsp::sample* spectrum = d_fft.execute();
    std::vector<uint16_t>& row = d_rows.emplace_back(bins());
    for (size_t bin = 0; bin < row.size(); ++bin) {
        const float power = std::norm(spectrum[bin]);
        const float amplitude = std::isfinite(power) ? std::sqrt(power) : 0;
        uint32_t word;
        std::memcpy(&word, &amplitude, sizeof word);
        row[bin] = word >> 16;
    }
    std::rotate(row.begin(), row.begin() + bins() / 2, row.end());
    return true;
}

void spectrogram::keep_last(size_t rows)
{
    for (; d_rows.size() > rows; ++d_dropped_rows)
        d_rows.pop_front();
}

double spectrogram::time_s(double row) const
{
    return (d_dropped_rows + row) * row_s() + d_window.size() / d_rate_hz / 2;
}

} // namespace gr::skystation::morse
