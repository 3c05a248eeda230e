// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/channel.h"

#include "wspr/phase_jumps.h"

#include <utility>

namespace gr::skystation::wspr {
namespace {

using complex = std::complex<double>;

constexpr double wild_chance = 1e-3; // that a symbol is lost to something that the model lacks

//! How a gain of unit power follows from the last: (mean, slope) = `step`·(mean, slope) +
//! process_noise.
struct dynamics {
    double mean_power, slope_power;
    double step[2][2];
    double process_noise[2][2];
};

//! For a second-order Butterworth spectrum, which two numbers of state can follow.
dynamics fit_dynamics(int grade)
{
    constexpr int points = 16;
    const double rate = dsp::pi * spread_hz(grade) * symbol_s / std::sqrt(2);
    const auto moment = [&](int lag, int later, int earlier) {
        double sum = 0;
        for (int i = 0; i < points; ++i) {
            for (int j = 0; j < points; ++j) {
                const double x = rate * std::abs(lag + double(i - j) / points);
                const auto shape = [&](int which, int n) {
                    return which ? (2 * n + 1 - points) * std::sqrt(3.0 / (points * points - 1))
                                 : 1;
                };
                sum += std::exp(-x) * (std::cos(x) + std::sin(x)) * shape(later, i) *
                       shape(earlier, j);
            }
        }
        return sum / (points * points);
    };
    const double powers[] = {moment(0, 0, 0), moment(0, 1, 1)};
    dynamics model{powers[0], powers[1], {}, {}};
    for (int i : {0, 1})
        for (int j : {0, 1})
            model.step[i][j] = moment(1, i, j) / powers[j];
    for (int i : {0, 1})
        for (int j : {0, 1})
            model.process_noise[i][j] = (i == j) * powers[i] -
                                        model.step[i][0] * powers[0] * model.step[j][0] -
                                        model.step[i][1] * powers[1] * model.step[j][1];
    return model;
}

const dynamics& dynamics_of(int wanted)
{
    static const auto all = [] {
        std::array<dynamics, jumping_grade + 1> models;
        models[jumping_grade] = {1, 0.01, {}, {{1, 0}, {0, 0.01}}};
        for (int grade = 0; grade <= roughest_grade; ++grade)
            models[grade] = fit_dynamics(grade);
        return models;
    }();
    return all[wanted];
}

gain_estimate prior(const channel& path)
{
    const dynamics& model = dynamics_of(path.grade);
    return {{}, path.power * model.mean_power, path.power * model.slope_power, 0};
}

//! The estimate of the next symbol, or with a `direction` of -1 the previous one.
inline gain_estimate predict(const gain_estimate& now, const dynamics& model, double power,
                             double direction)
{
    const double a = model.step[0][0], b = model.step[0][1] * direction;
    const double c = model.step[1][0] * direction, d = model.step[1][1];
    const double p = now.mean_variance, q = now.slope_variance, r = now.covariance.real();
    return {{a * now.value.mean + b * now.value.slope, c * now.value.mean + d * now.value.slope},
            a * a * p + 2 * a * b * r + b * b * q + power * model.process_noise[0][0],
            c * c * p + 2 * c * d * r + d * d * q + power * model.process_noise[1][1],
            {a * c * p + (a * d + b * c) * r + b * d * q +
                 power * model.process_noise[0][1] * direction,
             (a * d - b * c) * now.covariance.imag()}};
}

//! The estimate's covariance times a vector.
inline gain weigh(const gain_estimate& by, const gain& vector)
{
    return {by.mean_variance * vector.mean + by.covariance * vector.slope,
            std::conj(by.covariance) * vector.mean + by.slope_variance * vector.slope};
}

inline double dot(const gain& a, const gain& b)
{
    return (std::conj(a.mean) * b.mean + std::conj(a.slope) * b.slope).real();
}

//! An estimate after a symbol, whose likelihood over noise alone was `factor`·exp(`exponent`).
struct outcome {
    gain_estimate after;
    double factor, exponent;
};

inline outcome observe(const gain_estimate& before, const tones& heard, const channel& path,
                       size_t k, int bit)
{
    const int tone = tone_of(k, bit);
    const double inverse_noise = path.inverse_noise[k][tone],
                 precision = inverse_noise * heard.weights[k];
    const gain pull{inverse_noise * heard.gains[k][tone].mean,
                    inverse_noise * heard.gains[k][tone].slope};
    const gain& expected = before.value;
    const gain innovation{pull.mean - precision * expected.mean,
                          pull.slope - precision * expected.slope};
    const double p = before.mean_variance, q = before.slope_variance;
    const double determinant = std::max(p * q - std::norm(before.covariance), 0.0);
    const double factor = 1 / (1 + precision * (p + q + precision * determinant));
    gain_estimate after{{},
                        (p + precision * determinant) * factor,
                        (q + precision * determinant) * factor,
                        before.covariance * factor};
    const gain change = weigh(after, innovation);
    after.value = {expected.mean + change.mean, expected.slope + change.slope};
    return {after, factor,
            2 * dot(pull, expected) - precision * expected.power() + dot(innovation, change)};
}

//! The one Gaussian that has the mean and spread of the outcomes for a 0 and for a 1.
inline outcome merge(const outcome& zero, const outcome& one)
{
    const bool zero_leads = zero.exponent > one.exponent;
    const float gap = static_cast<float>(std::min(std::abs(zero.exponent - one.exponent), 60.0));
    const double lesser = std::exp(-gap);
    const double odds_0 = zero.factor * (zero_leads ? 1 : lesser);
    const double odds_1 = one.factor * (zero_leads ? lesser : 1);
    const double w1 = odds_1 / (odds_0 + odds_1), w0 = 1 - w1;
    const gain_estimate &a = zero.after, &b = one.after;
    const gain apart{b.value.mean - a.value.mean, b.value.slope - a.value.slope};
    return {{{a.value.mean + w1 * apart.mean, a.value.slope + w1 * apart.slope},
             w0 * a.mean_variance + w1 * b.mean_variance + w0 * w1 * std::norm(apart.mean),
             w0 * a.slope_variance + w1 * b.slope_variance + w0 * w1 * std::norm(apart.slope),
             w0 * a.covariance + w1 * b.covariance + w0 * w1 * apart.mean * std::conj(apart.slope)},
            (odds_0 + odds_1) / 2,
            std::max(zero.exponent, one.exponent)};
}

//! Runs through the symbols in one direction and gives the evidence. `before` gets the estimate
//! of each symbol from those that came earlier.
double filter(const tones& heard, const channel& path, const codeword* word, int direction,
              per_symbol<gain_estimate>* before = nullptr)
{
    const dynamics& model = dynamics_of(path.grade);
    gain_estimate now = prior(path);
    double exponent = 0, factor = 1;
    for (size_t step = 0; step < symbol_count; ++step) {
        const size_t k = direction > 0 ? step : symbol_count - 1 - step;
        if (before)
            (*before)[k] = now;
        const outcome seen =
            word ? observe(now, heard, path, k, (*word)[k])
                 : merge(observe(now, heard, path, k, 0), observe(now, heard, path, k, 1));
        exponent += seen.exponent;
        if ((factor *= seen.factor) < 1e-200)
            exponent += std::log(std::exchange(factor, 1));
        now = predict(seen.after, model, path.power, direction);
    }
    return exponent + std::log(factor);
}

//! Turns a mean and covariance into their information form, and back.
std::optional<gain_estimate> invert(const gain_estimate& of)
{
    const double determinant = of.mean_variance * of.slope_variance - std::norm(of.covariance);
    if (!(determinant > 0 && of.mean_variance > 0))
        return std::nullopt;
    gain_estimate inverse{{},
                          of.slope_variance / determinant,
                          of.mean_variance / determinant,
                          -of.covariance / determinant};
    inverse.value = weigh(inverse, of.value);
    return inverse;
}

//! Joins two estimates that rest on different symbols, and so share only the prior.
gain_estimate combine(const gain_estimate& first, const gain_estimate& second,
                      const gain_estimate& shared)
{
    const auto a = invert(first), b = invert(second);
    if (!a || !b)
        return first;
    return invert({{a->value.mean + b->value.mean, a->value.slope + b->value.slope},
                   a->mean_variance + b->mean_variance - 1 / shared.mean_variance,
                   a->slope_variance + b->slope_variance - 1 / shared.slope_variance,
                   a->covariance + b->covariance})
        .value_or(first);
}

double llr(double odds) { return std::log((odds + wild_chance) / (1 + wild_chance * odds)); }

} // namespace

double spread_hz(double grade)
{
    return grade < 1 ? 0.001 * std::pow(8, grade) : std::exp2(grade - 8);
}

double mean_share(int grade) { return dynamics_of(grade).mean_power; }

double evidence(const tones& heard, const channel& path, const codeword* word)
{
    return path.jump_chance ? phase_jumps::evidence(heard, path, word)
                            : filter(heard, path, word, 1);
}

std::pair<per_symbol<gain>, double> smooth_gains(const tones& heard, const channel& path,
                                                 const codeword& word)
{
    per_symbol<gain_estimate> from_before, from_after;
    filter(heard, path, &word, 1, &from_before);
    filter(heard, path, &word, -1, &from_after);
    per_symbol<gain> gains;
    double energy = 0, weight = 1e-9;
    for (size_t k = 0; k < symbol_count; ++k) {
        const gain_estimate others = combine(from_before[k], from_after[k], prior(path));
        const gain_estimate all = observe(others, heard, path, k, word[k]).after;
        gains[k] = all.value;
        energy += heard.weights[k] * (all.value.power() + all.mean_variance + all.slope_variance);
        weight += heard.weights[k];
    }
    return {gains, energy / weight};
}

demodulation::demodulation(const tones& heard, const channel& path) : d_heard(heard), d_path(path)
{
    filter(heard, path, nullptr, -1, &d_from_after);
}

per_symbol<double> demodulation::odds(const codeword* word) const
{
    if (d_path.jump_chance)
        return phase_jumps::odds(d_heard, d_path, word);
    per_symbol<gain_estimate> from_before;
    filter(d_heard, d_path, word, 1, &from_before);
    per_symbol<double> all;
    for (size_t k = 0; k < symbol_count; ++k) {
        const gain_estimate others = combine(from_before[k], d_from_after[k], prior(d_path));
        const outcome zero = observe(others, d_heard, d_path, k, 0);
        const outcome one = observe(others, d_heard, d_path, k, 1);
        const double exponent = std::clamp(one.exponent - zero.exponent, -50.0, 50.0);
        all[k] = one.factor / zero.factor * std::exp(exponent);
    }
    return all;
}

soft_bits demodulation::soft() const
{
    const per_symbol<double> all = odds(nullptr);
    soft_bits bits;
    std::transform(all.begin(), all.end(), bits.begin(), llr);
    return bits;
}

double demodulation::likelihood_bits(const codeword& word) const
{
    // The chain rule: each bit's probability is taken given the word's earlier bits.
    const per_symbol<double> all = odds(&word);
    double bits = 0;
    for (size_t k = 0; k < symbol_count; ++k)
        bits += 1 - std::log2(1 + std::exp((word[k] ? -1 : 1) * llr(all[k])));
    return bits;
}

} // namespace gr::skystation::wspr
