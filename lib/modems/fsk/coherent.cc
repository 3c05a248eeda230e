// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/coherent.h"

#include "dsp/least_squares.h"
#include "dsp/oscillator.h"
#include "dsp/power.h"
#include "dsp/vectorised.h"

namespace gr::skystation::fsk {
namespace {

using dsp::sample;

constexpr float tiny = 1e-30f;
constexpr float most_tilt = 1.8f; // 16 dB
constexpr int level_reach = 3;    // chunks on each side

//! Sums over one chunk. The model's four unknowns, in radians, are the turn per bit common to both
//! tones, the turn by which each tone differs from that, the skew and the rounding.
struct chunk_sums {
    float4 products[4]; // of the phase error's sensitivities to the unknowns
    float4 with_error;  // of the sensitivities and the part in quadrature with the reference
    float4 in_phase_by_shape;
    float4 shape_counts;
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
    static constexpr float4 only[] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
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
            const sample seen = crossings[k][shape] * steps.isi_correction[shape];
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
            sums.in_phase_by_shape += only[shape] * error.real();
            sums.shape_counts += only[shape];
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
    const float coherence =
        std::max(followed, 0.0f) / (std::max(sums.power - followed, 1e-4f * sums.power) + tiny);
    return sums.changes > 11
               ? coherence
               : std::min(coherence, mer_profile::of_flags) * std::min(1.0f, sums.changes / 5);
}

float weight_of_coherence(float coherence)
{
    return std::clamp((coherence - 2.2f) / 2, 0.02f, 1.0f);
}

//! The chunks' sums, weighted, over a window.
struct window_sums {
    enum unknown { common_turn, tone_turn, skew, rounding, drift };

    void add_errors(const chunk_sums& chunk, float weight, float time)
    {
        // Noise makes the errors seem a little smaller than they are.
        const float per_radian = 1.15f / (std::sqrt(chunk.power / chunk_bits) + tiny);
        for (int i = 0; i <= drift; ++i) {
            // A drift acts as the common turn does, in proportion to the time.
            const float share = i == drift ? weight * time : weight;
            for (int j = 0; j <= i; ++j)
                equations.products[i][j] +=
                    share * chunk.products[i % drift][j % drift] * (j == drift ? time : 1);
            equations.with_target[i] += share * chunk.with_error[i % drift] * per_radian;
        }
    }

    void add_levels(const chunk_sums& chunk, float weight)
    {
        bits += weight * chunk_bits;
        amplitude += weight * chunk.in_phase;
        noise += weight * 2 * chunk.quadrature_power;
        sizes += weight * chunk.in_phase_by_shape / (std::sqrt(chunk.power / chunk_bits) + tiny);
        counts += weight * chunk.shape_counts;
    }

    phase_model model_change(const phase_model& model, double bit)
    {
        // Flags alone cannot tell the unknowns apart, so all but the tones lean towards zero.
        const double lean = 4, drift_lean = 3e5;
        for (int i = 0; i <= drift; ++i)
            equations.products[i][i] += i == drift ? drift_lean : lean;
        equations.with_target[skew] -= lean * model.skew_rad;
        equations.with_target[rounding] -= lean * model.rounding_rad;
        equations.with_target[drift] -= drift_lean * dsp::two_pi * model.drift;
        const auto change = equations.solve();
        const float4 size = (sizes + 8) / (counts + 8);
        return {{change[common_turn] / (dsp::two_pi * bit), change[tone_turn] / (dsp::pi * bit)},
                static_cast<float>(change[skew]),
                static_cast<float>(change[rounding]),
                change[drift] / dsp::two_pi,
                size[0] > 0 && size[3] > 0 ? std::log(size[3] / size[0]) : 0};
    }

    dsp::normal_equations<5> equations;
    double bits = tiny, amplitude = 0, noise = tiny;
    float4 sizes = {}, counts = {}; // by shape
};

} // namespace

coherent_detector::coherent_detector(const tone_sums& sums, std::vector<float> times,
                                     const phase_model& model, const window_shape& shape)
    : d_shape(shape),
      d_times(std::move(times)),
      d_crossings(sums.crossings(d_times)),
      d_mixed_at(sums.tones().centre),
      d_levelled_tilt(model.tilt),
      d_bit((d_times.back() - d_times.front()) / (d_times.size() - 1)),
      d_model(model)
{
    remove_drift(model.drift);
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
    return detect_per_survivor(d_crossings, steps(), memory);
}

dsp::phase_trace coherent_detector::trace() const
{
    std::vector<float> turns(d_times.size());
    for (size_t k = 0; k < turns.size(); ++k) {
        const double time = d_times[k] - d_shape.block_middle();
        const double cycles = d_mixed_at * k + d_model.drift / 2 * time * time;
        turns[k] = static_cast<float>(cycles - std::floor(cycles));
    }
    const std::vector<sample> spins = dsp::phasors(turns);
    const phase_steps moves = steps();
    dsp::phase_trace made{std::vector<sample>(4 * spins.size())};
    for (size_t n = 0; n < made.crossings.size(); ++n)
        made.crossings[n] = d_crossings[n / 4][n % 4] * moves.isi_correction[n % 4] * spins[n / 4];
    for (int bit : {0, 1})
        made.turns[bit] = (d_model.tones.tone(bit) - d_mixed_at) * d_bit + d_mixed_at;
    return made;
}

void coherent_detector::remove_drift(double drift)
{
    if (drift == 0)
        return;
    std::vector<float> turns(d_times.size());
    for (size_t k = 0; k < turns.size(); ++k) {
        const float time = d_times[k] - d_shape.block_middle();
        turns[k] = static_cast<float>(-drift / 2) * time * time;
    }
    const std::vector<sample> spins = dsp::phasors(turns);
    for (size_t k = 0; k < spins.size(); ++k) {
        auto& [re, im] = d_crossings[k];
        const float4 turned_re = re * spins[k].real() - im * spins[k].imag();
        im = im * spins[k].real() + re * spins[k].imag();
        re = turned_re;
    }
}

std::vector<float> coherent_detector::level()
{
    std::vector<float> powers(d_crossings.size() / chunk_bits);
    for (size_t c = 0; c < powers.size(); ++c)
        powers[c] = dsp::energy_of(reinterpret_cast<const float*>(&d_crossings[c * chunk_bits]),
                                   8 * chunk_bits) /
                    (4 * chunk_bits);
    std::vector<float> gains = smoothed_chunks(powers, level_reach);
    for (float& gain : gains)
        gain = 1 / std::sqrt(gain + tiny);
    for (size_t k = 0; k < d_crossings.size(); ++k) {
        d_crossings[k].re *= gains[chunk_of(k, gains.size())];
        d_crossings[k].im *= gains[chunk_of(k, gains.size())];
    }
    return powers;
}

float coherent_detector::search(const tone_pair& step, float memory)
{
    step_guesses guesses;
    for (int n = 0; n < 8; ++n)
        for (int bit : {0, 1})
            guesses[n][bit] = dsp::phasor(
                (d_model.tones.tone(bit) + (n - 3.5) * step.tone(bit) - d_mixed_at) * d_bit);
    const auto scores = score_per_survivor(d_crossings, steps(), guesses, memory);
    const int best = std::max_element(scores.begin(), scores.end()) - scores.begin();
    double away = best - 3.5;
    if (best > 0 && best < 7) // to the top of a parabola
        away += (scores[best + 1] - scores[best - 1]) /
                (2 * (2 * scores[best] - scores[best - 1] - scores[best + 1]) + tiny);
    d_model.tones.centre += away * step.centre;
    d_model.tones.shift += away * step.shift;
    return scores[best] / d_crossings.size();
}

phase_fit coherent_detector::learn(const std::vector<float>& soft, float memory, bool is_weak)
{
    const std::vector<chunk_sums> chunks = follow(d_crossings, soft, steps(), memory);
    window_sums sums;
    phase_fit fit;
    std::vector<float> coherence;
    for (size_t c = 0; c < chunks.size(); ++c) {
        const float time = d_times[c * chunk_bits + chunk_bits / 2];
        coherence.push_back(coherence_of(chunks[c]));
        fit.in_phase.push_back(chunks[c].in_phase /
                               (std::sqrt(chunks[c].power * chunk_bits) + tiny));
        fit.changes_per_bit += chunks[c].changes / soft.size();
        const float reliability = is_weak ? 1 : weight_of_coherence(coherence[c]),
                    weight = reliability * d_shape.taper(time);
        sums.add_errors(chunks[c], weight, time - d_shape.block_middle());
        sums.add_levels(chunks[c], weight * reliability);
        fit.evidence += weight * chunks[c].in_phase;
    }
    fit.coherence = {coherence, d_times, d_shape};
    fit.amplitude = static_cast<float>(sums.amplitude / sums.bits);
    // The reference's own noise adds to the errors.
    fit.snr = static_cast<float>(fit.amplitude * sums.amplitude / sums.noise * 2 / (1 + memory));

    const phase_model change = sums.model_change(d_model, d_bit);
    d_model.tones.centre += change.tones.centre;
    d_model.tones.shift += change.tones.shift;
    d_model.skew_rad += change.skew_rad;
    d_model.rounding_rad += change.rounding_rad;
    d_model.drift += change.drift;
    d_model.tilt = std::clamp(d_levelled_tilt + change.tilt, -most_tilt, most_tilt);
    remove_drift(change.drift);
    return fit;
}

detection coherent_detector::result(float memory, const phase_fit& fit) const
{
    detection found{d_times, detect(memory), fit.coherence};
    describe(found, fit);
    return found;
}

void coherent_detector::describe(detection& found, const phase_fit& fit) const
{
    found.snr = fit.snr;
    found.frequency = d_model.tones.centre;
    const float scale = 2 * llr_scale(fit.snr) / (std::abs(fit.amplitude) + tiny);
    for (float& bit : found.soft)
        bit *= scale;
}

} // namespace gr::skystation::fsk
