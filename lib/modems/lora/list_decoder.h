// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/lora/format.h"

namespace gr::skystation::lora {

//! For each shift, the log of how much likelier a symbol's samples are with it than as noise.
using likelihoods = std::vector<float>;

//! What one block may hold.
struct reading {
    nibbles data;
    double log_chance;
    int corrected_bits; //!< So many differ from those of each symbol's likeliest shift.
};

//! The likeliest readings of a block of 4 + `parity_bits` symbols, the best first. Whole symbols
//! are weighed, since an error in one spoils half of its bits at once.
std::vector<reading> decode_block(const likelihoods* symbols, int parity_bits, int rows,
                                  int spreading);

struct decoded_payload {
    bytes data;
    int corrected_bits;
    bool is_first_choice; //!< Otherwise the CRC chose it from among the runners-up.
};

//! The payload, if the blocks' readings and the CRC leave little doubt of it.
std::optional<decoded_payload> choose_payload(const std::vector<std::vector<reading>>& blocks,
                                              size_t length, const settings& heard);

} // namespace gr::skystation::lora
