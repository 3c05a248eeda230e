// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/front_end.h"

#include "dsp/oscillator.h"
#include "dsp/power.h"
#include "dsp/vectorised.h"

#include <utility>

namespace gr::skystation::wspr {
namespace {

constexpr double pass_hz = 160;
constexpr double stop_db = 125;
// Dither this far below the whole input hides the aliases, which would decode in a made-up signal
// that has no noise of its own. No radio is as clean.
constexpr double dither_db = -93;
constexpr double highest_rate_hz = 250e6;
constexpr double block_s = 0.05, longest_block = 4096;
constexpr double resampler_stop_db = 80;

double checked_rate(double sample_rate_hz, bool is_iq, double centre_hz)
{
    dsp::require(sample_rate_hz >= slot_rate_hz && sample_rate_hz <= highest_rate_hz,
                 "WSPR needs a sample rate from 375 S/s to 250 MS/s");
    dsp::require(std::abs(centre_hz) + band_edge_hz <= sample_rate_hz / 2,
                 "the WSPR band, 150 Hz to each side of its centre, must lie below half the "
                 "sample rate");
    dsp::require(is_iq || centre_hz >= band_edge_hz,
                 "in audio, the centre of the WSPR band must lie above 152 Hz");
    return sample_rate_hz;
}

inline float sane(float value) { return std::abs(value) < 1e10f ? value : 0; }

SKYSTATION_VECTORISED
void widen(const float* values, size_t count, bool is_iq, sample* samples)
{
    if (is_iq)
        for (size_t n = 0; n < count; ++n)
            samples[n] = {sane(values[2 * n]), sane(values[2 * n + 1])};
    else
        for (size_t n = 0; n < count; ++n)
            samples[n] = sane(values[n]);
}

} // namespace

front_end::front_end(double sample_rate_hz, bool is_iq, double centre_hz)
    : d_is_iq(is_iq),
      d_cycles(-centre_hz / checked_rate(sample_rate_hz, is_iq, centre_hz)),
      d_decimator(sample_rate_hz, 2 * slot_rate_hz, pass_hz, stop_db),
      d_resampler(sample_rate_hz / d_decimator.factor(), slot_rate_hz, pass_hz,
                  slot_rate_hz - pass_hz, resampler_stop_db),
      d_block(static_cast<size_t>(std::min(block_s * sample_rate_hz, longest_block)))
{
}

void front_end::push(const float* values, size_t count, std::vector<sample>& output)
{
    while (count) {
        const size_t taken = std::min(count, d_block.size() - d_filled);
        widen(values, taken, d_is_iq, &d_block[d_filled]);
        values += d_is_iq ? 2 * taken : taken;
        count -= taken;
        if ((d_filled += taken) == d_block.size())
            convert_block(output);
    }
}

void front_end::convert_block(std::vector<sample>& output)
{
    const size_t count = std::exchange(d_filled, 0);
    d_turns = dsp::mix(d_block.data(), d_block.data(), count, d_turns, d_cycles);
    const double power = dsp::energy_of(d_block.data(), count) / std::max<size_t>(count, 1);
    d_dither = static_cast<float>(std::sqrt(power * dsp::from_db(dither_db)));
    d_decimator.push(d_block.data(), count, d_decimated);
    resample(output);
}

void front_end::flush(std::vector<sample>& output)
{
    convert_block(output);
    d_decimator.flush(d_decimated);
    d_decimated.resize(d_decimated.size() + d_resampler.look_ahead());
    resample(output);
}

void front_end::resample(std::vector<sample>& output)
{
    size_t n = output.size();
    d_resampler.push(d_decimated.data(), d_decimated.size(), output);
    d_decimated.clear();
    for (; n < output.size(); ++n)
        if (output[n] != sample()) // silence stays so, as it marks what was not received
            output[n] += d_dither * dsp::phasor(d_random() / 65536.0);
}

void slot_cutter::push(const std::vector<sample>& samples, double epoch_s,
                       std::vector<cut>& finished)
{
    if (samples.empty())
        return;
    constexpr double tail_s = slot_samples / slot_rate_hz - lead_s;
    const double first_time_s = epoch_s + d_pushed / slot_rate_hz;
    d_pushed += samples.size();
    const double end_s = first_time_s + samples.size() / slot_rate_hz;
    const double earliest_s = std::ceil((first_time_s - tail_s) / slot_s) * slot_s;
    if (!d_open.empty() && d_open.front().start_s > earliest_s + slot_s)
        flush(finished); // time ran backwards
    for (double start_s = earliest_s; start_s - lead_s < end_s; start_s += slot_s)
        if (d_open.empty() || d_open.back().start_s < start_s)
            d_open.push_back({start_s, start_s - epoch_s, std::vector<sample>(slot_samples)});

    const auto count = static_cast<double>(samples.size());
    for (cut& open : d_open) {
        if (first_time_s < open.start_s + slot_s / 2)
            open.offset_s = open.start_s - epoch_s;
        const double place = std::round((first_time_s - open.start_s + lead_s) * slot_rate_hz);
        const double from = std::max(-place, 0.0), to = std::min(count, slot_samples - place);
        if (from < to)
            std::copy(samples.begin() + static_cast<long>(from),
                      samples.begin() + static_cast<long>(to),
                      open.samples.begin() + static_cast<long>(place + from));
    }
    for (; !d_open.empty() && d_open.front().start_s + tail_s < end_s; d_open.pop_front())
        finished.push_back(std::move(d_open.front()));
}

void slot_cutter::flush(std::vector<cut>& finished)
{
    std::move(d_open.begin(), d_open.end(), std::back_inserter(finished));
    d_open.clear();
}

} // namespace gr::skystation::wspr
