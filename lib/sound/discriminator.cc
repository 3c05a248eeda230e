// SPDX-License-Identifier: GPL-3.0-or-later
#include "sound/discriminator.h"

#include "dsp/power.h"
#include "dsp/vectorised.h"

#include <numeric>

namespace gr::skystation::sound {
namespace {

constexpr float dip_share = 0.6f; // Below this share of the mean power, a sample counts for less.

//! The angles are good to 1e-4 rad. VOLK's own arctangent is not vectorised before its version 3.
SKYSTATION_VECTORISED void weigh_angles(const float* turns, size_t count, float per_dip,
                                        float scale, float* output)
{
    constexpr float pi = dsp::pi;
#pragma omp simd
    for (size_t n = 0; n < count; ++n) {
        const float x = turns[2 * n] * per_dip, y = turns[2 * n + 1] * per_dip;
        const float wide = std::abs(x), high = std::abs(y);
        const float ratio = (wide - high) / (wide + high + 1e-20f), square = ratio * ratio;
        const float octant =
            ratio *
            (0.9992150f + square * (-0.3211819f + square * (0.1462766f - square * 0.0389929f)));
        const float angle = x < 0 ? 3 * pi / 4 + octant : pi / 4 - octant;
        const float size = std::sqrt(x * x + y * y);
        output[n] = std::copysign(angle, y) * (size < 1 ? size : 1) * scale;
    }
}

} // namespace

void discriminator::run(const std::vector<dsp::sample>& samples, std::vector<float>& audio_hz)
{
    const size_t count = samples.size();
    audio_hz.assign(count, 0);
    d_offset_hz = 0;
    const float power = count ? dsp::energy_of(samples.data(), count) / count : 0;
    if (!std::isnormal(power * dip_share))
        return;
    d_turns.resize(count);
    d_turns[0] = samples[0] * std::conj(d_last);
    for (size_t n = 1; n < count; ++n)
        d_turns[n] = samples[n] * std::conj(samples[n - 1]);
    d_last = samples.back();
    const auto hz_per_rad = static_cast<float>(d_rate_hz / dsp::two_pi);
    weigh_angles(reinterpret_cast<const float*>(d_turns.data()), count, 1 / (power * dip_share),
                 hz_per_rad, audio_hz.data());
    d_offset_hz = std::reduce(audio_hz.begin(), audio_hz.end()) / count;
}

} // namespace gr::skystation::sound
