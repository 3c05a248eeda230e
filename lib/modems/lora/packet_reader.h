// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/lora/tracker.h"

namespace gr::skystation::lora {

//! What is known of a packet. Its times are the stream's.
struct packet {
    settings sent;
    size_t length = 0;
    double start_s = 0, end_s = 0;
    double freq_hz = 0, drift_hz_s = 0, snr_db = 0;
    std::optional<decoded_payload> payload{};
};

//! Reads the packet behind one alarm, as its samples come.
class packet_reader {
public:
    //! The alarm came in the channel around this bin of the bank.
    packet_reader(filter_bank& bank, const settings& sought, size_t bandwidth_bins, int centre_bin,
                  double alarm_chip);

    //! So many symbols must follow the alarm before open() is called.
    static constexpr int opening_symbols = symbols_after_alarm + 3 + first_block_symbols;

    //! Call it after each block of the bank, which keeps only the latest.
    bool may_open() { return d_symbols.reaches(d_alarm_chip + opening_symbols * d_symbols.chips); }
    //! Reads the preamble and the first block, and says whether they are a packet's.
    bool open();
    //! Reads on, and says whether the packet has ended.
    bool advance();
    //! Until the packet has ended, its end is the earliest that its header allows.
    const packet& heard() const { return d_packet; }

private:
    bool open_at(const packet_start& start);
    bool read_first_block();
    size_t later_symbols() const;
    void decode();
    void measure();

    tables& d_shared;
    correlator d_symbols;
    double d_centre_hz, d_alarm_chip;
    packet d_packet;
    std::optional<tracker> d_tracker;
    std::vector<reading> d_first_block;
    std::vector<likelihoods> d_later;
    double d_low_rate_evidence = 0; // It is the log of the odds.
};

} // namespace gr::skystation::lora
