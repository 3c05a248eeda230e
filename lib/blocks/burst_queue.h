// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <deque>
#include <gnuradio/block.h>
#include <optional>

namespace gr::skystation {

constexpr int most_flags = 1'000'000;

//! Throws unless a burst may have this many flags at one end.
int checked_flags(int count);

//! The frames of one burst, and the metadata of the first.
struct burst {
    std::vector<std::vector<uint8_t>> frames;
    pmt::pmt_t about;

    //! From the metadata, kept within limits.
    int setting(const char* key, int usual, int least, int most) const;
    //! Its `tx_time` as a radio wants it; null if it has none.
    pmt::pmt_t tx_time() const;
};

//! Gathers the PDUs of a block's `frames` port into bursts. One with `more` waits for the next.
class burst_queue {
public:
    burst_queue(gr::block& owner, logger_ptr log, size_t max_frame_bytes);

    //! For the owner's work().
    std::optional<burst> next();
    //! Whether `PMT_EOF` has come.
    bool has_ended() const { return d_has_ended; }

private:
    void accept(const pmt::pmt_t& message);

    gr::block& d_owner;
    logger_ptr d_log;
    size_t d_max_frame_bytes;
    burst d_held;
    std::deque<burst> d_bursts;
    bool d_has_ended = false;
};

} // namespace gr::skystation
