// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/limits.h"
#include "blocks/tags.h"
#include "blocks/wspr_slot_block.h"
#include "wspr/decoder.h"

#include <atomic>
#include <future>
#include <gnuradio/skystation/wspr_receiver.h>
#include <malloc.h>
#include <map>

namespace gr::skystation {
namespace {

constexpr double centre_above_dial_hz = 1500;
constexpr limits dial{"the dial", 0, 1e13, " Hz"};
constexpr int most_threads = 64;
constexpr size_t most_jobs = 3; // keeps a fast file from filling the memory

class wspr_receiver_impl : public wspr_receiver, wspr_slot_block {
public:
    wspr_receiver_impl(double sample_rate_hz, bool is_iq, double centre_hz, double dial_hz,
                       double start_time_s, int threads)
        : block("wspr_receiver", input_of(is_iq), io_signature::make(0, 0, 0)),
          wspr_slot_block(sample_rate_hz, is_iq, centre_hz, start_time_s),
          d_centre_hz(centre_hz),
          d_threads(threads ? threads : std::clamp(std::thread::hardware_concurrency(), 1u, 4u)),
          d_dial_hz(dial.checked(dial_hz))
    {
        dsp::require(threads >= 0 && threads <= most_threads,
                     "threads must be from 0 to " + std::to_string(most_threads));
        message_port_register_out(d_port);
    }

    void set_dial_hz(double dial_hz) override { d_dial_hz = dial.clamped(dial_hz, d_logger); }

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

private:
    void take(wspr::slot_cutter::cut slot) override
    {
        wait_for_jobs(most_jobs - 1);
        auto before = d_jobs.empty() ? std::shared_future<void>() : d_jobs.back();
        auto job = [this, before, slot = std::move(slot), dial_hz = d_dial_hz.load()]() mutable {
            if (before.valid())
                std::exchange(before, {}).wait();
            if (!d_is_stopping)
                decode(slot, dial_hz);
#ifdef __GLIBC__
            malloc_trim(0); // or each thread's arena would keep a slot's worth of memory
#endif
        };
        d_jobs.push_back(std::async(std::launch::async, std::move(job)));
    }

    void finish() override { wait_for_jobs(0); }

    void wait_for_jobs(size_t most_left)
    {
        for (; d_jobs.size() > most_left; d_jobs.pop_front())
            d_jobs.front().wait();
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
    const double d_centre_hz;
    const unsigned d_threads;
    std::atomic<double> d_dial_hz;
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
