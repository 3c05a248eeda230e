// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/skywave/block_code.h"
#include "modems/skywave/estimator.h"

namespace gr::skystation::skywave {

struct decoded_block {
    std::optional<bytes> payload; //!< if its CRC held
    float snr_db;                 //!< in 3 kHz; the mean over the block and the antennas
    double shift_hz;              //!< from the frequency at which the samples were taken
    signal symbols;               //!< as last equalised, for display
};

//! Turbo equalisation: the channel estimator, the equaliser and the decoder take turns, each
//! working from the others' soft decisions, until the CRC holds or they stop gaining.
class block_decoder {
public:
    //! `samples` has sample_count(kind) of them from each antenna.
    decoded_block decode(const block_kind& kind, std::vector<signal> samples);

private:
    channel_estimator d_estimator;
    std::optional<block_code> d_code; // of the last block, which the next is usually like
};

} // namespace gr::skystation::skywave
