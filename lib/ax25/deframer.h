// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ax25/frame_finder.h"

#include <map>

namespace gr::skystation::ax25 {

//! Each pattern tried passes a wrong frame about once in 32,768.
constexpr size_t default_repair_patterns = 16;

//! Channel bits from any number of detectors to frames, each transmission reported once.
class deframer {
public:
    explicit deframer(bool scrambled, size_t repair_patterns = default_repair_patterns);

    void set_repair_patterns(size_t patterns) { d_repair_patterns = patterns; }
    //! Appends, at the end of each batch of runs, the frames that it completes, in order of time.
    void push(const dsp::soft_run& run, std::vector<frame>& frames);
    //! Appends the frames in hard bits, one to a byte. A deframer takes only one kind.
    void push(const uint8_t* bits, size_t count, double bit_s, std::vector<frame>& frames);

private:
    frame_finder& finder(int detector);
    bool was_heard(const frame& candidate) const;
    void accept(frame found);
    void end_batch(std::vector<frame>& frames);

    bool d_scrambled;
    size_t d_repair_patterns;
    std::map<int, frame_finder> d_finders;
    std::vector<frame> d_batch;
    std::deque<frame> d_recent;
};

} // namespace gr::skystation::ax25
