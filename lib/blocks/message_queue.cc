// SPDX-License-Identifier: GPL-3.0-or-later
#include <condition_variable>
#include <deque>
#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/message_queue.h>

namespace gr::skystation {
namespace {

constexpr size_t most_messages = 100'000;

class message_queue_impl : public message_queue {
public:
    message_queue_impl()
        : block("message_queue", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0))
    {
        message_port_register_in(d_port);
        set_msg_handler(d_port, [](const pmt::pmt_t&) {}); // post() takes them first
    }

    std::optional<pmt::pmt_t> pop(double timeout_s) override
    {
        std::unique_lock lock(d_mutex);
        const std::chrono::duration<double> timeout(timeout_s > 0 ? std::min(timeout_s, 1e6) : 0);
        if (!d_arrived.wait_for(lock, timeout, [&] { return !d_messages.empty(); }))
            return std::nullopt;
        pmt::pmt_t oldest = std::move(d_messages.front());
        d_messages.pop_front();
        return oldest;
    }

    size_t waiting() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_messages.size();
    }

    size_t dropped() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_dropped;
    }

    //! Runs in the sender's thread, so a message is safe before the sender can finish.
    void post(pmt::pmt_t port, pmt::pmt_t message) override
    {
        if (!pmt::eq(port, d_port))
            return block::post(port, message);
        const std::lock_guard lock(d_mutex);
        if (d_messages.size() == most_messages) {
            d_messages.pop_front();
            ++d_dropped;
        }
        d_messages.push_back(std::move(message));
        d_arrived.notify_one();
    }

private:
    const pmt::pmt_t d_port = pmt::mp("in");
    mutable std::mutex d_mutex;
    std::condition_variable d_arrived;
    std::deque<pmt::pmt_t> d_messages;
    size_t d_dropped = 0;
};

} // namespace

message_queue::sptr message_queue::make()
{
    return gnuradio::make_block_sptr<message_queue_impl>();
}

} // namespace gr::skystation
