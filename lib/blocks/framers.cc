// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_queue.h"
#include "blocks/limits.h"
#include "blocks/tags.h"
#include "framing/scheme.h"

#include <atomic>
#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/hdlc_framer.h>
#include <gnuradio/skystation/packet_framer.h>

namespace gr::skystation {
namespace {

template <typename Block>
class framer_impl : public Block {
public:
    framer_impl(const std::string& name, framing::scheme scheme, int lead_flags, int tail_flags)
        : sync_block(name, io_signature::make(0, 0, 0), io_signature::make(1, 1, sizeof(uint8_t))),
          d_scheme(std::move(scheme)),
          d_lead_flags(checked_flags(lead_flags)),
          d_tail_flags(checked_flags(tail_flags)),
          d_queue(*this, this->d_logger, d_scheme.most_bytes())
    {
    }

    void set_lead_flags(int lead_flags) override
    {
        d_lead_flags = static_cast<int>(
            limits{"the lead flags", 1, most_flags}.clamped(lead_flags, this->d_logger));
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        while (d_sent == d_bits.size()) {
            const auto next = d_queue.next();
            if (!next)
                return d_queue.has_ended() ? block::WORK_DONE : 0;
            open_burst(*next);
        }
        const size_t count = std::min<size_t>(room, d_bits.size() - d_sent);
        std::copy_n(&d_bits[d_sent], count, static_cast<uint8_t*>(outputs[0]));
        d_sent += count;
        return static_cast<int>(count);
    }

private:
    void open_burst(const burst& next)
    {
        std::vector<fec::bytes> frames;
        for (const fec::bytes& frame : next.frames) {
            if (const std::string why = d_scheme.refusal_of(frame); why.empty())
                frames.push_back(frame);
            else
                this->d_logger->warn("a frame was not sent: {}", why);
        }
        if (frames.empty())
            return;
        d_bits = d_scheme.burst(frames, next.setting("lead_flags", d_lead_flags, 1, most_flags),
                                d_tail_flags);
        d_sent = 0;
        this->add_item_tag(0, this->nitems_written(0), keys::packet_len,
                           pmt::from_long(static_cast<long>(d_bits.size())));
        if (const pmt::pmt_t when = next.tx_time())
            this->add_item_tag(0, this->nitems_written(0), keys::tx_time, when);
    }

    framing::scheme d_scheme;
    std::atomic<int> d_lead_flags;
    int d_tail_flags;
    burst_queue d_queue;
    std::vector<uint8_t> d_bits;
    size_t d_sent = 0;
};

} // namespace

hdlc_framer::sptr hdlc_framer::make(bool scrambled, int lead_flags, int tail_flags)
{
    return gnuradio::make_block_sptr<framer_impl<hdlc_framer>>(
        "hdlc_framer", framing::scheme(scrambled ? "g3ruh" : "plain"), lead_flags, tail_flags);
}

packet_framer::sptr packet_framer::make(const std::string& name,
                                        const framing::description& options, int lead_flags,
                                        int tail_flags)
{
    dsp::require(!framing::is_same_name(name, "auto"),
                 "auto is only for receiving; name a framing");
    return gnuradio::make_block_sptr<framer_impl<packet_framer>>(
        "packet_framer", framing::scheme(name, options), lead_flags, tail_flags);
}

} // namespace gr::skystation
