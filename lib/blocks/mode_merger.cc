// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/mode_merger.h"

#include "blocks/tags.h"

#include <deque>
#include <gnuradio/io_signature.h>

namespace gr::skystation {
namespace {

constexpr double same_transmission_s = 0.02;
constexpr size_t frames_remembered = 256; // on a file, one mode can be seconds ahead of another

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
            if (is_new(message))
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
    struct heard {
        double offset_s;
        pmt::pmt_t mode, data;
    };

    bool is_new(const pmt::pmt_t& pdu)
    {
        static const pmt::pmt_t offset_s = pmt::mp("offset_s"), mode = pmt::mp("mode");
        const heard frame{number_in(pmt::car(pdu), offset_s).value_or(NAN),
                          pmt::dict_ref(pmt::car(pdu), mode, pmt::PMT_NIL), pmt::cdr(pdu)};
        for (const heard& other : d_recent)
            if (std::abs(other.offset_s - frame.offset_s) < same_transmission_s &&
                !pmt::eq(other.mode, frame.mode) && pmt::equal(other.data, frame.data))
                return false;
        if (d_recent.size() == frames_remembered)
            d_recent.pop_front();
        d_recent.push_back(frame);
        return true;
    }

    std::mutex d_mutex;
    int d_senders;
    int d_ended = 0;
    int d_carriers = 0;
    std::deque<heard> d_recent;
};

} // namespace

std::shared_ptr<mode_merger> mode_merger::make(int senders)
{
    return gnuradio::make_block_sptr<mode_merger_impl>(senders);
}

} // namespace gr::skystation
