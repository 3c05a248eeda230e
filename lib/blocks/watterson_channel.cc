// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/limits.h"
#include "modems/hf/mimo_watterson.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/watterson_channel.h>
#include <mutex>

namespace gr::skystation {
namespace {

constexpr limits delay{"the delay", 0, 0.1, " s"}, noise{"the noise", 0, 1e9, " rms"};
constexpr limits likeness{"the correlation", 0, 1};

class watterson_channel_impl : public watterson_channel {
public:
    watterson_channel_impl(double sample_rate_hz, uint64_t seed, double start_s)
        : sync_block("watterson_channel", io_signature::make(1, 2, sizeof(gr_complex)),
                     io_signature::make(1, 2, sizeof(gr_complex))),
          d_channel(sample_rate_hz, seed, start_s),
          d_spread{"the spread", 0, sample_rate_hz / 10, " Hz"}
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_profile(const std::string& profile) override
    {
        unless_refused(d_logger, [&] {
            const hf::profile& found = hf::find_profile(profile);
            set_paths(found.delay_s, found.spread_hz);
        });
    }

    void set_paths(double delay_s, double spread_hz) override
    {
        const std::lock_guard lock(d_mutex);
        d_channel.set_paths(delay.clamped(delay_s, d_logger),
                            d_spread.clamped(spread_hz, d_logger));
    }

    void set_noise_rms(double noise_rms) override
    {
        const std::lock_guard lock(d_mutex);
        d_channel.set_noise(noise.clamped(noise_rms, d_logger));
    }

    void set_correlation(double correlation) override
    {
        const std::lock_guard lock(d_mutex);
        d_channel.set_correlation(likeness.clamped(correlation, d_logger));
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        std::vector<const gr_complex*> sent;
        std::vector<gr_complex*> heard;
        for (const void* input : inputs)
            sent.push_back(static_cast<const gr_complex*>(input));
        for (size_t port = 0; port < outputs.size(); ++port) {
            heard.push_back(static_cast<gr_complex*>(outputs[port]));
            for (const tag_t& tag : tags)
                add_item_tag(port, tag);
        }
        const std::lock_guard lock(d_mutex);
        d_channel.pass(sent, heard, count);
        return count;
    }

private:
    std::mutex d_mutex;
    hf::mimo_watterson d_channel;
    const limits d_spread;
};

} // namespace

watterson_channel::sptr watterson_channel::make(double sample_rate_hz, const std::string& profile,
                                                double noise_rms, uint64_t seed, double start_s,
                                                double correlation)
{
    auto channel = gnuradio::make_block_sptr<watterson_channel_impl>(sample_rate_hz, seed, start_s);
    const hf::profile& found = hf::find_profile(profile);
    channel->set_paths(found.delay_s, found.spread_hz);
    channel->set_noise_rms(noise.checked(noise_rms));
    channel->set_correlation(likeness.checked(correlation));
    return channel;
}

} // namespace gr::skystation
