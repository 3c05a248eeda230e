// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/sample_input.h"
#include "dsp/llr.h"

#include <array>
#include <atomic>
#include <bitset>
#include <deque>
#include <functional>
#include <gnuradio/skystation/demodulator.h>
#include <optional>

namespace gr::skystation {

//! Runs a dsp::demodulator in a flowgraph: samples in, tagged soft bits and `carrier` messages out.
//! Where `rx_time` jumps, and at the end of the stream, it flushes the demodulator.
class demodulator_block : virtual public demodulator {
public:
    using factory = std::function<std::unique_ptr<dsp::demodulator>()>;

    void set_plain_llrs(bool plain) override { d_is_plain = plain; }
    void forecast(int, gr_vector_int& required) override;
    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;

protected:
    demodulator_block(double sample_rate_hz, bool is_iq, factory make);

    static io_signature::sptr inputs_for(int antennas, bool is_iq);

private:
    struct dated_run {
        dsp::soft_run run;
        double epoch_s;
    };

    bool an_input_has_ended() const;
    void demodulate(const gr_vector_const_void_star& inputs, size_t count);
    void restart();
    void queue(std::vector<dsp::soft_run>& runs);
    void announce(bool signal_present);
    int send(float* output, size_t room);

    double d_sample_rate_hz;
    stream_clock d_clock;
    bool d_is_iq;
    factory d_factory;
    std::unique_ptr<dsp::demodulator> d_demodulator;
    uint64_t d_first_sample = 0; // of this demodulator
    bool d_holds_samples = false;
    bool d_signal_present = false;

    std::bitset<dsp::max_detectors> d_interrupted;
    std::atomic<bool> d_is_plain = false;
    dsp::detector_selector d_selector;
    std::array<std::vector<dsp::sample>, 2> d_cleaned; // for each antenna
    std::deque<dated_run> d_queue;
    size_t d_sent = 0; // bits of the first run in the queue
};

//! A PDU for the `symbols` port, unless the symbols are mostly silence.
std::optional<pmt::pmt_t> constellation_pdu(const dsp::soft_run& run);

//! The block with the public interface `Block`, for its make() to return.
template <typename Block>
std::shared_ptr<Block> make_demodulator_block(const std::string& name, double sample_rate_hz,
                                              bool is_iq, demodulator_block::factory make,
                                              int antennas = 1)
{
    struct impl : Block, demodulator_block {
        impl(const std::string& name, double sample_rate_hz, bool is_iq, factory make, int antennas)
            : block(name, inputs_for(antennas, is_iq), io_signature::make(1, 1, sizeof(float))),
              demodulator_block(sample_rate_hz, is_iq, std::move(make))
        {
        }
    };
    return gnuradio::make_block_sptr<impl>(name, sample_rate_hz, is_iq, std::move(make), antennas);
}

} // namespace gr::skystation
