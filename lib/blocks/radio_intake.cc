// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio_intake.h"

#include "blocks/driver_failure.h"
#include "blocks/tags.h"
#include "dsp/arrival_clock.h"
#include "dsp/numbers.h"
#include "dsp/vectorised.h"

#include <chrono>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <mutex>
#include <utility>

namespace gr::skystation {
namespace {

using steady = std::chrono::steady_clock;

// A USRP hands over 363 samples at a time, and each handful would wake every later block.
constexpr double batch_s = 0.01;
constexpr double longest_look_s = 0.3; // time that the process spent suspended is not silence
constexpr float clipping_level = 0.98f;

struct level {
    float energy;
    int clipped;
};

SKYSTATION_VECTORISED
level measure(const float* values, size_t count)
{
    float energy = 0;
    int clipped = 0;
#pragma omp simd reduction(+ : energy, clipped)
    for (size_t n = 0; n < count; ++n) {
        energy += values[n] * values[n];
        clipped += std::abs(values[n]) > clipping_level;
    }
    return {energy, clipped};
}

class radio_intake_impl : public radio_intake {
public:
    radio_intake_impl(double sample_rate_hz, double centre_hz, bool has_clock, double patience_s)
        : block("radio_intake", io_signature::make(1, 1, sizeof(gr_complex)),
                io_signature::make(1, 1, sizeof(gr_complex))),
          d_rate_hz(sample_rate_hz),
          d_centre_hz(centre_hz),
          d_has_clock(has_clock),
          d_patience_s(patience_s),
          d_batch(static_cast<int>(std::clamp(batch_s * sample_rate_hz, 1.0, 4000.0)))
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    void end_at(double time_s, double duration_s) override
    {
        const std::lock_guard lock(d_mutex);
        d_end_s = time_s;
        d_duration_s = duration_s;
    }

    status report() override
    {
        const std::lock_guard lock(d_mutex);
        return d_status;
    }

    bool start() override
    {
        soften_driver_failure();
        d_last_look = steady::now();
        return true;
    }

    //! The scheduler asks four times a second even when nothing arrives.
    void forecast(int, gr_vector_int& required) override
    {
        const std::lock_guard lock(d_mutex);
        const auto now = steady::now();
        const std::chrono::duration<double> away = now - std::exchange(d_last_look, now);
        d_silent_s += std::min(away.count(), longest_look_s);
        required[0] = is_silent() || !samples_left() ? 0 : d_batch;
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        if (!available[0]) {
            d_status.is_lost = samples_left() && is_silent();
            return end();
        }
        d_silent_s = 0;
        size_t count = std::min(room, available[0]);
        if (d_has_clock)
            count = obey_time_tags(count);
        else if (const auto time_s =
                     d_arrivals.note(nitems_read(0) / d_rate_hz, available[0] / d_rate_hz, now_s()))
            date(*time_s, d_arrivals.lost_samples());
        count = std::min(count, samples_left());
        if (!count)
            return end();
        pass(static_cast<const gr_complex*>(inputs[0]), static_cast<gr_complex*>(outputs[0]),
             count);
        consume_each(static_cast<int>(count));
        return static_cast<int>(count);
    }

private:
    //! A source sees that nobody reads it only once its buffer is full, which a silent one's never
    //! is.
    int end()
    {
        detail()->input(0)->buffer()->link()->_post(pmt::mp("system"),
                                                    pmt::cons(pmt::mp("done"), pmt::from_long(1)));
        return WORK_DONE;
    }

    bool is_silent() const { return d_silent_s > d_patience_s; }

    size_t samples_left() const
    {
        const double passed_s = d_status.samples / d_rate_hz + d_status.missed_s;
        const double to_end_s = std::isnan(d_status.time_s) ? d_end_s : d_end_s - d_status.time_s;
        const double allowed = std::min(to_end_s, d_duration_s - passed_s) * d_rate_hz;
        return static_cast<size_t>(std::clamp(std::round(allowed), 0.0, 1e9));
    }

    //! Returns how many samples there are before the next `rx_time` tag.
    size_t obey_time_tags(size_t available)
    {
        get_tags_in_window(d_tags, 0, 0, available, keys::rx_time);
        for (const tag_t& tag : d_tags) {
            if (tag.offset > nitems_read(0))
                return tag.offset - nitems_read(0);
            const auto time_s = to_seconds(tag.value);
            if (time_s && !(std::abs(*time_s - d_status.time_s) < 1e-6 + 0.5 / d_rate_hz))
                date(*time_s, *time_s > d_status.time_s);
        }
        return available;
    }

    void date(double time_s, bool follows_overflow)
    {
        if (follows_overflow) {
            ++d_status.overflows;
            d_status.missed_s += time_s - d_status.time_s;
        }
        d_status.time_s = time_s;
        d_epoch_s = time_s - nitems_read(0) / d_rate_hz;
        add_item_tag(0, nitems_written(0), keys::rx_time, from_seconds(time_s));
        add_item_tag(0, nitems_written(0), keys::rx_rate, pmt::from_double(d_rate_hz));
        add_item_tag(0, nitems_written(0), keys::rx_freq, pmt::from_double(d_centre_hz));
    }

    void pass(const gr_complex* input, gr_complex* output, size_t count)
    {
        std::copy_n(input, count, output);
        const auto [energy, clipped] = measure(reinterpret_cast<const float*>(input), 2 * count);
        d_status.samples += count;
        d_status.time_s = d_epoch_s + d_status.samples / d_rate_hz;
        d_status.clipped_samples += clipped;
        const double weight = std::min(1.0, count / std::min<double>(d_rate_hz, d_status.samples));
        if (std::isfinite(energy))
            d_status.power += weight * (energy / count - d_status.power);
    }

    const double d_rate_hz;
    const double d_centre_hz;
    const bool d_has_clock;
    const double d_patience_s;
    const int d_batch;
    std::mutex d_mutex;
    status d_status;
    double d_epoch_s = NAN;
    double d_end_s = INFINITY;
    double d_duration_s = INFINITY;
    steady::time_point d_last_look;
    double d_silent_s = 0;
    dsp::arrival_clock d_arrivals;
    std::vector<tag_t> d_tags;
};

} // namespace

std::shared_ptr<radio_intake> radio_intake::make(double sample_rate_hz, double centre_hz,
                                                 bool has_clock, double patience_s)
{
    return gnuradio::make_block_sptr<radio_intake_impl>(sample_rate_hz, centre_hz, has_clock,
                                                        patience_s);
}

} // namespace gr::skystation
