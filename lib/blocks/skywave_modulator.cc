// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_queue.h"
#include "blocks/tags.h"
#include "modems/skywave/modulator.h"

#include <atomic>
#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/skywave_modulator.h>

namespace gr::skystation {
namespace {

constexpr int top_gear = skywave::gears.size();
constexpr double flag_s = 8 / skywave::baud;
constexpr int most_lead_flags = 60 / flag_s;
constexpr double most_ahead_s = 60;
// A radio refuses a burst that is due before the last has ended.
constexpr double least_pause_s = 0.01;

class skywave_modulator_impl : public skywave_modulator {
public:
    skywave_modulator_impl(double sample_rate_hz, int gear, bool is_iq, int antennas, int streams,
                           double schedule_ahead_s)
        : sync_block(
              "skywave_modulator", io_signature::make(0, 0, 0),
              io_signature::make(antennas, antennas, is_iq ? sizeof(gr_complex) : sizeof(float))),
          d_sample_rate_hz(sample_rate_hz),
          d_schedule_ahead_s(schedule_ahead_s),
          d_is_iq(is_iq),
          d_streams(streams),
          d_gear(gear),
          d_queue(*this, d_logger, skywave::max_frame_bytes)
    {
    }

    void set_gear(int gear) override { d_gear = gear; }
    void set_streams(int streams) override { d_streams = streams; }
    void set_lead_flags(int lead_flags) override { d_lead_flags = lead_flags; }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        if (!d_modulator) {
            const auto next = d_queue.next();
            if (!next)
                return d_queue.has_ended() ? WORK_DONE : 0;
            open_burst(*next, outputs.size());
        }
        if (d_sent == d_samples[0].size()) {
            d_samples = d_modulator->next();
            d_sent = 0;
        }
        const size_t count = std::min<size_t>(room, d_samples[0].size() - d_sent);
        for (size_t port = 0; port < outputs.size(); ++port) {
            const dsp::sample* samples = &d_samples[port][d_sent];
            if (d_is_iq)
                std::copy_n(samples, count, static_cast<dsp::sample*>(outputs[port]));
            else
                std::transform(samples, samples + count, static_cast<float*>(outputs[port]),
                               [](dsp::sample value) { return value.real(); });
        }
        d_sent += count;
        d_free_s += count / d_sample_rate_hz;
        if (d_sent == d_samples[0].size() && d_modulator->has_ended()) {
            tag_outputs(count - 1, keys::tx_eob, pmt::PMT_T);
            d_modulator.reset();
        }
        return static_cast<int>(count);
    }

private:
    void open_burst(const burst& next, int antennas)
    {
        const int streams = next.setting("streams", d_streams, 1, antennas);
        const auto sending = static_cast<skywave::scheme>(antennas + streams - 2);
        d_modulator.emplace(
            d_sample_rate_hz, d_is_iq ? 0 : skywave::audio_centre_hz,
            skywave::pack(next.frames, next.setting("gear", d_gear, 1, top_gear), sending),
            flag_s * next.setting("lead_flags", d_lead_flags, 0, most_lead_flags));
        tag_outputs(0, keys::tx_sob, pmt::PMT_T);
        pmt::pmt_t when = next.tx_time();
        if (!when && d_schedule_ahead_s > 0)
            when = from_seconds(std::max(now_s() + d_schedule_ahead_s, d_free_s + least_pause_s));
        if (when) {
            tag_outputs(0, keys::tx_time, when);
            d_free_s = *to_seconds(when);
        }
    }

    void tag_outputs(size_t offset, const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        for (int port = 0; port < output_signature()->max_streams(); ++port)
            add_item_tag(port, nitems_written(port) + offset, key, value);
    }

    double d_sample_rate_hz, d_schedule_ahead_s;
    double d_free_s = 0; // when the latest timed burst has been sent
    bool d_is_iq;
    std::atomic<int> d_streams, d_gear, d_lead_flags = 32;
    burst_queue d_queue;
    std::optional<skywave::modulator> d_modulator;
    std::vector<skywave::signal> d_samples{1};
    size_t d_sent = 0;
};

} // namespace

skywave_modulator::sptr skywave_modulator::make(double sample_rate_hz, int gear, bool is_iq,
                                                int antennas, int streams, double schedule_ahead_s)
{
    skywave::check_sample_rate(sample_rate_hz, is_iq ? 0 : skywave::audio_centre_hz);
    dsp::require(gear >= 1 && gear <= top_gear, "the gear must be from 1 to 5");
    dsp::require(antennas == 1 || antennas == 2, "there can be one antenna or two");
    dsp::require(streams >= 1 && streams <= antennas, "there can be one stream, or one an antenna");
    dsp::require(schedule_ahead_s >= 0 && schedule_ahead_s <= most_ahead_s,
                 "bursts can be scheduled 0 to 60 s ahead");
    return gnuradio::make_block_sptr<skywave_modulator_impl>(sample_rate_hz, gear, is_iq, antennas,
                                                             streams, schedule_ahead_s);
}

} // namespace gr::skystation
