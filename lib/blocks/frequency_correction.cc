// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/limits.h"
#include "blocks/tags.h"
#include "dsp/oscillator.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/frequency_correction.h>

namespace gr::skystation {
namespace {

constexpr limits centre_range{"the frequency", 0, 3e11, " Hz"};
constexpr limits ppm_range{"the error", -1000, 1000, " ppm"};

class frequency_correction_impl : public frequency_correction {
public:
    frequency_correction_impl(double sample_rate_hz, double centre_hz, double ppm,
                              double converter_hz, bool swap_iq, bool transmits)
        : sync_block("frequency_correction", io_signature::make(1, 2, sizeof(gr_complex)),
                     io_signature::make(1, 2, sizeof(gr_complex))),
          d_rate_hz(limits{"the sample rate", 1, 1e10, " Hz"}.checked(sample_rate_hz)),
          d_converter_hz(limits{"the converter", -3e11, 3e11, " Hz"}.checked(converter_hz)),
          d_transmits(transmits),
          d_centre_hz(centre_range.checked(centre_hz)),
          d_ppm(ppm_range.checked(ppm)),
          d_swaps(swap_iq)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    bool check_topology(int inputs, int outputs) override { return inputs == outputs; }

    void set_centre_hz(double centre_hz) override
    {
        const thread::scoped_lock lock(d_setlock);
        d_centre_hz = centre_range.clamped(centre_hz, d_logger);
    }

    void set_ppm(double ppm) override
    {
        const thread::scoped_lock lock(d_setlock);
        d_ppm = ppm_range.clamped(ppm, d_logger);
    }

    void set_swap_iq(bool swap_iq) override
    {
        const thread::scoped_lock lock(d_setlock);
        d_swaps = swap_iq;
    }

    int work(int room, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const thread::scoped_lock lock(d_setlock);
        const size_t count = obey_tags(room);
        const bool is_mirrored = d_swaps != is_inverted();
        // As at the antenna's side, where a radio that tunes high hears the signal low.
        const double error = (d_centre_hz - d_converter_hz) * d_ppm / 1e6 / d_rate_hz;
        const double cycles = d_transmits && !is_mirrored ? -error : error;
        const double turns = d_turns;
        for (size_t port = 0; port < inputs.size(); ++port) {
            const auto* input = static_cast<const gr_complex*>(inputs[port]);
            auto* output = static_cast<gr_complex*>(outputs[port]);
            if (is_mirrored)
                std::transform(input, input + count, output, [](auto z) { return std::conj(z); });
            d_turns = dsp::mix(is_mirrored ? output : input, output, count, turns, cycles);
            forward_tags(static_cast<unsigned>(port), count);
        }
        return static_cast<int>(count);
    }

private:
    bool is_inverted() const { return d_centre_hz < d_converter_hz; }

    //! Returns how many samples there are before the next retune.
    size_t obey_tags(size_t count)
    {
        get_tags_in_window(d_tags, 0, 0, count, keys::rx_freq);
        for (const tag_t& tag : d_tags) {
            if (tag.offset > nitems_read(0))
                return tag.offset - nitems_read(0);
            if (const auto dial_hz = to_number(tag.value))
                d_centre_hz = d_converter_hz + (is_inverted() ? -*dial_hz : *dial_hz);
        }
        return count;
    }

    void forward_tags(unsigned port, size_t count)
    {
        get_tags_in_window(d_tags, port, 0, count);
        for (tag_t& tag : d_tags) {
            if (tag.key == keys::rx_freq)
                tag.value = pmt::from_double(d_centre_hz);
            add_item_tag(port, tag);
        }
    }

    const double d_rate_hz, d_converter_hz;
    const bool d_transmits;
    double d_centre_hz, d_ppm;
    bool d_swaps;
    double d_turns = 0;
    std::vector<tag_t> d_tags;
};

} // namespace

frequency_correction::sptr frequency_correction::make(double sample_rate_hz, double centre_hz,
                                                      double ppm, double converter_hz, bool swap_iq,
                                                      const std::string& direction)
{
    dsp::require(direction == "receive" || direction == "transmit",
                 "the direction must be receive or transmit, not " + direction);
    return gnuradio::make_block_sptr<frequency_correction_impl>(
        sample_rate_hz, centre_hz, ppm, converter_hz, swap_iq, direction == "transmit");
}

} // namespace gr::skystation
