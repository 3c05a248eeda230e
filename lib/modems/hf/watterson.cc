// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/hf/watterson.h"

namespace gr::skystation::hf {
namespace {

using dsp::sample;

constexpr double longest_delay_s = 0.1;
constexpr double latest_start_s = 1e7;
constexpr int noise_stream = 2;            // after those of the two paths
constexpr double gains_per_coherence = 64; // straight lines between them are right to -70 dB

//! SplitMix64's output function.
uint64_t mix(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
}

//! Value number `index` of a stream of complex Gaussian noise of unit power.
sample gaussian(uint64_t stream, uint64_t index)
{
    const uint64_t bits = mix(stream + index * 0x9e3779b97f4a7c15);
    const float size = (static_cast<uint32_t>(bits >> 32) + 0.5f) * 0x1p-32f;
    const float angle = static_cast<int32_t>(bits) * static_cast<float>(dsp::pi * 0x1p-31);
    return std::polar(std::sqrt(-std::log(size)), angle);
}

} // namespace

const profile& find_profile(const std::string& name)
{
    std::string names;
    for (const profile& known : profiles) {
        if (name == known.name)
            return known;
        names += std::string(names.empty() ? "" : ", ") + known.name;
    }
    throw std::invalid_argument("unknown channel " + name + "; use one of " + names);
}

watterson::watterson(double sample_rate_hz, uint64_t seed, double start_s)
    : d_sample_rate_hz(sample_rate_hz), d_seed(mix(seed))
{
    dsp::require(sample_rate_hz >= 300 && sample_rate_hz <= 1e8,
                 "the sample rate must be from 300 Hz to 100 MHz");
    dsp::require(start_s >= 0 && start_s <= latest_start_s, "the start must be from 0 to 1e7 s");
    d_position = static_cast<uint64_t>(std::llround(start_s * sample_rate_hz));
}

void watterson::set_paths(double delay_s, double spread_hz)
{
    dsp::require(delay_s >= 0 && delay_s <= longest_delay_s, "the delay must be from 0 to 0.1 s");
    dsp::require(spread_hz >= 0 && spread_hz <= d_sample_rate_hz / 10,
                 "the spread must be from zero to a tenth of the sample rate");
    d_spread_hz = spread_hz;
    d_delay = static_cast<size_t>(std::lround(delay_s * d_sample_rate_hz));
    d_line.assign(d_delay, 0);
}

void watterson::set_noise(double noise_rms)
{
    dsp::require(noise_rms >= 0 && noise_rms <= 1e9, "the noise must be from 0 to 1e9 rms");
    d_noise_rms = static_cast<float>(noise_rms);
}

//! White noise at two values per `width_s`, through the filter exp(-(t / width_s)²).
sample watterson::gain(int path, uint64_t position) const
{
    if (d_spread_hz == 0)
        return d_delay ? std::sqrt(0.5f) : 0.5f;
    const double width_s = 1 / (dsp::pi * d_spread_hz);
    const double place = 2 * position / d_sample_rate_hz / width_s;
    const int64_t nearest = std::llround(place);
    sample sum = 0;
    for (int64_t index = nearest - 8; index <= nearest + 8; ++index) {
        const auto widths = static_cast<float>((place - index) / 2);
        sum += std::exp(-widths * widths) * gaussian(mix(d_seed + path), index);
    }
    return sum * static_cast<float>(std::sqrt(0.5 / std::sqrt(dsp::two_pi)));
}

//! `input` has d_delay samples before its first.
void watterson::apply_gains(const sample* input, sample* output, size_t count) const
{
    const auto step = static_cast<uint64_t>(
        std::clamp(d_sample_rate_hz / (gains_per_coherence * d_spread_hz + 1e-9), 1.0, 65536.0));
    const sample* echo = input - d_delay;
    for (size_t done = 0; done < count;) {
        const uint64_t into = (d_position + done) % step, knot = d_position + done - into;
        const sample first = gain(0, knot), second = gain(1, knot);
        const sample first_rise = (gain(0, knot + step) - first) / static_cast<float>(step);
        const sample second_rise = (gain(1, knot + step) - second) / static_cast<float>(step);
        const auto length = static_cast<int>(std::min<uint64_t>(step - into, count - done));
        for (int n = 0; n < length; ++n) {
            const auto along = static_cast<float>(static_cast<int>(into) + n);
            output[done + n] = input[done + n] * (first + along * first_rise) +
                               echo[done + n] * (second + along * second_rise);
        }
        done += length;
    }
}

void watterson::pass(const sample* input, sample* output, size_t count)
{
    fade(input, output, count);
    add_noise(output, count);
}

void watterson::fade(const sample* input, sample* output, size_t count)
{
    d_line.insert(d_line.end(), input, input + count);
    apply_gains(d_line.data() + d_delay, output, count);
    d_line.erase(d_line.begin(), d_line.begin() + count);
    d_position += count;
}

void watterson::add_noise(sample* samples, size_t count) const
{
    const uint64_t stream = mix(d_seed + noise_stream);
    for (size_t n = 0; d_noise_rms > 0 && n < count; ++n)
        samples[n] += d_noise_rms * gaussian(stream, d_position - count + n);
}

} // namespace gr::skystation::hf
