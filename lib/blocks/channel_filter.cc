// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/channel_filter.h"

#include "blocks/stream_end.h"
#include "blocks/tags.h"
#include "dsp/curve_rotator.h"
#include "dsp/decimator.h"

namespace gr::skystation {
namespace {

constexpr double least_oversampling = 1.25; // leaves the last filter a cheap transition
constexpr size_t most_per_call = 16384;     // stays in the cache

class channel_filter_impl : public channel_filter {
public:
    channel_filter_impl(double sample_rate_hz, double offset_hz, double width_hz)
        : block("channel_filter", io_signature::make(1, 1, sizeof(gr_complex)),
                io_signature::make(1, 1, sizeof(gr_complex))),
          d_rate_hz(sample_rate_hz),
          d_offset({0}, {offset_hz}),
          d_rotator(
              sample_rate_hz, -1, [this](double, double) -> auto& { return d_offset; }),
          d_decimator(sample_rate_hz, least_oversampling * width_hz, width_hz / 2)
    {
        set_tag_propagation_policy(TPP_DONT);
        set_relative_rate(1, d_decimator.factor());
    }

    double output_rate_hz() const override { return d_rate_hz / d_decimator.factor(); }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_ready.empty() && !(d_holds_samples && input_has_ended(*this));
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_ready.empty() && available[0])
            filter(static_cast<const gr_complex*>(inputs[0]),
                   std::min<size_t>(available[0], most_per_call));
        else if (d_ready.empty() && input_has_ended(*this) && std::exchange(d_holds_samples, false))
            d_decimator.flush(d_ready);
        const size_t count = std::min<size_t>(room, d_ready.size());
        std::copy_n(d_ready.begin(), count, static_cast<gr_complex*>(outputs[0]));
        d_ready.erase(d_ready.begin(), d_ready.begin() + count);
        return static_cast<int>(count);
    }

private:
    void filter(const gr_complex* input, size_t count)
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        for (const tag_t& tag : tags)
            forward(tag);
        if (d_offset.at_hz(0) != 0) {
            d_rotator.rotate(input, d_shifted.data(), count);
            input = d_shifted.data();
        }
        d_decimator.push(input, count, d_ready);
        d_holds_samples = true;
        consume_each(static_cast<int>(count));
    }

    //! Puts a tag on the first output that is not earlier than its sample.
    void forward(tag_t tag)
    {
        const size_t factor = d_decimator.factor(), later = (factor - tag.offset % factor) % factor;
        const auto number = to_seconds(tag.value);
        if (number && tag.key == keys::rx_time)
            tag.value = from_seconds(*number + later / d_rate_hz);
        else if (number && tag.key == keys::rx_freq)
            tag.value = pmt::from_double(*number + d_offset.at_hz(0));
        else if (tag.key == keys::rx_rate)
            tag.value = pmt::from_double(output_rate_hz());
        add_item_tag(0, (tag.offset + later) / factor, tag.key, tag.value);
    }

    double d_rate_hz;
    dsp::frequency_curve d_offset;
    dsp::curve_rotator d_rotator;
    dsp::decimator d_decimator;
    std::vector<gr_complex> d_shifted = std::vector<gr_complex>(most_per_call), d_ready;
    bool d_holds_samples = false;
};

} // namespace

std::shared_ptr<channel_filter> channel_filter::make(double sample_rate_hz, double offset_hz,
                                                     double width_hz)
{
    dsp::require(width_hz > 0 && std::abs(offset_hz) <= sample_rate_hz / 2,
                 "a channel needs a width above zero and a centre within the sampled band");
    return gnuradio::make_block_sptr<channel_filter_impl>(sample_rate_hz, offset_hz, width_hz);
}

} // namespace gr::skystation
