// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/scheme.h"
#include "signals.h"

namespace gr::skystation::testing {

using namespace framing;

inline llrs noisy(const bits& sent, double snr_db, chance& random, float polarity = 1)
{
    const auto deviation = static_cast<float>(std::sqrt(0.5 / dsp::from_db(snr_db)));
    llrs heard;
    for (uint8_t bit : sent)
        heard.push_back(polarity * (2.0f * bit - 1 + deviation * random.gaussian()));
    return heard;
}

//! A HADES payload begins with its type, and the sixth holds 133 bytes in every series.
inline bytes payload_for(const scheme& framing, size_t size, chance& random)
{
    const bool has_type = framing.name.rfind("hades", 0) == 0;
    bytes payload = random.bytes(has_type ? std::min<size_t>(size, 133) : size);
    payload[0] = has_type ? 0x6d : payload[0];
    return payload;
}

inline std::vector<frame> deframe(const finder_factory& make, const llrs& heard, chance& random,
                                  int detectors = 1)
{
    deframer receiver(make);
    std::vector<frame> frames;
    random.in_pieces(heard.size(), 1 + random.below(3000), [&](size_t at, size_t count) {
        for (int detector = 0; detector < detectors; ++detector)
            receiver.push({{&heard[at], &heard[at] + count},
                           detector,
                           true,
                           detector + 1 < detectors,
                           at * 1e-3,
                           1e-3},
                          frames);
    });
    receiver.flush(frames);
    return frames;
}

} // namespace gr::skystation::testing
