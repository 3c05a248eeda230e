// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_queue.h"
#include "blocks/limits.h"
#include "blocks/tags.h"
#include "framing/hdlc.h"

#include <atomic>
#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/hdlc_framer.h>

namespace gr::skystation {
namespace {

constexpr size_t flags_between_frames = 2; // with one, a single error would cost both frames

class hdlc_framer_impl : public hdlc_framer {
public:
    hdlc_framer_impl(bool scrambled, int lead_flags, int tail_flags)
        : sync_block("hdlc_framer", io_signature::make(0, 0, 0),
                     io_signature::make(1, 1, sizeof(uint8_t))),
          d_scrambled(scrambled),
          d_lead_flags(checked_flags(lead_flags)),
          d_tail_flags(checked_flags(tail_flags)),
          d_queue(*this, d_logger, framing::max_frame_bytes)
    {
    }

    void set_lead_flags(int lead_flags) override
    {
        d_lead_flags =
            static_cast<int>(limits{"the lead flags", 1, most_flags}.clamped(lead_flags, d_logger));
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        if (d_sent == d_bits.size()) {
            const auto next = d_queue.next();
            if (!next)
                return d_queue.has_ended() ? WORK_DONE : 0;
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
        framing::burst_builder builder(d_scrambled);
        size_t flags = next.setting("lead_flags", d_lead_flags, 1, most_flags);
        for (const auto& frame : next.frames) {
            builder.add_flags(std::exchange(flags, flags_between_frames));
            builder.add_frame(frame);
        }
        builder.add_flags(d_tail_flags);
        d_bits = builder.bits();
        d_sent = 0;
        add_item_tag(0, nitems_written(0), keys::packet_len,
                     pmt::from_long(static_cast<long>(d_bits.size())));
        if (const pmt::pmt_t when = next.tx_time())
            add_item_tag(0, nitems_written(0), keys::tx_time, when);
    }

    bool d_scrambled;
    std::atomic<int> d_lead_flags;
    int d_tail_flags;
    burst_queue d_queue;
    std::vector<uint8_t> d_bits;
    size_t d_sent = 0;
};

} // namespace

hdlc_framer::sptr hdlc_framer::make(bool scrambled, int lead_flags, int tail_flags)
{
    return gnuradio::make_block_sptr<hdlc_framer_impl>(scrambled, lead_flags, tail_flags);
}

} // namespace gr::skystation
