// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/limits.h"
#include "blocks/sample_input.h"
#include "blocks/stream_end.h"
#include "blocks/tags.h"
#include "sound/demodulator.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/sound_demodulator.h>

namespace gr::skystation {
namespace {

static_assert(sound_demodulator::audio_rate_hz == sound::demodulator::audio_rate_hz);
constexpr limits squelch_limits{"the squelch", 0, 60, "dB"};

sound::modulation modulation_named(const std::string& name)
{
    dsp::require(name == "fm" || name == "usb" || name == "lsb", "the mode must be fm, usb or lsb");
    return name == "fm"    ? sound::modulation::fm
           : name == "usb" ? sound::modulation::usb
                           : sound::modulation::lsb;
}

class sound_demodulator_impl : public sound_demodulator {
public:
    sound_demodulator_impl(const std::string& mode, double sample_rate_hz, double squelch_db)
        : block("sound_demodulator", io_signature::make(1, 1, sizeof(gr_complex)),
                io_signature::make(1, 1, sizeof(float))),
          d_demodulator(modulation_named(mode), sample_rate_hz),
          d_ratio(audio_rate_hz / sample_rate_hz),
          d_squelch_db(squelch_limits.checked(squelch_db))
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_squelch_db(double squelch_db) override
    {
        d_squelch_db = squelch_limits.clamped(squelch_db, d_logger);
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_audio.empty() && !items_before_end(*this) ? 1 : 0;
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_audio.empty() && available[0] > 0) {
            demodulate(static_cast<const float*>(inputs[0]), available[0]);
        } else if (d_audio.empty() && items_before_end(*this) == 0) {
            if (std::exchange(d_has_ended, true))
                return WORK_DONE;
            d_demodulator.flush(d_audio);
        }
        const size_t count = std::min<size_t>(room, d_audio.size());
        std::copy_n(d_audio.begin(), count, static_cast<float*>(outputs[0]));
        d_audio.erase(d_audio.begin(), d_audio.begin() + count);
        return static_cast<int>(count);
    }

private:
    void demodulate(const float* input, size_t count)
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count, keys::rx_time);
        for (const tag_t& tag : tags)
            add_item_tag(0, std::llround(tag.offset * d_ratio), tag.key, tag.value);
        const double squelch_db = d_squelch_db;
        d_demodulator.set_squelch_db(squelch_db > 0 ? squelch_db : -INFINITY);
        const float* values = without_damage(input, 2 * count, d_cleaned);
        d_demodulator.push(reinterpret_cast<const dsp::sample*>(values), count, d_audio);
        consume_each(static_cast<int>(count));
    }

    sound::demodulator d_demodulator;
    double d_ratio;
    std::atomic<double> d_squelch_db;
    std::vector<dsp::sample> d_cleaned;
    std::vector<float> d_audio;
    bool d_has_ended = false;
};

} // namespace

sound_demodulator::sptr sound_demodulator::make(const std::string& mode, double sample_rate_hz,
                                                double squelch_db)
{
    return gnuradio::make_block_sptr<sound_demodulator_impl>(mode, sample_rate_hz, squelch_db);
}

} // namespace gr::skystation
