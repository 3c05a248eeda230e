// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_queue.h"
#include "blocks/tags.h"
#include "modems/lora/modulator.h"
#include "modems/lora/names.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/lora_modulator.h>

namespace gr::skystation {
namespace {

constexpr double pause_s = 0.02; // A chip hands one packet over before it listens for the next.

lora::settings settings_of(const std::string& mode)
{
    return lora::parse_name(mode).value_or(lora::settings());
}

class lora_modulator_impl : public lora_modulator {
public:
    lora_modulator_impl(const lora::settings& sent, double sample_rate_hz)
        : sync_block("lora_modulator", io_signature::make(0, 0, 0),
                     io_signature::make(1, 1, sizeof(gr_complex))),
          d_sent(sent),
          d_sample_rate_hz(sample_rate_hz),
          d_queue(*this, d_logger, sent.most_bytes())
    {
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        auto* output = static_cast<gr_complex*>(outputs[0]);
        while (d_packets.empty()) {
            const auto next = d_queue.next();
            if (!next)
                return d_queue.has_ended() ? WORK_DONE : 0;
            open_burst(*next);
        }
        if (const size_t silence = std::min<size_t>(room, d_pause_samples)) {
            std::fill_n(output, silence, 0);
            d_pause_samples -= silence;
            return static_cast<int>(silence);
        }
        const size_t count = d_packets.front().write(output, room);
        if (d_packets.front().samples_left() == 0) {
            d_packets.pop_front();
            if (d_packets.empty())
                add_item_tag(0, nitems_written(0) + count - 1, keys::tx_eob, pmt::PMT_T);
            else
                d_pause_samples = pause_s * d_sample_rate_hz;
        }
        return static_cast<int>(count);
    }

private:
    void open_burst(const burst& next)
    {
        for (const auto& frame : next.frames)
            if (!frame.empty())
                d_packets.emplace_back(frame, d_sent, d_sample_rate_hz);
        if (d_packets.empty())
            return;
        add_item_tag(0, nitems_written(0), keys::tx_sob, pmt::PMT_T);
        if (const pmt::pmt_t when = next.tx_time())
            add_item_tag(0, nitems_written(0), keys::tx_time, when);
    }

    lora::settings d_sent;
    double d_sample_rate_hz;
    burst_queue d_queue;
    std::deque<lora::modulator> d_packets;
    size_t d_pause_samples = 0;
};

} // namespace

lora_modulator::sptr lora_modulator::make(const std::string& mode, double sample_rate_hz)
{
    const lora::settings sent = settings_of(mode);
    lora::modulator::check(sent, sample_rate_hz);
    return gnuradio::make_block_sptr<lora_modulator_impl>(sent, sample_rate_hz);
}

size_t lora_modulator::format::most_bytes() const { return settings_of(mode).most_bytes(); }

size_t lora_modulator::format::symbols(size_t payload_bytes) const
{
    const lora::settings sent = settings_of(mode);
    const double symbol_rate_hz = 1 / sent.symbol_s();
    lora::modulator::check(sent, sent.bandwidth_hz);
    const lora::bytes payload(std::min(payload_bytes, sent.most_bytes()));
    return lora::modulator(payload, sent, symbol_rate_hz).samples_left() +
           std::ceil(pause_s * symbol_rate_hz);
}

} // namespace gr::skystation
