// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tags.h"
#include "dsp/numbers.h"
#include "framing/hdlc.h"

#include <atomic>
#include <deque>
#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/hdlc_framer.h>

namespace gr::skystation {
namespace {

constexpr int most_flags = 1'000'000;
constexpr size_t flags_between_frames = 2; // with one, a single error would cost both frames

int checked_flags(int count)
{
    dsp::require(count >= 1 && count <= most_flags,
                 "a burst takes 1 to 1,000,000 flags at each end");
    return count;
}

pmt::pmt_t entry(const pmt::pmt_t& pdu, const pmt::pmt_t& key)
{
    const pmt::pmt_t about = pmt::car(pdu);
    return pmt::is_dict(about) ? pmt::dict_ref(about, key, pmt::PMT_NIL) : pmt::PMT_NIL;
}

class hdlc_framer_impl : public hdlc_framer {
public:
    hdlc_framer_impl(bool scrambled, int lead_flags, int tail_flags)
        : sync_block("hdlc_framer", io_signature::make(0, 0, 0),
                     io_signature::make(1, 1, sizeof(uint8_t))),
          d_scrambled(scrambled),
          d_lead_flags(checked_flags(lead_flags)),
          d_tail_flags(checked_flags(tail_flags))
    {
        message_port_register_in(keys::frames);
        set_msg_handler(keys::frames, [this](const pmt::pmt_t& message) { accept(message); });
    }

    void set_lead_flags(int lead_flags) override { d_lead_flags = checked_flags(lead_flags); }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        // When the sender has finished, the scheduler would drop what it has not yet delivered.
        while (const pmt::pmt_t message = delete_head_nowait(keys::frames))
            accept(message);
        if (d_sent == d_bits.size()) {
            if (d_bursts.empty())
                return d_has_ended ? WORK_DONE : 0;
            open_burst(d_bursts.front());
            d_bursts.pop_front();
        }
        const size_t count = std::min<size_t>(room, d_bits.size() - d_sent);
        std::copy_n(&d_bits[d_sent], count, static_cast<uint8_t*>(outputs[0]));
        d_sent += count;
        return static_cast<int>(count);
    }

private:
    using pdus = std::vector<pmt::pmt_t>;

    void accept(const pmt::pmt_t& message)
    {
        static const pmt::pmt_t more = pmt::mp("more");
        if (pmt::is_eof_object(message)) {
            d_has_ended = true;
        } else if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message))) {
            d_logger->warn("dropped a message that is not a PDU of bytes");
            return;
        } else {
            const size_t size = pmt::length(pmt::cdr(message));
            if (size >= 1 && size <= framing::max_frame_bytes)
                d_held.push_back(message);
            else
                d_logger->warn("dropped a frame of {} bytes; the limits are 1 and {}", size,
                               framing::max_frame_bytes);
            if (pmt::eq(entry(message, more), pmt::PMT_T))
                return;
        }
        if (!d_held.empty())
            d_bursts.push_back(std::exchange(d_held, {}));
    }

    void open_burst(const pdus& frames)
    {
        static const pmt::pmt_t lead_flags = pmt::mp("lead_flags");
        const double lead = to_number(entry(frames[0], lead_flags)).value_or(d_lead_flags);
        framing::burst_builder burst(d_scrambled);
        for (size_t n = 0; n < frames.size(); ++n) {
            burst.add_flags(n ? flags_between_frames
                              : static_cast<size_t>(std::clamp<double>(lead, 1, most_flags)));
            burst.add_frame(pmt::u8vector_elements(pmt::cdr(frames[n])));
        }
        burst.add_flags(d_tail_flags);
        d_bits = burst.bits();
        d_sent = 0;
        add_item_tag(0, nitems_written(0), keys::packet_len,
                     pmt::from_long(static_cast<long>(d_bits.size())));
        const pmt::pmt_t when = entry(frames[0], keys::tx_time);
        if (const auto time_s = to_seconds(when))
            add_item_tag(0, nitems_written(0), keys::tx_time,
                         pmt::is_tuple(when) ? when : from_seconds(*time_s));
    }

    bool d_scrambled;
    std::atomic<int> d_lead_flags;
    int d_tail_flags;
    pdus d_held;
    std::deque<pdus> d_bursts;
    bool d_has_ended = false;
    std::vector<uint8_t> d_bits;
    size_t d_sent = 0;
};

} // namespace

hdlc_framer::sptr hdlc_framer::make(bool scrambled, int lead_flags, int tail_flags)
{
    return gnuradio::make_block_sptr<hdlc_framer_impl>(scrambled, lead_flags, tail_flags);
}

} // namespace gr::skystation
