// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

namespace gr::skystation::psk {

enum class keying { bpsk, qpsk, oqpsk };

constexpr size_t bits_per_symbol(keying kind) { return kind == keying::bpsk ? 1 : 2; }

inline keying keying_named(const std::string& name)
{
    dsp::require(name == "bpsk" || name == "qpsk" || name == "oqpsk",
                 "the modulation must be bpsk, qpsk or oqpsk");
    return name == "bpsk" ? keying::bpsk : name == "qpsk" ? keying::qpsk : keying::oqpsk;
}

} // namespace gr::skystation::psk
