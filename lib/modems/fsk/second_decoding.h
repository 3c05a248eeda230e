// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/deframer.h"

#include <deque>

namespace gr::skystation::fsk {

//! Decodes a USP frame that has failed once more, with its modulation and its code in one trellis.
//! That is far dearer than the usual two steps, so nothing else is spent on it.
class second_decoding {
public:
    //! Keeps the latest runs that have a trace of the phase.
    void note(const std::vector<dsp::soft_run>& runs);
    //! Whether a failure now could be decoded again.
    bool is_ready() const { return !d_runs.empty(); }
    std::optional<framing::frame> retry(const framing::soft_frame& failure,
                                        const framing::deframer& judge) const;

private:
    dsp::phase_trace trace_from(double start_s, size_t skipped, size_t count) const;

    std::deque<dsp::soft_run> d_runs;
};

} // namespace gr::skystation::fsk
