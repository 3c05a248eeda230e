// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/front_end.h"

#include "dsp/taps.h"

namespace gr::skystation::skywave {

front_end::front_end(double sample_rate_hz, double centre_hz, double search_hz, int antennas)
    : d_antennas(hf::downconverters(antennas, sample_rate_hz, baud, centre_hz, search_hz))
{
}

void front_end::push(const dsp::sample* const* antennas, size_t count)
{
    for (hf::downconverter& each : d_antennas)
        each.push(*antennas++, count);
}

void front_end::flush()
{
    for (hf::downconverter& each : d_antennas)
        each.flush();
}

void front_end::forget_before(int64_t symbol)
{
    for (hf::downconverter& each : d_antennas)
        each.forget_before(symbol - gap_length);
}

std::vector<signal> front_end::read(arrival first, int count, int per_symbol)
{
    const auto matched_filter = [](double step) {
        return dsp::resampler<dsp::sample>(step, 2 * gap_length, [](double halves) {
            return dsp::root_raised_cosine(halves / 2, rolloff);
        });
    };
    static const std::array filters{matched_filter(2), matched_filter(1)};
    constexpr int margin = gap_length / 2;
    const int length = count + 2 * margin + dsp::resampler<dsp::sample>::margin;
    hf::window_samples window(length);
    std::vector<signal> outputs;
    for (hf::downconverter& each : d_antennas) {
        each.read({first.symbol() - margin + length / 2, 0, first.offset_hz / baud}, window);
        signal halves(2 * length);
        for (int n = 0; n < 2 * length; ++n)
            halves[n] = {window.re[n % 2][n / 2], window.im[n % 2][n / 2]};
        filters[per_symbol - 1].interpolate(halves.data(), 4 * margin + (first.halves & 1),
                                            outputs.emplace_back(count * per_symbol).data(),
                                            count * per_symbol);
    }
    return outputs;
}

} // namespace gr::skystation::skywave
