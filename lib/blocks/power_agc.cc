// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/limits.h"
#include "dsp/numbers.h"

#include <atomic>
#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/power_agc.h>

namespace gr::skystation {
namespace {

constexpr double least_power = 1e-30; // keeps the mean out of the slow denormal range in silence

class power_agc_impl : public power_agc {
public:
    power_agc_impl(double sample_rate_hz, double time_constant_s)
        : sync_block("power_agc", io_signature::make(1, 1, sizeof(gr_complex)),
                     io_signature::make(1, 1, sizeof(gr_complex))),
          d_sample_rate_hz(limits{"the sample rate", 1, 1e10, " Hz"}.checked(sample_rate_hz)),
          d_limits{"the time constant", 10 / sample_rate_hz, 100, " s"},
          d_time_constant_s(d_limits.checked(time_constant_s))
    {
    }

    void set_time_constant_s(double time_constant_s) override
    {
        d_time_constant_s = d_limits.clamped(time_constant_s, d_logger);
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const auto* input = static_cast<const gr_complex*>(inputs[0]);
        auto* output = static_cast<gr_complex*>(outputs[0]);
        const double weight = 1 / (d_time_constant_s * d_sample_rate_hz);
        for (int n = 0; n < count; ++n) {
            const gr_complex value = std::isfinite(std::norm(input[n])) ? input[n] : 0;
            d_power += weight * (std::norm(value) + least_power - d_power);
            d_settled += weight * (1 - d_settled);
            output[n] = value * std::sqrt(static_cast<float>(d_settled / d_power));
        }
        return count;
    }

private:
    const double d_sample_rate_hz;
    const limits d_limits;
    std::atomic<double> d_time_constant_s;
    double d_power = 0;
    double d_settled = 0; // the share of the mean's weights that has met a sample so far
};

} // namespace

power_agc::sptr power_agc::make(double sample_rate_hz, double time_constant_s)
{
    return gnuradio::make_block_sptr<power_agc_impl>(sample_rate_hz, time_constant_s);
}

} // namespace gr::skystation
