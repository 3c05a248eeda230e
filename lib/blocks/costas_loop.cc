// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/limits.h"
#include "dsp/carrier_loop.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/costas_loop.h>

namespace gr::skystation {
namespace {

int order_of(const std::string& modulation)
{
    dsp::require(modulation == "carrier" || modulation == "bpsk" || modulation == "qpsk",
                 "the modulation must be bpsk, qpsk or carrier, not " + modulation);
    return modulation == "carrier" ? 1 : modulation == "bpsk" ? 2 : 4;
}

class costas_loop_impl : public costas_loop {
public:
    costas_loop_impl(double sample_rate_hz, int order, double bandwidth_hz, double max_offset_hz)
        : sync_block("costas_loop", io_signature::make(1, 1, sizeof(gr_complex)),
                     io_signature::makev(1, 5, {sizeof(gr_complex), sizeof(float)})),
          d_loop(sample_rate_hz, order, bandwidth_hz, max_offset_hz),
          d_sample_rate_hz(sample_rate_hz),
          d_max_offset_hz(max_offset_hz)
    {
    }

    void set_bandwidth_hz(double bandwidth_hz) override
    {
        const limits range{"the bandwidth", d_sample_rate_hz / 1e9, d_sample_rate_hz / 10, " Hz"};
        const thread::scoped_lock lock(d_setlock);
        d_loop.set_bandwidth(range.clamped(bandwidth_hz, d_logger));
    }

    void set_max_offset_hz(double max_offset_hz) override
    {
        const limits range{"the frequency limit", 0, d_sample_rate_hz / 2, " Hz"};
        const thread::scoped_lock lock(d_setlock);
        d_max_offset_hz = range.clamped(max_offset_hz, d_logger);
        d_loop.set_max_offset(d_max_offset_hz);
    }

    void set_damping(double damping) override
    {
        const thread::scoped_lock lock(d_setlock);
        d_loop.set_damping(limits{"the damping", 0.1, 10}.clamped(damping, d_logger));
    }

    void restart(double frequency_hz, double phase_deg) override
    {
        const thread::scoped_lock lock(d_setlock);
        const limits frequency{"the start frequency", -d_max_offset_hz, d_max_offset_hz, " Hz"};
        const limits phase{"the start phase", -360, 360, " degrees"};
        d_loop.restart(frequency.clamped(frequency_hz, d_logger),
                       phase.clamped(phase_deg, d_logger) * dsp::pi / 180);
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const thread::scoped_lock lock(d_setlock);
        const auto port = [&](size_t n) {
            return n < outputs.size() ? static_cast<float*>(outputs[n]) : nullptr;
        };
        d_loop.track(static_cast<const gr_complex*>(inputs[0]), count,
                     {static_cast<gr_complex*>(outputs[0]), port(1), port(2), port(3), port(4)});
        return count;
    }

private:
    dsp::carrier_loop d_loop;
    const double d_sample_rate_hz;
    double d_max_offset_hz;
};

} // namespace

costas_loop::sptr costas_loop::make(double sample_rate_hz, const std::string& modulation,
                                    double bandwidth_hz, double max_offset_hz)
{
    return gnuradio::make_block_sptr<costas_loop_impl>(sample_rate_hz, order_of(modulation),
                                                       bandwidth_hz, max_offset_hz);
}

} // namespace gr::skystation
