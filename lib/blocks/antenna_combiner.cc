// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/combiner.h"
#include "blocks/stream_end.h"

#include <gnuradio/skystation/antenna_combiner.h>

namespace gr::skystation {
namespace {

class antenna_combiner_impl : public antenna_combiner {
public:
    antenna_combiner_impl(double sample_rate_hz, double averaging_s, antennas::steering kind)
        : block("antenna_combiner", io_signature::make(2, 2, sizeof(gr_complex)),
                io_signature::make(1, 1, sizeof(gr_complex))),
          d_combiner(sample_rate_hz, averaging_s, kind),
          d_ready(d_combiner.output_count())
    {
        set_output_signature(io_signature::make(1, d_ready.size(), sizeof(gr_complex)));
        set_tag_propagation_policy(TPP_DONT);
    }

    void forecast(int, gr_vector_int& required) override
    {
        required.assign(2, d_given == d_ready[0].size() && !is_due_to_flush());
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_given == d_ready[0].size())
            refill(inputs, std::min(available[0], available[1]), outputs.size());
        const size_t count = std::min<size_t>(room, d_ready[0].size() - d_given);
        for (size_t port = 0; port < outputs.size(); ++port)
            std::copy_n(d_ready[port].data() + d_given, count,
                        static_cast<gr_complex*>(outputs[port]));
        d_given += count;
        return static_cast<int>(count);
    }

private:
    bool is_due_to_flush() const
    {
        return d_holds_samples && (input_has_ended(*this, 0) || input_has_ended(*this, 1));
    }

    void refill(const gr_vector_const_void_star& inputs, int count, size_t port_count)
    {
        d_given = 0;
        for (auto& samples : d_ready)
            samples.clear();
        if (count) {
            std::vector<tag_t> tags;
            get_tags_in_window(tags, 0, 0, count);
            for (size_t port = 0; port < port_count; ++port)
                for (const tag_t& tag : tags)
                    add_item_tag(port, tag);
            d_combiner.push(static_cast<const gr_complex*>(inputs[0]),
                            static_cast<const gr_complex*>(inputs[1]), count, d_ready);
            d_holds_samples = true;
            consume_each(count);
        } else if (is_due_to_flush()) {
            d_combiner.flush(d_ready);
            d_holds_samples = false;
        }
    }

    antennas::combiner d_combiner;
    antennas::combiner::streams d_ready;
    size_t d_given = 0;
    bool d_holds_samples = false;
};

} // namespace

antenna_combiner::sptr antenna_combiner::make(double sample_rate_hz, double averaging_s,
                                              bool fixed_beams)
{
    using antennas::steering;
    return gnuradio::make_block_sptr<antenna_combiner_impl>(
        sample_rate_hz, averaging_s, fixed_beams ? steering::fixed_beams : steering::maximal_ratio);
}

} // namespace gr::skystation
