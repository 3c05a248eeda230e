// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/phasors.h"

#include "dsp/vectorised.h"

namespace gr::skystation::fsk {

SKYSTATION_VECTORISED
std::vector<dsp::sample> phasors(const std::vector<float>& turns)
{
    std::vector<dsp::sample> result(turns.size());
    auto* parts = reinterpret_cast<float*>(result.data());
#pragma omp simd
    for (size_t n = 0; n < turns.size(); ++n) {
        // Taylor series for half the angle, which then is doubled.
        const float x = static_cast<float>(dsp::pi) * (turns[n] - std::nearbyint(turns[n]));
        const float xx = x * x;
        const float sine =
            x * (1 + xx * (-1.f / 6 + xx * (1.f / 120 + xx * (-1.f / 5040 + xx * (1.f / 362880)))));
        const float cosine =
            1 + xx * (-1.f / 2 + xx * (1.f / 24 + xx * (-1.f / 720 + xx * (1.f / 40320))));
        parts[2 * n] = cosine * cosine - sine * sine;
        parts[2 * n + 1] = 2 * sine * cosine;
    }
    return result;
}

} // namespace gr::skystation::fsk
