// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/mode_merger.h"

#include "blocks/deframer_block.h"
#include "blocks/tags.h"

#include <gnuradio/io_signature.h>

namespace gr::skystation {
namespace {

class mode_merger_impl : public mode_merger {
public:
    explicit mode_merger_impl(int senders)
        : block("mode_merger", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_senders(senders)
    {
        for (const pmt::pmt_t& port : {keys::frames, keys::carrier}) {
            message_port_register_in(port);
            message_port_register_out(port);
            set_msg_handler(port, [](const pmt::pmt_t&) {}); // post() takes them first
        }
    }

    //! Runs in the sender's thread, so a message has moved on before the sender can end.
    void post(pmt::pmt_t port, pmt::pmt_t message) override
    {
        const std::lock_guard lock(d_mutex);
        if (pmt::eq(port, keys::frames)) {
            if (d_heard.admit(frame_in(message)))
                message_port_pub(port, message);
        } else if (pmt::eq(port, keys::carrier)) {
            const bool had_any = d_carriers > 0;
            d_carriers += pmt::to_bool(message) ? 1 : -1;
            if (had_any != (d_carriers > 0))
                message_port_pub(port, message);
        } else if (++d_ended % d_senders == 0) { // the scheduler's "done"
            block::post(port, message);
        }
    }

private:
    std::mutex d_mutex;
    int d_senders;
    int d_ended = 0;
    int d_carriers = 0;
    framing::duplicate_filter d_heard;
};

} // namespace

std::shared_ptr<mode_merger> mode_merger::make(int senders)
{
    return gnuradio::make_block_sptr<mode_merger_impl>(senders);
}

} // namespace gr::skystation
