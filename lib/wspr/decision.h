// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wspr/channel.h"
#include "wspr/message.h"

//! WSPR has no checksum, so a message is accepted on its odds.
namespace gr::skystation::wspr {

//! Whatever the input, one attempt gives a chance word this margin less than once in 2^margin.
constexpr double least_margin_bits = 12;

struct decision {
    payload bits;
    //! log2 of the odds that this was sent, against all other messages and none.
    double margin_bits;
};

//! -log2 of the share of transmissions that would carry this message, from its form alone.
//! The shares of all messages add up to no more than 1.
double prior_bits(const message& sent);

//! The likeliest message in these tones, if there is one at all. Where the track is in doubt,
//! `nearby` has the tones along others, and a word's probability is averaged over them all.
std::optional<decision> decide(const tones& heard, const channel& path,
                               const std::vector<tones>& nearby = {});

} // namespace gr::skystation::wspr
