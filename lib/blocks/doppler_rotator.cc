// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/limits.h"
#include "blocks/tags.h"
#include "dsp/curve_rotator.h"
#include "dsp/spike_remover.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/doppler_rotator.h>
#include <mutex>

namespace gr::skystation {
namespace {

constexpr double retry_after_s = 10; // a source that had no curve for this time
constexpr double same_clock_s = 10;  // more than a radio's buffers hold
const pmt::pmt_t look_port = pmt::mp("look");

//! Gives the round of the curve that a time falls in, and the next.
doppler_rotator::curve_source repeating(const doppler_rotator::curve& round)
{
    const dsp::frequency_curve checked(round.first, round.second);
    dsp::require(round.first.size() >= 2, "a repeating curve needs two points or more");
    return [round](double time_s, double) {
        const auto& [times_s, shifts_hz] = round;
        const double period_s = times_s.back() - times_s.front();
        const double passed = std::floor((time_s - times_s.front()) / period_s);
        doppler_rotator::curve both;
        for (size_t n = 0; n <= 2 * (times_s.size() - 1); ++n) {
            const size_t rounds = n / (times_s.size() - 1), point = n % (times_s.size() - 1);
            both.first.push_back(times_s[point] + (passed + rounds) * period_s);
            both.second.push_back(shifts_hz[point]);
        }
        return both;
    };
}

int sign_of(const std::string& direction)
{
    dsp::require(direction == "downlink" || direction == "uplink" || direction == "simulate",
                 "the direction must be downlink, uplink or simulate, not " + direction);
    return direction == "simulate" ? 1 : -1;
}

class doppler_rotator_impl : public doppler_rotator {
public:
    doppler_rotator_impl(double sample_rate_hz, const std::string& direction, double start_time_s,
                         bool remove_spike)
        : sync_block("doppler_rotator", io_signature::make(1, 1, sizeof(gr_complex)),
                     io_signature::make(1, 1, sizeof(gr_complex))),
          d_start_time_s(start_time_s),
          d_rotator(sample_rate_hz, sign_of(direction),
                    [this](double from_s, double until_s) -> const dsp::frequency_curve& {
                        return curve_between(from_s, until_s);
                    })
    {
        dsp::require(!std::isinf(start_time_s), "the start time must be finite, or NaN for now");
        if (remove_spike && direction == "downlink")
            d_spike.emplace(sample_rate_hz);
        d_rotator.set_time(std::isnan(start_time_s) ? now_s() : start_time_s);
        message_port_register_in(look_port);
        set_msg_handler(look_port, [this](const pmt::pmt_t& message) { on_look(message); });
    }

    void set_curve(const std::vector<double>& times_s,
                   const std::vector<double>& shifts_hz) override
    {
        unless_refused(d_logger, [&] {
            const std::lock_guard lock(d_mutex);
            follow({times_s, shifts_hz});
        });
    }

    void set_repeating_curve(const std::vector<double>& times_s,
                             const std::vector<double>& shifts_hz) override
    {
        unless_refused(d_logger, [&] { set_curve_source(repeating({times_s, shifts_hz})); });
    }

    void set_curve_source(curve_source source) override
    {
        const std::lock_guard lock(d_mutex);
        d_source = std::move(source);
        ask_again();
    }

    double shift_hz() override
    {
        const std::lock_guard lock(d_mutex);
        return d_rotator.shift_hz();
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        const auto* input = static_cast<const gr_complex*>(inputs[0]);
        auto* output = static_cast<gr_complex*>(outputs[0]);
        if (!std::exchange(d_is_started, true))
            d_rotator.set_time(std::isnan(d_start_time_s) ? now_s() : d_start_time_s);

        size_t done = 0;
        get_tags_in_window(d_tags, 0, 0, count);
        for (const tag_t& tag : d_tags) {
            const size_t at = tag.offset - nitems_read(0);
            correct(input + done, output + done, at - done);
            done = at;
            obey(tag);
        }
        correct(input + done, output + done, count - done);
        return count;
    }

private:
    struct reading {
        double time_s, shift_hz;
    };

    void correct(const gr_complex* input, gr_complex* output, size_t count)
    {
        if (!d_spike)
            return d_rotator.rotate(input, output, count);
        for (size_t done = 0; done < count;) {
            const auto [phasors, now] = d_rotator.next_phasors(count - done);
            d_spike->remove(input + done, output + done, now, phasors);
            done += now;
        }
    }

    void follow(dsp::frequency_curve curve)
    {
        d_curve = std::move(curve);
        d_rotator.set_time(d_rotator.time_s());
    }

    //! On the stream's own clock, the last two messages give a slope to go on with until the next.
    void on_look(const pmt::pmt_t& message)
    {
        const bool is_pdu = pmt::is_pair(message) && pmt::is_uniform_vector(pmt::cdr(message));
        const pmt::pmt_t about = is_pdu ? pmt::car(message) : message;
        const auto shift_hz = number_in(about, pmt::mp("doppler_hz"));
        if (!shift_hz || std::abs(*shift_hz) > 1e12)
            return d_logger->warn("dropped a message without doppler_hz");
        const reading latest{number_in(about, pmt::mp("time_s")).value_or(NAN), *shift_hz};
        const std::lock_guard lock(d_mutex);
        const reading before = std::exchange(d_reading, latest);
        const double interval_s = latest.time_s - before.time_s;
        d_source = nullptr;
        if (interval_s > 0 && interval_s < same_clock_s &&
            std::abs(latest.time_s - d_rotator.time_s()) < same_clock_s)
            follow({{before.time_s, latest.time_s + 2 * interval_s},
                    {before.shift_hz, latest.shift_hz + 2 * (latest.shift_hz - before.shift_hz)}});
        else
            follow({{0}, {latest.shift_hz}});
    }

    void obey(const tag_t& tag)
    {
        if (tag.key == keys::rx_time || tag.key == keys::tx_time) {
            if (const auto time_s = to_seconds(tag.value)) {
                d_rotator.set_time(as_utc(*time_s));
                d_timed_offset = tag.offset;
            }
        } else if (tag.key == keys::tx_sob) {
            if (std::isnan(d_start_time_s) && d_timed_offset != tag.offset)
                d_rotator.set_time(now_s());
        } else if (tag.key == keys::rx_freq || tag.key == keys::tx_freq) {
            if (const auto centre_hz = to_number(tag.value);
                centre_hz && centre_hz != d_centre_hz) {
                d_centre_hz = *centre_hz;
                ask_again();
            }
        }
    }

    //! A device clock is tied to the stream's time when first seen, and again if it is set back.
    double as_utc(double tagged_s)
    {
        if (is_utc(tagged_s))
            return tagged_s;
        if (tagged_s < d_device_s)
            d_device_epoch_s = d_rotator.time_s() - tagged_s;
        d_device_s = tagged_s;
        return d_device_epoch_s + tagged_s;
    }

    void ask_again()
    {
        d_must_ask = true;
        d_rotator.set_time(d_rotator.time_s());
    }

    const dsp::frequency_curve& curve_between(double from_s, double until_s)
    {
        const bool just_refused = std::abs(from_s - d_refused_at_s) < retry_after_s;
        if (!d_source || !(d_must_ask || (!d_curve.covers(from_s, until_s) && !just_refused)))
            return d_curve;
        d_must_ask = false;
        try {
            auto [times_s, shifts_hz] = d_source(from_s, d_centre_hz);
            d_curve = {std::move(times_s), std::move(shifts_hz)};
        } catch (const std::exception& error) {
            d_logger->error("no Doppler curve, so the shift stays as it is: {}", error.what());
            d_curve = {{from_s}, {d_rotator.shift_hz()}};
        }
        d_refused_at_s = d_curve.covers(from_s, until_s) ? NAN : from_s;
        return d_curve;
    }

    std::mutex d_mutex;
    double d_start_time_s;
    dsp::curve_rotator d_rotator;
    std::optional<dsp::spike_remover> d_spike;
    dsp::frequency_curve d_curve;
    curve_source d_source;
    reading d_reading{NAN, 0};
    std::vector<tag_t> d_tags;
    bool d_is_started = false;
    bool d_must_ask = false;
    double d_refused_at_s = NAN;
    double d_centre_hz = NAN;
    double d_device_s = INFINITY;
    double d_device_epoch_s = 0;
    std::optional<uint64_t> d_timed_offset;
};

} // namespace

doppler_rotator::sptr doppler_rotator::make(double sample_rate_hz, const std::string& direction,
                                            double start_time_s, bool remove_spike)
{
    return gnuradio::make_block_sptr<doppler_rotator_impl>(sample_rate_hz, direction, start_time_s,
                                                           remove_spike);
}

} // namespace gr::skystation
