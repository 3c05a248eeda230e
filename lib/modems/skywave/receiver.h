// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/skywave/acquisition.h"
#include "modems/skywave/block_decoder.h"
#include "modems/skywave/records.h"

#include <list>

namespace gr::skystation::skywave {

//! A block that was recognised, whether or not it could be decoded.
struct heard_block {
    block_kind kind;
    double start_s; //!< from the first sample ever pushed
    float snr_db;   //!< in 3 kHz, at one antenna
    float freq_hz;  //!< of the signal's centre, in the input
    std::vector<bytes> frames;
    signal symbols; //!< for display
};

//! Samples to frames, in any gear and from one transmitting antenna or two. The result does not
//! depend on how the samples are cut into calls.
class receiver {
public:
    receiver(double sample_rate_hz, double centre_hz, double search_hz, int antennas = 1);

    //! Takes `count` finite samples from each antenna. Audio comes with a zero imaginary part.
    void push(const dsp::sample* const* antennas, size_t count, std::vector<heard_block>& heard);
    //! The stream ends here. Nothing is pushed afterwards.
    void flush(std::vector<heard_block>& heard);
    //! From a block's header until the next one's would have been recognised.
    bool signal_present() const { return d_searched < d_busy_until; }

private:
    //! A block that may be under way.
    struct candidate {
        arrival start;
        block_kind kind;
        kind_test test;

        int64_t end() const { return start.symbol() + kind.length(); }
    };

    void step(std::vector<heard_block>& heard);
    void search();
    void read_header(const arrival& start);
    void decode(const candidate& block, std::vector<heard_block>& heard);
    std::vector<signal> samples_of(const arrival& start, int length);

    double d_centre_hz, d_search_hz;
    front_end d_input;
    preamble_search d_search;
    block_decoder d_decoder;
    unpacker d_unpacker;
    std::vector<detection> d_detections; // whose headers are still to come
    std::list<candidate> d_candidates;   // by their ends
    // In symbols.
    int64_t d_searched = -preamble_length / 2; // a recording may start within a preamble
    int64_t d_busy_until = INT64_MIN;
    int64_t d_decoded_until = INT64_MIN / 2;
};

} // namespace gr::skystation::skywave
