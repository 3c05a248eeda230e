// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"

#include <gnuradio/block.h>

namespace gr::skystation {

//! Runs a dsp::modulator in a flowgraph. Each `packet_len` tag on the bits starts a burst, which
//! leaves whole, from `tx_sob` (with its `tx_time`) to `tx_eob`. Untagged bits make an endless one.
class modulator_block : virtual public gr::block {
public:
    void forecast(int, gr_vector_int& required) override;
    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;

protected:
    modulator_block(bool is_iq, std::unique_ptr<dsp::modulator> modulator);

private:
    size_t modulate(const uint8_t* bits, size_t available);
    size_t send(void* output, size_t room);

    bool d_is_iq;
    std::unique_ptr<dsp::modulator> d_modulator;
    size_t d_bits_left = 0;
    size_t d_bits_per_call = 1;
    bool d_ends_burst = false;
    std::vector<tag_t> d_opening_tags; // wait for the burst's first sample
    std::vector<dsp::sample> d_samples;
    size_t d_sent = 0;
};

//! The block with the public interface `Block`, for its make() to return. Audio is the real part.
template <typename Block>
std::shared_ptr<Block> make_modulator_block(const std::string& name, bool is_iq,
                                            std::unique_ptr<dsp::modulator> modulator)
{
    struct impl : Block, modulator_block {
        impl(const std::string& name, bool is_iq, std::unique_ptr<dsp::modulator> modulator)
            : block(name, io_signature::make(1, 1, sizeof(uint8_t)),
                    io_signature::make(1, 1, is_iq ? sizeof(gr_complex) : sizeof(float))),
              modulator_block(is_iq, std::move(modulator))
        {
        }
    };
    return gnuradio::make_block_sptr<impl>(name, is_iq, std::move(modulator));
}

} // namespace gr::skystation
