// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/carrier_loop.h"

#include "dsp/vectorised.h"

namespace gr::skystation::dsp {
namespace {

constexpr size_t lanes = carrier_loop::lanes;
constexpr float turn = static_cast<float>(two_pi);
constexpr float lock_threshold = 0.3f;

//! One value for each sample of a group, in a vector register.
using group = float8;

[[gnu::always_inline]] inline group load(const float* values)
{
    return *reinterpret_cast<const float8*>(values);
}
[[gnu::always_inline]] inline void store(const group& values, float* to)
{
    *reinterpret_cast<float8*>(to) = values;
}

[[gnu::always_inline]] inline float sum(const group& values)
{
    const auto part = [&](int n) { return values[n] + values[n + 4]; };
    return (part(0) + part(2)) + (part(1) + part(3));
}

[[gnu::always_inline]] inline group within(float limit, const group& values)
{
    const group highest = group{} + limit, raised = select(values > -highest, values, -highest);
    return select(raised < highest, raised, highest);
}

template <typename Angle>
[[gnu::always_inline]] inline Angle wrap(Angle angle)
{
    constexpr float rounder = 12582912; // adding 1.5·2²³ drops a float's fraction
    return angle - turn * ((angle * (1 / turn) + rounder) - rounder);
}

//! exp(-j·angle) for angles within ±π, as the square of the half angle's series.
[[gnu::always_inline]] inline void turn_back(const group& angle, group& re, group& im)
{
    const group x = angle / 2, x2 = x * x, x4 = x2 * x2;
    const group s =
        x * ((1 - x2 * (1 / 6.0f)) + x4 * (1 / 120.0f - x2 * (1 / 5040.0f) + x4 * (1 / 373000.0f)));
    const group c = (1 - x2 / 2) + x4 * (1 / 24.0f - x2 * (1 / 720.0f) + x4 * (1 / 41440.0f));
    const group cosine = c * c - s * s, sine = 2 * s * c, old_re = re;
    re = old_re * cosine + im * sine;
    im = im * cosine - old_re * sine;
}

//! The sine of the angle from the nearest constellation point, times the magnitude.
template <int order>
[[gnu::always_inline]] inline group phase_error(const group& re, const group& im)
{
    if constexpr (order == 1)
        return im;
    else if constexpr (order == 2)
        return select(re < 0, -im, im);
    else
        return 0.70710678f * (select(re < 0, -im, im) - select(im < 0, -re, re));
}

//! The cosine of `order` times that angle: near 1 in lock, and 0 on average in noise.
template <int order>
[[gnu::always_inline]] inline group alignment(const group& re, const group& im, float scale)
{
    if constexpr (order == 1)
        return within(2, re * scale);
    const group power = re * re + im * im, doubled = (re * re - im * im) / (power + 1e-36f);
    return order == 2 ? doubled : select(power > 0, 1 - 2 * doubled * doubled, group{});
}

template <int order>
[[gnu::always_inline]] inline void run(carrier_loop::state& saved,
                                       const carrier_loop::response& gains, const float* input,
                                       size_t groups, const carrier_loop::outputs& results)
{
    carrier_loop::state loop = saved;
    for (size_t first = 0; first < groups * lanes; first += lanes) {
        const float* in = input + 2 * first;
        group re{in[0], in[2], in[4], in[6], in[8], in[10], in[12], in[14]};
        group im{in[1], in[3], in[5], in[7], in[9], in[11], in[13], in[15]};
        const auto is_sane = re * re + im * im < 1e30f; // false for NaN too
        re = select(is_sane, re, group{});
        im = select(is_sane, im, group{});
        const float power = sum(re * re + im * im), scale = 1 / std::sqrt(loop.power + 1e-36f);

        const group angle = wrap(loop.phase + loop.frequency * group{0, 1, 2, 3, 4, 5, 6, 7});
        turn_back(angle, re, im);
        const group error = within(1.5f, scale * phase_error<order>(re, im));
        const float to_phase = sum(error * load(gains.to_phase.data()));
        const float to_frequency = sum(error * load(gains.to_frequency.data()));
        group correction{};
        for (size_t source = 0; source + 1 < lanes; ++source)
            correction += error[source] * load(gains.within[source].data());
        turn_back(correction, re, im);
        const float aligned = sum(alignment<order>(re, im, scale));

        auto* output = reinterpret_cast<float*>(results.samples + first);
        store(group{re[0], im[0], re[1], im[1], re[2], im[2], re[3], im[3]}, output);
        store(group{re[4], im[4], re[5], im[5], re[6], im[6], re[7], im[7]}, output + lanes);
        if (results.phase_rad)
            store(wrap(angle + correction), results.phase_rad + first);
        if (results.error_rad)
            store(error - correction, results.error_rad + first);
        if (results.frequency_hz)
            std::fill_n(results.frequency_hz + first, lanes, loop.frequency * gains.hz_per_radian);
        if (results.lock)
            std::fill_n(results.lock + first, lanes, std::clamp(loop.lock, 0.0f, 1.0f));

        // Without a signal the frequency would wander off; draw it back to where it last locked.
        if (loop.lock > lock_threshold)
            loop.locked_frequency = loop.frequency;
        const float pull = gains.leak * (loop.locked_frequency - loop.frequency);
        loop.phase = wrap(loop.phase + loop.frequency * lanes) + to_phase;
        loop.frequency =
            std::min(gains.max_frequency,
                     std::max(-gains.max_frequency, loop.frequency + pull + to_frequency));
        // The tiny offsets keep the averages out of the slow denormal range in silence.
        loop.lock += gains.averaging * (aligned / lanes - loop.lock + 1e-20f);
        loop.power += 0.1f * (power / lanes - loop.power + 1e-30f);
    }
    saved = loop;
}

SKYSTATION_VECTORISED
void run_any(carrier_loop::state& loop, const carrier_loop::response& gains, const sample* input,
             size_t groups, const carrier_loop::outputs& results)
{
    const auto* floats = reinterpret_cast<const float*>(input);
    if (gains.order == 1)
        run<1>(loop, gains, floats, groups, results);
    else if (gains.order == 2)
        run<2>(loop, gains, floats, groups, results);
    else
        run<4>(loop, gains, floats, groups, results);
}

carrier_loop::outputs advanced(const carrier_loop::outputs& results, size_t count)
{
    const auto after = [&](float* values) { return values ? values + count : nullptr; };
    return {results.samples + count, after(results.phase_rad), after(results.error_rad),
            after(results.frequency_hz), after(results.lock)};
}

} // namespace

carrier_loop::carrier_loop(double sample_rate_hz, int order, double bandwidth_hz,
                           double max_offset_hz)
    : d_sample_rate_hz(sample_rate_hz)
{
    require(sample_rate_hz > 0 && std::isfinite(sample_rate_hz),
            "the sample rate must be above zero");
    d_response.order = order;
    d_response.hz_per_radian = static_cast<float>(sample_rate_hz / two_pi);
    set_bandwidth(bandwidth_hz);
    set_max_offset(max_offset_hz);
}

void carrier_loop::set_bandwidth(double bandwidth_hz)
{
    require(bandwidth_hz > 0 && bandwidth_hz <= d_sample_rate_hz / 10,
            "the loop bandwidth must be above zero and at most a tenth of the sample rate");
    d_bandwidth_hz = bandwidth_hz;
    design();
}

void carrier_loop::set_damping(double damping)
{
    d_damping = damping;
    design();
}

void carrier_loop::restart(double frequency_hz, double phase_rad)
{
    d_state.phase = static_cast<float>(std::remainder(phase_rad, two_pi));
    d_state.frequency = static_cast<float>(two_pi * frequency_hz / d_sample_rate_hz);
    d_state.locked_frequency = d_state.frequency;
    d_state.lock = 0;
    d_part_size = 0;
}

void carrier_loop::design()
{
    const double damping = d_damping, bandwidth = d_bandwidth_hz / d_sample_rate_hz;
    const double theta = bandwidth / (damping + 1 / (4 * damping));
    const double denominator = 1 + 2 * damping * theta + theta * theta;
    const double proportional = 4 * damping * theta / denominator;
    const double integral = 4 * theta * theta / denominator;

    // Run the ordinary loop on a unit error at each place in turn.
    for (size_t source = 0; source < lanes; ++source) {
        double phase = 0, frequency = 0;
        for (size_t k = 0; k < lanes; ++k) {
            d_response.within[source][k] = static_cast<float>(phase);
            const double error = (k == source) - phase;
            frequency += integral * error;
            phase += frequency + proportional * error;
        }
        d_response.to_phase[source] = static_cast<float>(phase);
        d_response.to_frequency[source] = static_cast<float>(frequency);
    }
    d_response.averaging = static_cast<float>(std::min(bandwidth / 4, 0.004) * lanes);
    d_response.leak = static_cast<float>(bandwidth * lanes / 200);
}

void carrier_loop::set_max_offset(double max_offset_hz)
{
    require(max_offset_hz >= 0 && max_offset_hz <= d_sample_rate_hz / 2,
            "the frequency limit must be from zero to half the sample rate");
    d_response.max_frequency = static_cast<float>(two_pi * max_offset_hz / d_sample_rate_hz);
}

void carrier_loop::track(const sample* input, size_t count, const outputs& results)
{
    const size_t head = std::min(count, (lanes - d_part_size) % lanes);
    const size_t groups = (count - head) / lanes, done = head + groups * lanes;
    track_part(input, head, results);
    run_any(d_state, d_response, input + head, groups, advanced(results, head));
    track_part(input + done, count - done, advanced(results, done));
}

//! No result depends on a later sample, so part of a group can be run early, on a copy of the
//! state.
void carrier_loop::track_part(const sample* input, size_t count, const outputs& results)
{
    if (!count)
        return;
    std::copy_n(input, count, &d_part[d_part_size]);
    std::array<sample, lanes> samples;
    floats phase, error, frequency, lock;
    state after = d_state;
    run_any(after, d_response, d_part.data(), 1,
            {samples.data(), phase.data(), error.data(), frequency.data(), lock.data()});

    const auto deliver = [&](const auto& group, auto* output) {
        if (output)
            std::copy_n(&group[d_part_size], count, output);
    };
    deliver(samples, results.samples);
    deliver(phase, results.phase_rad);
    deliver(error, results.error_rad);
    deliver(frequency, results.frequency_hz);
    deliver(lock, results.lock);
    d_part_size = (d_part_size + count) % lanes;
    if (!d_part_size)
        d_state = after;
}

} // namespace gr::skystation::dsp
