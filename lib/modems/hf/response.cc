// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/hf/response.h"

#include "dsp/taps.h"
#include "dsp/vectorised.h"

namespace gr::skystation::hf {
namespace {

using dsp::sample;

constexpr float least_significance = 2.2f;   // a tap's power over that of its estimate's noise
constexpr float memory = 0.15f;              // of `smoothed_power`, per window
constexpr float best_snr = 1e4f;             // beyond this, the model's own errors are the noise
constexpr float least_harmful_share = 0.03f; // of the energy, in one tap
constexpr float least_echo_share = 0.15f;    // of the energy, on each side of its centre
constexpr float least_echo_halves = 0.9f;    // its mean distance from there; one path has less

//! Weighted sums over a window of symbols times samples and of squared symbols, by powers of time.
struct moments {
    sample cross, cross_time;
    float square, square_time, square_time2;
};

SKYSTATION_VECTORISED
moments correlate(const float* symbols, const float* re, const float* im, const taper& shape)
{
    const float *weight = shape.weight.data(), *time = shape.time.data();
    const size_t count = shape.weight.size();
    float re0 = 0, im0 = 0, re1 = 0, im1 = 0, square0 = 0, square1 = 0, square2 = 0;
#pragma omp simd reduction(+ : re0, im0, re1, im1, square0, square1, square2)
    for (size_t n = count / 8; n < count - count / 8; ++n) {
        const float level = weight[n] * symbols[n], moment = level * time[n];
        re0 += level * re[n];
        im0 += level * im[n];
        re1 += moment * re[n];
        im1 += moment * im[n];
        square0 += level * symbols[n];
        square1 += moment * symbols[n];
        square2 += moment * symbols[n] * time[n];
    }
    return {{re0, im0}, {re1, im1}, square0, square1, square2};
}

SKYSTATION_VECTORISED
void cancel(sample gain, sample slope, const float* symbols, const taper& shape, float* re,
            float* im)
{
    const float* time = shape.time.data();
    const size_t count = shape.time.size();
#pragma omp simd
    for (size_t n = 0; n < count; ++n) {
        re[n] -= (gain.real() + slope.real() * time[n]) * symbols[n];
        im[n] -= (gain.imag() + slope.imag() * time[n]) * symbols[n];
    }
}

SKYSTATION_VECTORISED
void gather(sample gain, sample slope, const float* re, const float* im, const float* time,
            float* output, size_t count)
{
#pragma omp simd
    for (size_t n = 0; n < count; ++n) {
        const float c = gain.real() + slope.real() * time[n];
        const float s = gain.imag() + slope.imag() * time[n];
        output[2 * n] += c * re[n] + s * im[n];
        output[2 * n + 1] += c * im[n] - s * re[n];
    }
}

SKYSTATION_VECTORISED
float mean_power(const window_samples& samples, const taper& shape)
{
    float sum = 0;
    for (int half : {0, 1}) {
        const float *re = samples.re[half].data(), *im = samples.im[half].data();
#pragma omp simd reduction(+ : sum)
        for (size_t n = 0; n < shape.weight.size(); ++n)
            sum += shape.weight[n] * (re[n] * re[n] + im[n] * im[n]);
    }
    return sum / 2;
}

//! The Wiener gain for an estimate of this power, which counts for half on its own.
float shrinkage(float power, float smoothed_power, float noise)
{
    const float expected = std::max(smoothed_power, power / 2);
    return expected > least_significance * noise ? 1 - noise / expected : 0;
}

bool is_live(const response::tap& tap) { return tap.gain != 0.0f || tap.slope != 0.0f; }

} // namespace

taper::taper(int symbols) : weight(symbols), time(symbols)
{
    float total = 0;
    for (int n = 0; n < symbols; ++n) {
        time[n] = (n + 0.5f) / symbols - 0.5f;
        total += weight[n] =
            std::max(0.0f, std::cos(static_cast<float>(dsp::pi) * time[n] / 0.75f));
    }
    for (int n = 0; n < symbols; ++n) {
        weight[n] /= total;
        time_variance += weight[n] * time[n] * time[n];
        gain_noise += weight[n] * weight[n];
        slope_noise += weight[n] * weight[n] * time[n] * time[n];
    }
}

response::response(const layout& sizes, float noise)
    : d_reach(sizes.reach), d_taps(2 * (2 * sizes.reach + 1)), d_noise(noise)
{
}

void response::add_path(int halves, sample gain)
{
    for (int step = -3; step <= 3; ++step)
        d_taps[2 * d_reach + halves + step].gain +=
            gain * static_cast<float>(dsp::root_raised_cosine(step / 2.0, rolloff));
}

std::array<float, 3> response::energy() const
{
    std::array<float, 3> terms{};
    for (const tap& each : d_taps) {
        terms[0] += std::norm(each.gain);
        terms[1] += 2 * (std::conj(each.gain) * each.slope).real();
        terms[2] += std::norm(each.slope);
    }
    return terms;
}

float response::spin_rad() const
{
    float turning = 0;
    for (const tap& each : d_taps)
        turning += (std::conj(each.gain) * each.slope).imag();
    return turning / (energy()[0] + d_noise);
}

float response::angle_from(const response& earlier) const
{
    sample product = 0;
    for (size_t k = 0; k < d_taps.size(); ++k)
        product += d_taps[k].gain * std::conj(earlier.d_taps[k].gain);
    return std::arg(product);
}

void response::subtract(const padded_symbols& symbols, const taper& shape,
                        window_samples& samples) const
{
    for (size_t k = 0; k < d_taps.size(); ++k)
        if (is_live(d_taps[k]))
            cancel(d_taps[k].gain, d_taps[k].slope, symbols.data() - delay_of(k), shape,
                   samples.re[k % 2].data(), samples.im[k % 2].data());
}

void response::clear_ends(window_samples& samples) const
{
    const float least_power = least_harmful_share * energy()[0];
    int earliest = 0, latest = 0;
    for (size_t k = 0; k < d_taps.size(); ++k)
        if (std::norm(d_taps[k].gain) > least_power)
            earliest = std::min(earliest, delay_of(k)), latest = std::max(latest, delay_of(k));
    for (auto* plane : {&samples.re[0], &samples.re[1], &samples.im[0], &samples.im[1]}) {
        std::fill_n(plane->begin(), latest, 0);
        std::fill_n(plane->rbegin(), -earliest, 0);
    }
}

void response::match(const window_samples& samples, const taper& shape, sample* output) const
{
    const int count = static_cast<int>(shape.time.size());
    for (size_t k = 0; k < d_taps.size(); ++k) {
        if (!is_live(d_taps[k]))
            continue;
        const int delay = delay_of(k), from = std::max(delay, 0);
        gather(d_taps[k].gain / d_noise, d_taps[k].slope / d_noise, &samples.re[k % 2][from],
               &samples.im[k % 2][from], &shape.time[from],
               reinterpret_cast<float*>(output + from - delay), count - std::abs(delay));
    }
}

size_t response::middle() const
{
    float moment = 0;
    for (size_t k = 0; k < d_taps.size(); ++k)
        moment += k * std::norm(d_taps[k].gain);
    return static_cast<size_t>(moment / (energy()[0] + 1e-30f)) + 1;
}

bool response::has_spectral_nulls() const
{
    const size_t split = middle();
    float early = 0, spread = 0;
    for (size_t k = 0; k < d_taps.size(); ++k) {
        early += k < split ? std::norm(d_taps[k].gain) : 0;
        spread += std::abs(k + 0.5f - split) * std::norm(d_taps[k].gain);
    }
    const float total = energy()[0];
    return std::min(early, total - early) > least_echo_share * total &&
           spread > least_echo_halves * total;
}

void response::decision_feedback(int first, const taper& shape, padded_symbols& symbols,
                                 window_samples& residual) const
{
    const int count = static_cast<int>(shape.time.size());
    const size_t split = middle();
    std::vector<size_t> live;
    for (size_t k = 0; k < d_taps.size(); ++k)
        if (is_live(d_taps[k]))
            live.push_back(k);
    const auto each_tap = [&](int n, auto use) {
        for (size_t k : live)
            if (const int at = n + delay_of(k); at >= 0 && at < count)
                use(k, d_taps[k].gain + d_taps[k].slope * shape.time[at], residual.re[k % 2][at],
                    residual.im[k % 2][at]);
    };
    for (int n = first; n < count; ++n) {
        float matched = 0, early = 1e-30f;
        each_tap(n, [&](size_t k, sample gain, float re, float im) {
            matched += k < split ? gain.real() * re + gain.imag() * im : 0;
            early += k < split ? std::norm(gain) : 0;
        });
        // An unsure symbol is only partly taken out, which keeps errors from running on.
        const float symbol = symbols.data()[n] = std::clamp(2 * matched / early, -1.0f, 1.0f);
        each_tap(n, [&](size_t, sample gain, float& re, float& im) {
            re -= gain.real() * symbol;
            im -= gain.imag() * symbol;
        });
    }
}

void response::refit(const padded_symbols& symbols, float symbol_variance, const taper& shape,
                     bool seeks_paths, window_samples& residual)
{
    // One tap at a time, each against what the others leave, converges for any symbols.
    for (size_t k = 0; k < d_taps.size(); ++k) {
        tap& each = d_taps[k];
        if (!seeks_paths && !is_live(each))
            continue;
        const float* delayed = symbols.data() - delay_of(k);
        float *re = residual.re[k % 2].data(), *im = residual.im[k % 2].data();
        const moments sums = correlate(delayed, re, im, shape);
        const float seen = sums.square + symbol_variance;
        const float seen_slope = sums.square_time2 + symbol_variance * shape.time_variance;
        if (seen < 0.05f)
            continue;

        sample gain = (sums.cross + each.gain * sums.square) / seen;
        each.power = std::norm(gain);
        gain *= shrinkage(each.power, each.smoothed_power, d_noise * shape.gain_noise / seen);

        const sample cross_time = sums.cross_time - (gain - each.gain) * sums.square_time;
        sample slope = (cross_time + each.slope * sums.square_time2) / seen_slope;
        each.slope_power = std::norm(slope);
        const float slope_noise = d_noise * shape.slope_noise / (shape.time_variance * seen_slope);
        slope *=
            gain == 0.0f ? 0 : shrinkage(each.slope_power, each.smoothed_slope_power, slope_noise);

        if (gain != each.gain || slope != each.slope)
            cancel(gain - each.gain, slope - each.slope, delayed, shape, re, im);
        each.gain = gain;
        each.slope = slope;
    }
    const float signal = energy()[0];
    const float unexplained = mean_power(residual, shape) + symbol_variance * signal / 2;
    d_noise = std::max({unexplained / downconverter::noise_share, signal / best_snr, 1e-30f});
}

void response::advance(float windows, float retuned_rad)
{
    for (tap& each : d_taps) {
        each.smoothed_power += memory * (each.power - each.smoothed_power);
        each.smoothed_slope_power += memory * (each.slope_power - each.smoothed_slope_power);
        each.slope -= each.gain * sample(0, retuned_rad);
        each.gain += each.slope * windows;
    }
}

float response::mean_delay() const
{
    float total = 1e-30f, moment = 0;
    for (size_t k = 0; k < d_taps.size(); ++k) {
        // Amplitudes, so that a weak echo keeps its place in the window too.
        const float size = is_live(d_taps[k]) ? std::sqrt(d_taps[k].smoothed_power) : 0;
        total += size;
        moment += size * delay_of(k);
    }
    return moment / total;
}

void response::shift(bool is_earlier)
{
    d_taps.insert(is_earlier ? d_taps.end() : d_taps.begin(), 2, tap{});
    const auto dropped = is_earlier ? d_taps.begin() : d_taps.end() - 2;
    d_taps.erase(dropped, dropped + 2);
}

} // namespace gr::skystation::hf
