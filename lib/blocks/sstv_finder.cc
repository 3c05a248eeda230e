// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/sample_input.h"
#include "blocks/sstv_pdu.h"
#include "blocks/stream_end.h"
#include "blocks/tags.h"
#include "sstv/search.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/sstv_finder.h>

namespace gr::skystation {
namespace {

//! An unbroken stretch of the stream.
class stretch {
public:
    stretch(double sample_rate_hz, bool is_iq, double search_hz)
        : d_is_iq(is_iq),
          d_spectrogram(sample_rate_hz),
          d_tracker(d_spectrogram, is_iq),
          d_search(d_spectrogram, is_iq, search_hz, true)
    {
    }

    void push(const dsp::sample* samples, size_t count, std::vector<sstv::passage>& found)
    {
        for (size_t taken = 0; taken < count;) {
            taken += d_spectrogram.take(samples + taken, count - taken);
            if (d_spectrogram.is_full())
                take_row(false, found);
        }
    }

    void flush(std::vector<sstv::passage>& found)
    {
        for (bool is_last : {false, true}) {
            d_spectrogram.pad();
            take_row(is_last, found);
        }
    }

private:
    void take_row(bool is_last, std::vector<sstv::passage>& found)
    {
        d_spectrogram.transform(d_threads);
        if (d_is_iq)
            d_tracker.update();
        d_search.update(d_tracker.tracks(), is_last, found);
    }

    bool d_is_iq;
    dsp::thread_pool d_threads{1};
    spectrum::spectrogram d_spectrogram;
    spectrum::tracker d_tracker;
    sstv::search d_search;
};

class sstv_finder_impl : public sstv_finder {
public:
    sstv_finder_impl(double sample_rate_hz, bool is_iq, double search_hz)
        : block("sstv_finder", io_signature::make(1, 1, is_iq ? sizeof(gr_complex) : sizeof(float)),
                io_signature::make(0, 0, 0)),
          d_sample_rate_hz(sample_rate_hz),
          d_search_hz(search_hz),
          d_is_iq(is_iq),
          d_clock(sample_rate_hz)
    {
        message_port_register_out(sstv_port);
    }

    //! A sink whose input is empty and done is not called again, so one sample is held back.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = items_before_end(*this) ? 1 : 2;
    }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        const bool is_last = items_before_end(*this) == 1;
        size_t count = is_last ? 1 : available[0] - 1;
        if (count == 0)
            return 0;
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count, keys::rx_time);
        count = d_clock.obey(tags, nitems_read(0), count, [&] { finish(); });
        receive(static_cast<const float*>(inputs[0]), count);
        if (is_last)
            finish();
        consume_each(static_cast<int>(count));
        return 0;
    }

private:
    void receive(const float* input, size_t count)
    {
        if (!d_stretch) {
            d_stretch.emplace(d_sample_rate_hz, d_is_iq, d_search_hz);
            d_origin_s = nitems_read(0) / d_sample_rate_hz;
        }
        const float* values = without_damage(input, d_is_iq ? 2 * count : count, d_cleaned);
        if (!d_is_iq)
            d_widened.assign(values, values + count);
        d_stretch->push(d_is_iq ? reinterpret_cast<const dsp::sample*>(values) : d_widened.data(),
                        count, d_found);
        publish();
    }

    void finish()
    {
        if (d_stretch)
            d_stretch->flush(d_found);
        d_stretch.reset();
        publish();
    }

    void publish()
    {
        for (const sstv::passage& heard : d_found)
            message_port_pub(sstv_port, sstv_pdu(heard, d_origin_s, d_clock.utc_epoch_s()));
        d_found.clear();
    }

    double d_sample_rate_hz, d_search_hz, d_origin_s = 0;
    bool d_is_iq;
    stream_clock d_clock;
    std::optional<stretch> d_stretch;
    std::vector<dsp::sample> d_cleaned, d_widened;
    std::vector<sstv::passage> d_found;
};

} // namespace

pmt::pmt_t sstv_pdu(const sstv::passage& heard, double origin_s, double epoch_s)
{
    pmt::pmt_t about = pmt::make_dict();
    const auto add = [&](const char* key, const pmt::pmt_t& value) {
        about = pmt::dict_add(about, pmt::mp(key), value);
    };
    add("listener", pmt::from_uint64(heard.listener));
    add("offset_s", pmt::from_double(origin_s + heard.start_s));
    if (std::isfinite(epoch_s))
        add("time_s", pmt::from_double(epoch_s + origin_s + heard.start_s));
    add("freq_hz", pmt::from_double(heard.freq_hz));
    add("is_fm", pmt::from_bool(heard.is_fm));
    add("is_last", pmt::from_bool(heard.is_last));
    add("is_ghost", pmt::from_bool(heard.is_ghost));
    if (heard.seen) {
        add("mode", pmt::mp(sstv::modes[heard.seen->mode].name));
        add("sync_s", pmt::from_double(origin_s + heard.seen->time_s));
        add("sync_hz", pmt::from_double(heard.seen->tone_hz));
        add("is_mirrored", pmt::from_bool(heard.seen->is_mirrored));
    }
    return pmt::cons(about, pmt::init_c32vector(heard.samples.size(), heard.samples));
}

sstv_finder::sptr sstv_finder::make(double sample_rate_hz, bool is_iq, double search_hz)
{
    dsp::require_sample_rate(sample_rate_hz, 5000);
    dsp::require(sample_rate_hz <= 250e6, "the sample rate must be at most 250 MS/s");
    dsp::require(search_hz >= 0, "the search range must not be negative");
    return gnuradio::make_block_sptr<sstv_finder_impl>(sample_rate_hz, is_iq, search_hz);
}

} // namespace gr::skystation
