// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio_outlet.h"

#include "blocks/computer_clock.h"
#include "blocks/driver_failure.h"
#include "blocks/tags.h"

#include <boost/thread/thread.hpp>
#include <deque>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <mutex>
#include <utility>

namespace gr::skystation {
namespace {

constexpr double timed_lead_s = 0.5; // for a radio with a clock; long beside a computer's pauses
constexpr double most_slip_s = 0.2;  // within a burst; no driver has that much in hand at its start

//! Stopping the flowgraph interrupts it.
void pause(int ms) { boost::this_thread::sleep(boost::posix_time::milliseconds(ms)); }

class radio_outlet_impl : public radio_outlet {
public:
    radio_outlet_impl(const radio_traits& radio, float level)
        : block("radio_outlet",
                io_signature::make(radio.streams, radio.streams, sizeof(gr_complex)),
                io_signature::make(radio.streams, radio.streams, sizeof(gr_complex))),
          d_radio(radio),
          d_level(level)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    status report() override
    {
        const std::lock_guard lock(d_mutex);
        if (d_sink_input) {
            const thread::scoped_lock buffer_lock(*d_sink_input->mutex());
            d_status.taken = d_sink_input->nitems_read();
            d_status.waiting = d_given - std::min(d_given, d_status.taken);
        }
        const double now_s = d_clock.unstepped_s();
        for (; !d_endings.empty(); d_endings.pop_front()) {
            ending& next = d_endings.front();
            if (d_status.taken < next.item)
                next.time_s = std::max(next.time_s, now_s);
            if (now_s < next.time_s + d_radio.latency_s)
                break;
            d_status.bursts_over += !next.is_last;
            d_status.is_drained = next.is_last;
        }
        d_status.is_on_air = now_s < d_busy_until_s + d_radio.latency_s;
        return d_status;
    }

    bool start() override
    {
        soften_driver_failure();
        const std::lock_guard lock(d_mutex);
        d_sink_input = detail()->output(0)->reader(0);
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), !d_zeros_left && !has_input_ended());
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        while (d_busy_until_s > d_clock.unstepped_s() + d_radio.most_ahead_s)
            pause(5);
        if (d_zeros_left)
            return pad(outputs, room);
        const int ready = *std::min_element(available.begin(), available.end());
        if (!ready)
            return has_input_ended() ? linger() : 0;
        const size_t count = forward_tags(std::min(room, ready));
        const float q_level = d_radio.is_mirrored ? -d_level : d_level;
        for (size_t port = 0; port < inputs.size(); ++port) {
            const auto* input = static_cast<const gr_complex*>(inputs[port]);
            std::transform(
                input, input + count, static_cast<gr_complex*>(outputs[port]),
                [&](gr_complex z) { return gr_complex(d_level * z.real(), q_level * z.imag()); });
        }
        consume_each(static_cast<int>(count));
        note_signal(count);
        return static_cast<int>(count);
    }

private:
    struct ending {
        uint64_t item; // after its zeros
        double time_s; // at which the signal ends, had the radio no latency
        bool is_last;
    };

    //! Returns how many samples may go now: they stop at the end of a burst, or before a start.
    size_t forward_tags(size_t count)
    {
        get_tags_in_window(d_tags, 0, 0, count);
        bool is_timed = false;
        for (const tag_t& tag : d_tags) {
            const size_t at = tag.offset - nitems_read(0);
            if (at && at < count && tag.key == keys::tx_time)
                count = at;
            if (at >= count)
                break;
            if (tag.key == keys::tx_eob) {
                count = at + 1;
                d_zeros_left = to_samples(d_radio.padding_s);
            } else {
                const bool is_time = tag.key == keys::tx_time;
                add_item_tag(0, nitems_written(0) + at, tag.key,
                             is_time ? hold_until(tag.value) : tag.value);
                is_timed |= is_time;
            }
        }
        if (d_radio.streams > 1 && !d_is_in_burst && !is_timed) { // two radios must start in step
            const double free_s =
                std::max(d_busy_until_s + d_radio.padding_s, d_clock.unstepped_s() + timed_lead_s);
            add_item_tag(0, nitems_written(0), keys::tx_time,
                         hold_until(from_seconds(free_s + now_s() - d_clock.unstepped_s())));
        }
        return count;
    }

    //! Returns the time as the radio's clock has it.
    pmt::pmt_t hold_until(const pmt::pmt_t& time)
    {
        using kind = radio_traits::clock_kind;
        const double time_s = to_seconds(time).value_or(0);
        while (now_s() < time_s - (d_radio.clock == kind::none ? 0 : timed_lead_s))
            pause(2);
        const std::lock_guard lock(d_mutex);
        const double steps_s = d_clock.steps_s();
        d_start_s = time_s - steps_s;
        const double ahead_s = d_radio.clock_ahead_s - (d_radio.clock == kind::set_by_us) * steps_s;
        return ahead_s ? from_seconds(time_s + ahead_s) : time;
    }

    void note_signal(size_t count)
    {
        const std::lock_guard lock(d_mutex);
        const double slip_s = note_given(count);
        if (std::exchange(d_is_in_burst, !d_zeros_left)) {
            d_status.bursts_starved += d_slip_s <= most_slip_s && d_slip_s + slip_s > most_slip_s;
            d_slip_s += slip_s;
        } else {
            ++d_status.bursts_begun;
            d_slip_s = 0;
        }
        if (d_zeros_left)
            d_endings.push_back({d_given + d_zeros_left, d_busy_until_s, false});
    }

    //! Returns for how long the radio has had nothing to send.
    double note_given(size_t count)
    {
        const double from_s = std::max({d_busy_until_s, d_start_s, d_clock.unstepped_s()});
        d_given += count;
        d_status.samples += d_is_flushing ? 0 : count;
        return from_s - std::exchange(d_busy_until_s, from_s + count / d_radio.sample_rate_hz);
    }

    int pad(gr_vector_void_star& outputs, size_t room)
    {
        const size_t count = std::min(room, d_zeros_left);
        for (void* output : outputs)
            std::fill_n(static_cast<gr_complex*>(output), count, gr_complex());
        d_zeros_left -= count;
        if (!d_zeros_left && !d_is_flushing)
            add_item_tag(0, nitems_written(0) + count - 1, keys::tx_eob, pmt::PMT_T);
        const std::lock_guard lock(d_mutex);
        note_given(count);
        return static_cast<int>(count);
    }

    bool has_input_ended()
    {
        for (int port = 0; port < d_radio.streams; ++port) {
            const auto input = detail()->input(port);
            const thread::scoped_lock buffer_lock(*input->mutex());
            if (input->done() && !input->items_available())
                return true;
        }
        return false;
    }

    //! Whoever waits for the end sees `is_drained`, and normally stops the flowgraph before this.
    int linger()
    {
        if (!std::exchange(d_is_flushing, true)) {
            const std::lock_guard lock(d_mutex);
            d_zeros_left = d_radio.flush_s ? to_samples(d_radio.flush_s) : 0;
            d_endings.push_back({d_given + d_zeros_left, d_busy_until_s, true});
            return 0;
        }
        pause(20);
        const double now_s = d_clock.unstepped_s();
        if (!report().is_drained)
            d_drained_s = now_s;
        d_drained_s = std::min(d_drained_s, now_s);
        return now_s > d_drained_s + d_radio.patience_s ? WORK_DONE : 0;
    }

    size_t to_samples(double length_s) const
    {
        return static_cast<size_t>(length_s * d_radio.sample_rate_hz) + 1;
    }

    const radio_traits d_radio;
    const float d_level;
    computer_clock d_clock;
    size_t d_zeros_left = 0;
    bool d_is_in_burst = false, d_is_flushing = false;
    double d_start_s = 0, d_slip_s = 0, d_drained_s = INFINITY;
    std::vector<tag_t> d_tags;
    std::mutex d_mutex;
    status d_status;
    uint64_t d_given = 0;
    double d_busy_until_s = 0; // when the last sample so far leaves
    std::deque<ending> d_endings;
    buffer_reader* d_sink_input = nullptr; // lives as long as the sink
};

} // namespace

std::shared_ptr<radio_outlet> radio_outlet::make(const radio_traits& radio, float level)
{
    return gnuradio::make_block_sptr<radio_outlet_impl>(radio, level);
}

} // namespace gr::skystation
