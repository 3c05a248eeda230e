// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/decimator.h"

namespace gr::skystation::dsp {
namespace {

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

decimator::decimator(double sample_rate_hz, double least_rate_hz, double pass_hz, double stop_db)
{
    require(pass_hz > 0 && least_rate_hz > 2 * pass_hz, "the output rate must hold the pass band");
    const auto most = static_cast<size_t>(std::max(1.0, sample_rate_hz / least_rate_hz));
    for (size_t factor : stage_factors(most)) {
        const double pass =
            pass_hz * d_factor * factor / sample_rate_hz; // of the stage's output rate
        d_stages.emplace_back(factor, 1, pass, 1 - pass, stop_db);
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
