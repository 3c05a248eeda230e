// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tags.h"
#include "wspr/decoder.h"
#include "wspr/front_end.h"

#include <atomic>
#include <future>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/skystation/wspr_receiver.h>
#include <map>

namespace gr::skystation {
namespace {

constexpr double centre_above_dial_hz = 1500;
constexpr size_t most_per_call = 16384; // stays in the cache
constexpr double least_jump_s = 1e-3;
constexpr double most_clock_error_s = 1; // a sound card gains this much in a few hours
constexpr double latest_time_s = 1e11;
constexpr int most_threads = 64;
constexpr size_t most_jobs = 3; // keeps a fast file from filling the memory

class wspr_receiver_impl : public wspr_receiver {
public:
    wspr_receiver_impl(double sample_rate_hz, bool is_iq, double centre_hz, double dial_hz,
                       double start_time_s, int threads)
        : block("wspr_receiver",
                io_signature::make(1, 1, is_iq ? sizeof(gr_complex) : sizeof(float)),
                io_signature::make(0, 0, 0)),
          d_sample_rate_hz(sample_rate_hz),
          d_centre_hz(centre_hz),
          d_threads(threads ? threads : std::clamp(std::thread::hardware_concurrency(), 1u, 4u)),
          d_front_end(sample_rate_hz, is_iq, centre_hz),
          d_epoch_s(start_time_s),
          d_follows_clock(std::isnan(start_time_s))
    {
        dsp::require(threads >= 0 && threads <= most_threads,
                     "threads must be from 0 to " + std::to_string(most_threads));
        dsp::require(d_follows_clock || (start_time_s >= 0 && start_time_s < latest_time_s),
                     "the start must be a Unix time, 0 or NaN");
        wspr_receiver_impl::set_dial_hz(dial_hz);
        message_port_register_out(d_port);
    }

    void set_dial_hz(double dial_hz) override
    {
        dsp::require(dial_hz >= 0 && std::isfinite(dial_hz), "the dial must be 0 Hz or more");
        d_dial_hz = dial_hz;
    }

    bool start() override
    {
        d_is_stopping = false;
        return true;
    }

    bool stop() override
    {
        d_is_stopping = true;
        wait_for_jobs(0);
        return true;
    }

    //! A sink whose input is empty and done is not called again, so one sample is held back.
    void forecast(int, gr_vector_int& required) override { required[0] = has_all_input() ? 1 : 2; }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        const bool is_last = has_all_input() && unread() == 1;
        if (available[0] == 1 && !is_last)
            return 0;
        if (std::isnan(d_epoch_s))
            d_epoch_s = now_s() - available[0] / d_sample_rate_hz;
        const size_t count =
            obey_time_tags(is_last ? 1 : std::min<size_t>(available[0] - 1, most_per_call));
        d_front_end.push(static_cast<const float*>(inputs[0]), count, d_narrow);
        cut(is_last);
        if (is_last)
            wait_for_jobs(0);
        consume_each(static_cast<int>(count));
        return 0;
    }

private:
    bool has_all_input() const
    {
        const thread::scoped_lock lock(*detail()->input(0)->mutex());
        return detail()->input(0)->done();
    }

    int unread() const
    {
        const thread::scoped_lock lock(*detail()->input(0)->mutex());
        return detail()->input(0)->items_available();
    }

    //! Returns how many samples there are before the next `rx_time` tag.
    size_t obey_time_tags(size_t available)
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, available, keys::rx_time);
        for (const tag_t& tag : tags) {
            if (tag.offset > nitems_read(0))
                return tag.offset - nitems_read(0);
            const auto time_s = to_seconds(tag.value);
            if (!time_s || std::abs(*time_s) > latest_time_s)
                continue;
            double epoch_s = *time_s - tag.offset / d_sample_rate_hz;
            if (!is_utc(*time_s)) {
                d_device_zero_s = d_device_zero_s.value_or(d_epoch_s - epoch_s);
                epoch_s += *d_device_zero_s;
            }
            d_follows_clock &= !is_utc(*time_s);
            if (std::abs(epoch_s - d_epoch_s) > least_jump_s + 1 / d_sample_rate_hz)
                d_epoch_s = epoch_s;
        }
        return available;
    }

    void cut(bool is_last)
    {
        std::vector<wspr::slot_cutter::cut> slots;
        if (is_last)
            d_front_end.flush(d_narrow);
        d_cutter.push(d_narrow, d_epoch_s, slots);
        d_narrow.clear();
        if (is_last)
            d_cutter.flush(slots);
        if (d_follows_clock && !slots.empty() && nitems_read(0) > wspr::slot_s * d_sample_rate_hz)
            catch_up_with_clock();
        for (auto& slot : slots) {
            wait_for_jobs(most_jobs - 1);
            auto before = d_jobs.empty() ? std::shared_future<void>() : d_jobs.back();
            auto job = [this, before, slot = std::move(slot),
                        dial_hz = d_dial_hz.load()]() mutable {
                if (before.valid())
                    std::exchange(before, {}).wait();
                if (!d_is_stopping)
                    decode(slot, dial_hz);
            };
            d_jobs.push_back(std::async(std::launch::async, std::move(job)));
        }
    }

    void wait_for_jobs(size_t most_left)
    {
        for (; d_jobs.size() > most_left; d_jobs.pop_front())
            d_jobs.front().wait();
    }

    //! Done between transmissions. A stream far ahead of the clock is a file, and is left alone.
    void catch_up_with_clock()
    {
        const double error_s = now_s() - (d_epoch_s + nitems_read(0) / d_sample_rate_hz);
        if (std::abs(error_s) < most_clock_error_s || error_s < -wspr::lead_s)
            return;
        d_epoch_s += error_s;
        if (d_device_zero_s)
            *d_device_zero_s += error_s;
    }

    void decode(const wspr::slot_cutter::cut& slot, double dial_hz)
    {
        try {
            std::vector<wspr::spot> spots = wspr::decode_slot(slot.samples, d_threads);
            for (const wspr::spot& spot : spots)
                if (spot.sent.type != 3)
                    d_call_signs[spot.sent.call_hash] = spot.sent.call_sign;
            for (wspr::spot& spot : spots) {
                if (spot.sent.type == 3)
                    spot.sent.call_sign = d_call_signs[spot.sent.call_hash];
                message_port_pub(d_port, describe(spot, slot, dial_hz));
            }
        } catch (const std::exception& error) {
            d_logger->error("a slot was lost: {}", error.what());
        }
    }

    pmt::pmt_t describe(const wspr::spot& spot, const wspr::slot_cutter::cut& slot,
                        double dial_hz) const
    {
        pmt::pmt_t all = pmt::make_dict();
        const auto add = [&](const char* key, const auto& value) {
            all = pmt::dict_add(all, pmt::mp(key), pmt::mp(value));
        };
        add("message", spot.sent.text());
        add("type", spot.sent.type);
        add("call_sign", spot.sent.call_sign);
        add("call_hash", spot.sent.call_hash);
        add("locator", spot.sent.locator);
        add("power_dbm", spot.sent.power_dbm);
        add("snr_db", spot.snr_db);
        add("dt_s", spot.where.dt_s);
        add("drift_hz", spot.where.drift_hz);
        add("spread_hz", spot.spread_hz);
        add("margin_bits", spot.margin_bits);
        add("freq_offset_hz", d_centre_hz + spot.where.freq_hz);
        add("freq_hz",
            (dial_hz ? dial_hz + centre_above_dial_hz : d_centre_hz) + spot.where.freq_hz);
        add("offset_s", slot.offset_s);
        if (is_utc(slot.start_s))
            add("time_s", slot.start_s);
        return all;
    }

    const pmt::pmt_t d_port = pmt::mp("spots");
    const double d_sample_rate_hz;
    const double d_centre_hz;
    const unsigned d_threads;
    std::atomic<double> d_dial_hz;
    wspr::front_end d_front_end;
    wspr::slot_cutter d_cutter;
    std::vector<dsp::sample> d_narrow;
    double d_epoch_s; // the time of the stream's sample 0, counted back
    bool d_follows_clock;
    std::optional<double> d_device_zero_s;
    std::map<int, std::string> d_call_signs; // by hash; only the jobs use it
    std::atomic<bool> d_is_stopping = false;
    std::deque<std::shared_future<void>> d_jobs; // each decodes a slot, after the one before
};

} // namespace

wspr_receiver::sptr wspr_receiver::make(double sample_rate_hz, bool is_iq, double centre_hz,
                                        double dial_hz, double start_time_s, int threads)
{
    return gnuradio::make_block_sptr<wspr_receiver_impl>(sample_rate_hz, is_iq, centre_hz, dial_hz,
                                                         start_time_s, threads);
}

} // namespace gr::skystation
