// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio_outlet.h"

#include "blocks/driver_failure.h"
#include "blocks/tags.h"

#include <boost/thread/thread.hpp>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <mutex>
#include <utility>

namespace gr::skystation {
namespace {

class radio_outlet_impl : public radio_outlet {
public:
    radio_outlet_impl(double sample_rate_hz, float level, double padding_s, double lead_s)
        : block("radio_outlet", io_signature::make(1, 1, sizeof(gr_complex)),
                io_signature::make(1, 1, sizeof(gr_complex))),
          d_rate_hz(sample_rate_hz),
          d_level(level),
          d_padding(static_cast<size_t>(padding_s * sample_rate_hz) + 1),
          d_lead_s(lead_s)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    status report() override
    {
        const std::lock_guard lock(d_mutex);
        status now = d_status;
        if (d_sink_input) {
            const thread::scoped_lock buffer_lock(*d_sink_input->mutex());
            now.waiting = d_sink_input->items_available();
        }
        return now;
    }

    bool start() override
    {
        soften_driver_failure();
        const std::lock_guard lock(d_mutex);
        d_sink_input = detail()->output(0)->reader(0);
        return true;
    }

    void forecast(int, gr_vector_int& required) override { required[0] = !d_zeros_left; }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        auto* output = static_cast<gr_complex*>(outputs[0]);
        size_t count = 0;
        if (d_zeros_left) {
            count = pad(output, room);
        } else {
            count = forward_tags(std::min(room, available[0]));
            const auto* input = static_cast<const gr_complex*>(inputs[0]);
            std::transform(input, input + count, output,
                           [this](gr_complex value) { return d_level * value; });
            consume_each(static_cast<int>(count));
        }
        const std::lock_guard lock(d_mutex);
        d_status.samples += count;
        d_status.busy_until_s =
            std::max({d_status.busy_until_s, d_start_s, now_s()}) + count / d_rate_hz;
        return static_cast<int>(count);
    }

private:
    //! Returns how many samples may go now: they stop at the end of a burst, or before a start.
    size_t forward_tags(size_t count)
    {
        get_tags_in_window(d_tags, 0, 0, count);
        for (const tag_t& tag : d_tags) {
            const size_t at = tag.offset - nitems_read(0);
            if (at && at < count && tag.key == keys::tx_time)
                count = at;
            if (at >= count)
                break;
            if (tag.key == keys::tx_eob) {
                count = at + 1;
                d_zeros_left = d_padding;
                continue;
            }
            if (tag.key == keys::tx_time)
                hold_until(to_seconds(tag.value).value_or(0));
            add_item_tag(0, nitems_written(0) + at, tag.key, tag.value);
        }
        return count;
    }

    //! Stopping the flowgraph interrupts the wait.
    void hold_until(double time_s)
    {
        d_start_s = time_s;
        while (now_s() < time_s - d_lead_s)
            boost::this_thread::sleep(boost::posix_time::milliseconds(2));
    }

    size_t pad(gr_complex* output, size_t room)
    {
        const size_t count = std::min(room, d_zeros_left);
        std::fill_n(output, count, gr_complex());
        d_zeros_left -= count;
        if (!d_zeros_left)
            add_item_tag(0, nitems_written(0) + count - 1, keys::tx_eob, pmt::PMT_T);
        return count;
    }

    const double d_rate_hz;
    const float d_level;
    const size_t d_padding;
    const double d_lead_s;
    size_t d_zeros_left = 0;
    double d_start_s = 0;
    std::vector<tag_t> d_tags;
    std::mutex d_mutex;
    status d_status;
    buffer_reader* d_sink_input = nullptr; // lives as long as the sink
};

} // namespace

std::shared_ptr<radio_outlet> radio_outlet::make(double sample_rate_hz, float level,
                                                 double padding_s, double lead_s)
{
    return gnuradio::make_block_sptr<radio_outlet_impl>(sample_rate_hz, level, padding_s, lead_s);
}

} // namespace gr::skystation
