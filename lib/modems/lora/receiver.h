// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/resampler.h"
#include "modems/lora/lanes.h"
#include "modems/lora/packet_reader.h"

namespace gr::skystation::lora {

//! The blind search takes these, and each double of the first up to the second.
constexpr double narrowest_blind_hz = 31'250, widest_blind_hz = 500'000;

struct news {
    std::vector<packet> begun; //!< Their headers have been read.
    std::vector<packet> ended; //!< Those that could not be decoded have no payload.
};

//! Finds and reads the packets in a band. The results do not depend on how it is cut into calls.
class receiver {
public:
    //! A bandwidth or spreading factor of 0 stands for any. A signal's centre is within `search_hz`
    //! of 0 Hz, or anywhere if that is 0. Throws std::invalid_argument if the rate is too low.
    receiver(const settings& sought, double rate_hz, double search_hz);
    receiver(const receiver&) = delete;

    //! While it may not guess, it listens only where packets have been.
    void push(const sample* samples, size_t count, bool may_guess, news& found);
    void flush(news& found);
    bool is_reading() const;

private:
    //! How the band is divided. Its rate is a power of two times every bandwidth.
    struct layout {
        layout(const settings& sought, double input_rate_hz, double search_hz);

        double rate_hz, bin_hz, longest_symbol_s = 0;
        std::vector<lane_plan> plans;
        int blocks_in(double seconds) const { return std::ceil(2 * bin_hz * seconds); }
    };
    struct attempt {
        packet_reader reader;
        size_t bins;
        double alarm_s, centre_hz;
        float power;
        bool is_open = false, is_spent = false;
    };
    //! A stretch of the band that is known to hold a packet.
    struct claim {
        packet heard;
        float power;
    };

    void take(const sample* samples, size_t count, bool may_guess, news& found);
    void note_alarm(const lane_plan& lane, const chirp_kind& kind, const alarm& raised);
    bool is_explained(const attempt& one) const;
    bool is_known(const packet& heard) const;
    bool is_ghost(const packet& heard) const;
    bool must_wait(const attempt& one) const;
    void advance(attempt& one, news& found);
    double time_s() const { return d_bank.blocks() / (2 * d_layout.bin_hz); }

    settings d_sought;
    layout d_layout;
    int d_interval_blocks;
    std::optional<dsp::resampler<sample>> d_resampler;
    std::vector<sample> d_resampled;
    filter_bank d_bank;
    lanes d_lanes;
    std::list<attempt> d_attempts;
    std::list<claim> d_claims;
};

} // namespace gr::skystation::lora
