// SPDX-License-Identifier: GPL-3.0-or-later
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
    explicit costas_loop_impl(const dsp::carrier_loop& loop)
        : sync_block("costas_loop", io_signature::make(1, 1, sizeof(gr_complex)),
                     io_signature::makev(1, 5, {sizeof(gr_complex), sizeof(float)})),
          d_loop(loop)
    {
    }

    void set_bandwidth_hz(double bandwidth_hz) override
    {
        const thread::scoped_lock lock(d_setlock);
        d_loop.set_bandwidth(bandwidth_hz);
    }

    void set_max_offset_hz(double max_offset_hz) override
    {
        const thread::scoped_lock lock(d_setlock);
        d_loop.set_max_offset(max_offset_hz);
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
};

} // namespace

costas_loop::sptr costas_loop::make(double sample_rate_hz, const std::string& modulation,
                                    double bandwidth_hz, double max_offset_hz)
{
    return gnuradio::make_block_sptr<costas_loop_impl>(
        dsp::carrier_loop(sample_rate_hz, order_of(modulation), bandwidth_hz, max_offset_hz));
}

} // namespace gr::skystation
