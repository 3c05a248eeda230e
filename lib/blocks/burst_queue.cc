// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_queue.h"

#include "blocks/tags.h"
#include "dsp/numbers.h"

namespace gr::skystation {

int checked_flags(int count)
{
    dsp::require(count >= 1 && count <= most_flags,
                 "a burst takes 1 to 1,000,000 flags at each end");
    return count;
}

int burst::setting(const char* key, int usual, int least, int most) const
{
    return std::clamp<double>(number_in(about, pmt::mp(key)).value_or(usual), least, most);
}

pmt::pmt_t burst::tx_time() const
{
    const pmt::pmt_t when = pmt::dict_ref(about, keys::tx_time, pmt::PMT_NIL);
    const auto time_s = to_seconds(when);
    return !time_s ? nullptr : pmt::is_tuple(when) ? when : from_seconds(*time_s);
}

burst_queue::burst_queue(gr::block& owner, logger_ptr log, size_t max_frame_bytes)
    : d_owner(owner), d_log(std::move(log)), d_max_frame_bytes(max_frame_bytes)
{
    owner.message_port_register_in(keys::frames);
    owner.set_msg_handler(keys::frames, [this](const pmt::pmt_t& message) { accept(message); });
}

std::optional<burst> burst_queue::next()
{
    // When the sender has finished, the scheduler would drop what it has not yet delivered.
    while (const pmt::pmt_t message = d_owner.delete_head_nowait(keys::frames))
        accept(message);
    if (d_bursts.empty())
        return std::nullopt;
    burst first = std::move(d_bursts.front());
    d_bursts.pop_front();
    return first;
}

void burst_queue::accept(const pmt::pmt_t& message)
{
    if (pmt::is_eof_object(message)) {
        d_has_ended = true;
    } else if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message))) {
        d_log->warn("dropped a message that is not a PDU of bytes");
        return;
    } else {
        const pmt::pmt_t about = pmt::is_dict(pmt::car(message)) ? pmt::car(message) : pmt::PMT_NIL;
        const size_t size = pmt::length(pmt::cdr(message));
        if (d_held.frames.empty())
            d_held.about = about;
        if (size >= 1 && size <= d_max_frame_bytes)
            d_held.frames.push_back(pmt::u8vector_elements(pmt::cdr(message)));
        else
            d_log->warn("dropped a frame of {} bytes; the limits are 1 and {}", size,
                        d_max_frame_bytes);
        if (pmt::eq(pmt::dict_ref(about, pmt::mp("more"), pmt::PMT_F), pmt::PMT_T))
            return;
    }
    if (!d_held.frames.empty())
        d_bursts.push_back(std::exchange(d_held, {}));
}

} // namespace gr::skystation
