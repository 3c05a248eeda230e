// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/hf/diversity.h"

#include "dsp/power.h"

namespace gr::skystation::hf {
namespace {

constexpr float off_centre_symbols = 1.5f;

template <class Measure>
float mean_by_snr(const std::vector<response>& antennas, Measure measure)
{
    float sum = 0, total = 1e-20f;
    for (size_t n = 0; n < antennas.size(); ++n) {
        sum += antennas[n].snr() * measure(n);
        total += antennas[n].snr();
    }
    return sum / total;
}

} // namespace

const response& joint_response::strongest() const
{
    return *std::max_element(antennas.begin(), antennas.end(),
                             [](auto& a, auto& b) { return a.snr() < b.snr(); });
}

std::array<float, 3> joint_response::energy() const
{
    std::array<float, 3> sum{};
    for (const response& each : antennas) {
        const auto terms = each.energy();
        for (size_t n = 0; n < sum.size(); ++n)
            sum[n] += terms[n] / each.noise();
    }
    return sum;
}

float joint_response::misfit() const
{
    float sum = 0;
    for (const response& each : antennas)
        sum += std::log(each.noise());
    return sum;
}

float joint_response::spin_rad() const
{
    return mean_by_snr(antennas, [&](size_t n) { return antennas[n].spin_rad(); });
}

float joint_response::angle_from(const joint_response& earlier) const
{
    return mean_by_snr(antennas,
                       [&](size_t n) { return antennas[n].angle_from(earlier.antennas[n]); });
}

void joint_response::advance(float windows, float retuned_rad)
{
    for (response& each : antennas)
        each.advance(windows, retuned_rad);
}

int joint_response::recentre()
{
    const float delay = mean_by_snr(antennas, [&](size_t n) { return antennas[n].mean_delay(); });
    if (std::abs(delay) <= off_centre_symbols)
        return 0;
    for (response& each : antennas)
        each.shift(delay > 0);
    return delay > 0 ? 1 : -1;
}

std::vector<joint_response> first_guesses(const windows& samples, const layout& sizes,
                                          const taper& shape)
{
    joint_response unknown;
    for (const window_samples& each : samples) {
        const float power = 2 * dsp::energy_of(each.re[0].data(), sizes.window) / sizes.window;
        unknown.antennas.emplace_back(sizes, power + 1e-30f);
    }
    std::vector<joint_response> guesses;
    for (size_t n = 0; n < samples.size(); ++n)
        for (response& guess : first_guesses(samples[n], sizes, shape))
            guesses.emplace_back(unknown).antennas[n] = std::move(guess);
    return guesses;
}

} // namespace gr::skystation::hf
