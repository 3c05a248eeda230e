// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio_intake.h"

#include "blocks/computer_clock.h"
#include "blocks/driver_failure.h"
#include "blocks/tags.h"
#include "dsp/arrival_clock.h"
#include "dsp/numbers.h"
#include "dsp/vectorised.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <mutex>
#include <utility>

namespace gr::skystation {
namespace {

// A USRP hands over 363 samples at a time, and each handful would wake every later block.
constexpr double batch_s = 0.01;
constexpr double longest_look_s = 0.3; // time that the process spent suspended is not silence
constexpr double least_turn_s = 0.1;   // a half-duplex radio is silent for longer when it sends
constexpr float clipping_level = 0.98f;

struct level {
    float energy;
    int clipped;
};

SKYSTATION_VECTORISED
level measure(const float* values, size_t count, float limit)
{
    float energy = 0;
    int clipped = 0;
#pragma omp simd reduction(+ : energy, clipped)
    for (size_t n = 0; n < count; ++n) {
        energy += values[n] * values[n];
        clipped += std::abs(values[n]) > limit;
    }
    return {energy, clipped};
}

class radio_intake_impl : public radio_intake {
public:
    radio_intake_impl(const radio_traits& radio, double centre_hz)
        : block("radio_intake",
                io_signature::make(radio.streams, radio.streams, sizeof(gr_complex)),
                io_signature::make(radio.streams, radio.streams, sizeof(gr_complex))),
          d_radio(radio),
          d_rate_hz(radio.sample_rate_hz * radio.oversampling),
          d_centre_hz(centre_hz),
          d_batch(static_cast<int>(std::clamp(batch_s * radio.sample_rate_hz, 1.0, 4000.0)) *
                  radio.oversampling)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    void yield_to(std::shared_ptr<radio_outlet> transmitter) override
    {
        d_transmitter = transmitter;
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
        status now = d_status;
        now.samples /= d_radio.oversampling;
        now.clipped_samples /= d_radio.oversampling;
        return now;
    }

    bool start() override
    {
        soften_driver_failure();
        d_last_look_s = d_clock.unstepped_s();
        return true;
    }

    //! The scheduler asks four times a second even when nothing arrives.
    void forecast(int, gr_vector_int& required) override
    {
        const std::lock_guard lock(d_mutex);
        const double now_s = d_clock.unstepped_s();
        d_silent_s += std::min(now_s - std::exchange(d_last_look_s, now_s), longest_look_s);
        if (d_transmitter && d_transmitter->report().is_on_air)
            d_silent_s = 0;
        std::fill(required.begin(), required.end(), is_silent() || !samples_left() ? 0 : d_batch);
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        const int ready = *std::min_element(available.begin(), available.end());
        if (!ready) {
            d_status.is_lost = samples_left() && is_silent();
            return d_status.is_lost || !samples_left() ? end() : 0;
        }
        d_silent_s = 0;
        follow_clock_steps();
        size_t count = std::min(room, ready);
        if (d_radio.clock == radio_traits::clock_kind::none)
            date_by_arrival(ready);
        else
            count = obey_time_tags(count);
        count = std::min(count, samples_left());
        if (!count)
            return end();
        pass(inputs, outputs, count);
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

    bool is_silent() const { return d_silent_s > d_radio.patience_s; }

    size_t samples_left() const
    {
        const double passed_s = d_status.samples / d_rate_hz + d_status.missed_s;
        const double to_end_s = std::isnan(d_status.time_s) ? d_end_s : d_end_s - d_status.time_s;
        const double allowed = std::min(to_end_s, d_duration_s - passed_s) * d_rate_hz;
        return static_cast<size_t>(std::clamp(std::round(allowed), 0.0, 1e9));
    }

    //! A step most often mends the clock, so the samples' dates take it too.
    void follow_clock_steps()
    {
        const double before_s = std::exchange(d_status.clock_steps_s, d_clock.steps_s());
        const double step_s = d_status.clock_steps_s - before_s;
        if (!step_s || d_radio.clock == radio_traits::clock_kind::independent)
            return;
        d_to_utc_s += step_s;
        if (!std::isnan(d_status.time_s))
            date(d_status.time_s + step_s, false);
    }

    void date_by_arrival(int available)
    {
        const double now_s = d_clock.unstepped_s();
        if (now_s - std::exchange(d_last_arrival_s, now_s) > least_turn_s && d_transmitter) {
            const auto sending = d_transmitter->report();
            const bool has_sent =
                std::exchange(d_bursts, sending.bursts_begun) < sending.bursts_begun;
            if (has_sent || sending.is_on_air)
                d_arrivals = {};
        }
        if (const auto time_s =
                d_arrivals.note(nitems_read(0) / d_rate_hz, available / d_rate_hz, now_s))
            date(*time_s + d_to_utc_s, d_arrivals.lost_samples());
    }

    //! Returns how many samples there are before the next `rx_time` tag.
    size_t obey_time_tags(size_t available)
    {
        get_tags_in_window(d_tags, 0, 0, available, keys::rx_time);
        for (const tag_t& tag : d_tags) {
            if (tag.offset > nitems_read(0))
                return tag.offset - nitems_read(0);
            const double time_s = to_seconds(tag.value).value_or(NAN) + d_to_utc_s;
            if (!std::isnan(time_s) &&
                !(std::abs(time_s - d_status.time_s) < 1e-6 + 0.5 / d_rate_hz))
                date(time_s, time_s > d_status.time_s);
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
        for (int port = 0; port < d_radio.streams; ++port) {
            const uint64_t at = nitems_written(port);
            add_item_tag(port, at, keys::rx_time, from_seconds(time_s));
            add_item_tag(port, at, keys::rx_rate, pmt::from_double(d_radio.sample_rate_hz));
            add_item_tag(port, at, keys::rx_freq, pmt::from_double(d_centre_hz));
        }
    }

    void pass(const gr_vector_const_void_star& inputs, gr_vector_void_star& outputs, size_t count)
    {
        double power = 0;
        for (size_t port = 0; port < inputs.size(); ++port) {
            const auto* input = static_cast<const gr_complex*>(inputs[port]);
            auto* output = static_cast<gr_complex*>(outputs[port]);
            if (d_radio.is_mirrored)
                std::transform(input, input + count, output, [](auto z) { return std::conj(z); });
            else
                std::copy_n(input, count, output);
            const auto [energy, clipped] = measure(reinterpret_cast<const float*>(input), 2 * count,
                                                   clipping_level * d_radio.full_scale);
            d_status.clipped_samples += clipped;
            power += energy / count / std::norm(d_radio.full_scale) / inputs.size();
        }
        d_status.samples += count;
        d_status.time_s = d_epoch_s + d_status.samples / d_rate_hz;
        const double weight = std::min(1.0, count / std::min<double>(d_rate_hz, d_status.samples));
        if (std::isfinite(power))
            d_status.power += weight * (power - d_status.power);
    }

    const radio_traits d_radio;
    const double d_rate_hz; // the radio's own
    const double d_centre_hz;
    const int d_batch;
    std::shared_ptr<radio_outlet> d_transmitter;
    computer_clock d_clock;
    double d_to_utc_s = -d_radio.clock_ahead_s;
    std::mutex d_mutex;
    status d_status;
    double d_epoch_s = NAN;
    double d_end_s = INFINITY;
    double d_duration_s = INFINITY;
    double d_last_look_s = 0, d_last_arrival_s = 0, d_silent_s = 0;
    uint64_t d_bursts = 0;
    dsp::arrival_clock d_arrivals;
    std::vector<tag_t> d_tags;
};

} // namespace

std::shared_ptr<radio_intake> radio_intake::make(const radio_traits& radio, double centre_hz)
{
    return gnuradio::make_block_sptr<radio_intake_impl>(radio, centre_hz);
}

} // namespace gr::skystation
