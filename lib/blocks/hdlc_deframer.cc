// SPDX-License-Identifier: GPL-3.0-or-later
#include "ax25/deframer.h"
#include "blocks/soft_run_tag.h"
#include "blocks/tags.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/hdlc_deframer.h>

namespace gr::skystation {
namespace {

constexpr int most_repair_patterns = 1024;

class hdlc_deframer_impl : public hdlc_deframer {
public:
    hdlc_deframer_impl(bool scrambled, int repair_patterns, bool soft_bits, double baud,
                       const std::string& mode)
        : sync_block("hdlc_deframer",
                     io_signature::make(1, 1, soft_bits ? sizeof(float) : sizeof(uint8_t)),
                     io_signature::make(0, 0, 0)),
          d_deframer(scrambled),
          d_soft_bits(soft_bits),
          d_knows_time(baud > 0),
          d_untagged_bit_s(baud > 0 ? 1 / baud : 1)
    {
        if (!mode.empty())
            d_label = pmt::dict_add(d_label, pmt::mp("mode"), pmt::mp(mode));
        dsp::require(baud >= 0 && std::isfinite(baud), "the baud rate must be 0 or more");
        hdlc_deframer_impl::set_repair_patterns(repair_patterns);
        message_port_register_out(keys::frames);
    }

    void set_repair_patterns(int repair_patterns) override
    {
        dsp::require(repair_patterns >= 0 && repair_patterns <= most_repair_patterns,
                     "repair_patterns must be from 0 to " + std::to_string(most_repair_patterns));
        const thread::scoped_lock lock(d_setlock);
        d_deframer.set_repair_patterns(repair_patterns);
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        const thread::scoped_lock lock(d_setlock);
        if (!d_soft_bits) {
            d_deframer.push(static_cast<const uint8_t*>(inputs[0]), count, d_untagged_bit_s,
                            d_frames);
            publish();
            return count;
        }
        const auto* bits = static_cast<const float*>(inputs[0]);
        size_t done = 0;
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count, soft_run_tag::key);
        for (const tag_t& tag : tags) {
            const size_t at = tag.offset - nitems_read(0);
            take(bits, done, at);
            done = at;
            d_open = soft_run_tag::read(tag.value);
        }
        take(bits, done, count);
        return count;
    }

private:
    //! Completes the open run with the bits from `begin` to `end`; any left over have no tag.
    void take(const float* bits, size_t begin, size_t end)
    {
        if (d_open) {
            auto& gathered = d_open->run.bits;
            const size_t count = std::min(end - begin, d_open->bit_count - gathered.size());
            gathered.insert(gathered.end(), bits + begin, bits + begin + count);
            begin += count;
            if (gathered.size() == d_open->bit_count) {
                d_knows_time = true;
                d_epoch_s = d_open->epoch_s;
                d_deframer.push(d_open->run, d_frames);
                d_open.reset();
            }
        }
        if (begin < end) {
            dsp::soft_run run;
            run.bits.assign(bits + begin, bits + end);
            run.bit_s = d_untagged_bit_s;
            run.start_s = (nitems_read(0) + begin) * run.bit_s;
            run.snr_db = run.freq_hz = NAN;
            d_deframer.push(run, d_frames);
        }
        publish();
    }

    void publish()
    {
        static const pmt::pmt_t repaired_bits = pmt::mp("repaired_bits"),
                                snr_db = pmt::mp("snr_db"), offset_s = pmt::mp("offset_s"),
                                time_s = pmt::mp("time_s"), freq_hz = pmt::mp("freq_hz");
        for (const ax25::frame& frame : d_frames) {
            pmt::pmt_t about = pmt::dict_add(
                d_label, repaired_bits, pmt::from_long(static_cast<long>(frame.repaired_bits)));
            const auto add_if_known = [&](const pmt::pmt_t& key, double value) {
                if (std::isfinite(value))
                    about = pmt::dict_add(about, key, pmt::from_double(value));
            };
            add_if_known(offset_s, d_knows_time ? frame.start_s : NAN);
            add_if_known(time_s, d_epoch_s + frame.start_s);
            add_if_known(snr_db, frame.snr_db);
            add_if_known(freq_hz, frame.freq_hz);
            message_port_pub(keys::frames,
                             pmt::cons(about, pmt::init_u8vector(frame.data.size(), frame.data)));
        }
        d_frames.clear();
    }

    ax25::deframer d_deframer;
    bool d_soft_bits;
    bool d_knows_time;
    double d_untagged_bit_s;
    pmt::pmt_t d_label = pmt::make_dict();
    double d_epoch_s = NAN;
    std::optional<soft_run_tag> d_open;
    std::vector<ax25::frame> d_frames;
};

} // namespace

hdlc_deframer::sptr hdlc_deframer::make(bool scrambled, int repair_patterns, bool soft_bits,
                                        double baud, const std::string& mode)
{
    return gnuradio::make_block_sptr<hdlc_deframer_impl>(scrambled, repair_patterns, soft_bits,
                                                         baud, mode);
}

} // namespace gr::skystation
