// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/decimator.h"

#include "dsp/taps.h"
#include "dsp/vectorised.h"

namespace gr::skystation::dsp {
namespace {

constexpr size_t lanes = 8;
using floats = float __attribute__((vector_size(4 * lanes), aligned(4), may_alias));

SKYSTATION_VECTORISED
void filter(const sample* input, size_t step, const float* paired_taps, size_t tap_floats,
            sample* output, size_t count)
{
    const auto* taps = reinterpret_cast<const floats*>(paired_taps);
    for (size_t n = 0; n < count; ++n) {
        const auto* window = reinterpret_cast<const floats*>(input + n * step);
        floats even = {}, odd = {};
        for (size_t k = 0; k < tap_floats / lanes; k += 2) {
            even += window[k] * taps[k];
            odd += window[k + 1] * taps[k + 1];
        }
        const floats sum = even + odd;
        output[n] = {(sum[0] + sum[4]) + (sum[2] + sum[6]), (sum[1] + sum[5]) + (sum[3] + sum[7])};
    }
}

//! Stage factors, largest first, whose product is the highest one up to `most` that has no prime
//! factor above 7.
std::vector<size_t> stage_factors(size_t most)
{
    for (;; --most) {
        std::vector<size_t> factors;
        size_t rest = most;
        // A last stage of 2 leaves the earlier ones wide transitions, and so few taps.
        const bool ends_with_two = rest % 2 == 0 && rest > 4;
        if (ends_with_two)
            rest /= 2;
        for (size_t factor = 10; factor >= 2; --factor)
            for (; rest % factor == 0; rest /= factor)
                factors.push_back(factor);
        if (ends_with_two)
            factors.push_back(2);
        if (rest == 1)
            return factors;
    }
}

} // namespace

fir_decimator::fir_decimator(const std::vector<float>& taps, size_t factor)
    : d_length(taps.size()), d_factor(factor), d_held(taps.size() / 2)
{
    for (auto tap = taps.rbegin(); tap != taps.rend(); ++tap)
        d_paired_taps.insert(d_paired_taps.end(), 2, *tap);
    d_paired_taps.resize((d_paired_taps.size() + 2 * lanes - 1) / (2 * lanes) * (2 * lanes));
}

void fir_decimator::push(const sample* samples, size_t count, std::vector<sample>& output)
{
    d_held.insert(d_held.end(), samples, samples + count);
    const size_t held = d_held.size();
    if (held < d_next + d_length)
        return;
    const size_t ready = (held - d_next - d_length) / d_factor + 1;
    output.resize(output.size() + ready);
    d_held.resize(held + lanes); // the padding of the taps reads past the last window
    filter(&d_held[d_next], d_factor, d_paired_taps.data(), d_paired_taps.size(),
           &output[output.size() - ready], ready);
    d_held.resize(held);
    d_next += ready * d_factor;
    const size_t spent = std::min(d_next, held);
    d_held.erase(d_held.begin(), d_held.begin() + spent);
    d_next -= spent;
}

decimator::decimator(double sample_rate_hz, double least_rate_hz, double pass_hz, double stop_db)
{
    require(pass_hz > 0 && least_rate_hz > 2 * pass_hz, "the output rate must hold the pass band");
    const auto most = static_cast<size_t>(std::max(1.0, sample_rate_hz / least_rate_hz));
    for (size_t factor : stage_factors(most)) {
        const double pass_edge = pass_hz * d_factor / sample_rate_hz;
        d_stages.emplace_back(low_pass_taps(pass_edge, 1.0 / factor - pass_edge, stop_db), factor);
        d_look_ahead += d_stages.back().look_ahead() * d_factor;
        d_factor *= factor;
    }
    d_between.resize(d_stages.size());
}

void decimator::push(const sample* samples, size_t count, std::vector<sample>& output)
{
    for (size_t stage = 0; stage < d_stages.size(); ++stage) {
        d_between[stage].clear();
        d_stages[stage].push(samples, count, d_between[stage]);
        samples = d_between[stage].data();
        count = d_between[stage].size();
    }
    output.insert(output.end(), samples, samples + count);
}

void decimator::flush(std::vector<sample>& output)
{
    const std::vector<sample> silence(d_look_ahead);
    push(silence.data(), silence.size(), output);
}

} // namespace gr::skystation::dsp
