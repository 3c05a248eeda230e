// SPDX-License-Identifier: GPL-3.0-or-later
#include "fsk/coherent.h"

#include "dsp/vectorised.h"
#include "fsk/lanes.h"
#include "fsk/least_squares.h"

namespace gr::skystation::fsk {
namespace {

using dsp::sample;

constexpr float tiny = 1e-30f;

//! Sums over one chunk. The model's four unknowns, in radians, are the turn per bit common to both
//! tones, the turn by which each tone differs from that, the skew and the rounding.
struct chunk_sums {
    float4 products[4]; // of the phase error's sensitivities to the unknowns
    float4 with_error;  // of the sensitivities and the part in quadrature with the reference
    float in_phase;
    float quadrature_power;
    float power;
    float changes;
};

//! Follows the phase along the decided bits, as the trellis did for its best path.
SKYSTATION_VECTORISED
std::vector<chunk_sums> follow(const std::vector<crossing>& crossings,
                               const std::vector<float>& soft, const phase_steps& steps,
                               float memory)
{
    static constexpr float4 of_shape[] = {{0, 0, -1, 0}, {0, 0, 0, 1}, {0, 0, 0, -1}, {0, 0, 1, 0}};
    static constexpr float4 of_bit[] = {{1, -1, 0, 0}, {1, 1, 0, 0}};
    std::vector<chunk_sums> chunks(soft.size() / chunk_bits);
    sample reference = 0;
    float4 carried = {};
    int shape = 0;
    for (size_t c = 0; c < chunks.size(); ++c) {
        chunk_sums sums = {};
        for (size_t k = c * chunk_bits; k < (c + 1) * chunk_bits; ++k) {
            const int bit = soft[k] > 0;
            shape = (2 * shape + bit) & 3;
            const sample seen = crossings[k][shape] * steps.shape_undoer[shape];
            const sample error =
                seen * std::conj(reference) * (1 / std::sqrt(std::norm(reference) + tiny));
            reference = (reference + seen) * (memory * steps.across_bit[bit]);
            // The reference takes up a share of every error, so old causes fade.
            const float4 sensitivity = carried + of_shape[shape];
            carried = memory * sensitivity - of_shape[shape] + of_bit[bit];
            for (int i = 0; i < 4; ++i)
                sums.products[i] += sensitivity * sensitivity[i];
            sums.with_error += sensitivity * error.imag();
            sums.in_phase += error.real();
            sums.quadrature_power += error.imag() * error.imag();
            sums.power += std::norm(seen);
            sums.changes += (shape ^ shape >> 1) & 1;
        }
        chunks[c] = sums;
    }
    return chunks;
}

float coherence_of(const chunk_sums& sums)
{
    const float followed = sums.in_phase * std::abs(sums.in_phase) / chunk_bits;
    // A bare carrier is coherent too, but even flags change tone eight times in a chunk.
    const float keyed = std::min(1.0f, sums.changes / 6);
    return keyed * std::max(followed, 0.0f) /
           (std::max(sums.power - followed, 1e-4f * sums.power) + tiny);
}

float trust_in_coherence(float coherence)
{
    return std::clamp((coherence - 2.2f) / 2, 0.02f, 1.0f);
}

} // namespace

coherent_detector::coherent_detector(const tone_sums& sums, std::vector<float> times,
                                     const phase_model& model, const window_shape& shape)
    : d_shape(shape),
      d_times(std::move(times)),
      d_crossings(sums.crossings(d_times)),
      d_mixed_at(sums.tones().centre),
      d_bit((d_times.back() - d_times.front()) / (d_times.size() - 1)),
      d_model(model)
{
}

phase_steps coherent_detector::steps() const
{
    const auto across = [&](int bit) {
        return dsp::phasor((d_model.tones.tone(bit) - d_mixed_at) * d_bit);
    };
    const sample skew = std::polar(1.0f, d_model.skew_rad);
    const sample rounding = std::polar(1.0f, d_model.rounding_rad);
    return {{across(0), across(1)}, {skew, std::conj(rounding), rounding, std::conj(skew)}};
}

std::vector<float> coherent_detector::detect(float memory) const
{
    return search_phase_paths(d_crossings, steps(), memory);
}

phase_fit coherent_detector::learn(const std::vector<float>& soft, float memory)
{
    const std::vector<chunk_sums> chunks = follow(d_crossings, soft, steps(), memory);
    normal_equations<4> equations;
    phase_fit fit;
    double total = tiny, amplitude = 0, noise = tiny;
    for (size_t c = 0; c < chunks.size(); ++c) {
        const chunk_sums& sums = chunks[c];
        const float time = d_times[c * chunk_bits + chunk_bits / 2];
        fit.coherence.push_back(coherence_of(sums));
        const float trust = trust_in_coherence(fit.coherence[c]);
        const float weight = trust * d_shape.taper(time);
        const float size = std::sqrt(sums.power / chunk_bits) + tiny;
        for (int i = 0; i < 4; ++i) {
            for (int j = 0; j < 4; ++j)
                equations.products[i][j] += weight * sums.products[i][j];
            equations.with_target[i] += weight * sums.with_error[i] / size * 1.15f;
        }
        total += weight * trust * chunk_bits;
        amplitude += weight * trust * sums.in_phase;
        noise += weight * trust * 2 * sums.quadrature_power;
        if (d_shape.near_block(time))
            fit.evidence += weight * sums.in_phase;
    }
    fit.amplitude = static_cast<float>(amplitude / total);
    // The reference's own noise adds to the errors.
    fit.snr = static_cast<float>(amplitude * amplitude / (total * noise) * 2 / (1 + memory));

    // Flags alone cannot tell the unknowns apart, so skew and rounding lean towards zero.
    constexpr double lean = 4;
    for (int i = 0; i < 4; ++i)
        equations.products[i][i] += lean;
    equations.with_target[2] -= lean * d_model.skew_rad;
    equations.with_target[3] -= lean * d_model.rounding_rad;
    const std::array<double, 4> change = equations.solve();
    d_model.tones.centre += change[0] / (dsp::two_pi * d_bit);
    d_model.tones.shift += change[1] / (dsp::pi * d_bit);
    d_model.skew_rad += static_cast<float>(change[2]);
    d_model.rounding_rad += static_cast<float>(change[3]);
    return fit;
}

detection coherent_detector::result(float memory, const phase_fit& fit) const
{
    detection found{d_times, detect(memory), fit.snr, d_model.tones.centre};
    const float scale = 2 * fit.snr / (std::abs(fit.amplitude) + tiny);
    for (float& bit : found.soft)
        bit *= scale;
    return found;
}

} // namespace gr::skystation::fsk
