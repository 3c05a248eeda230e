// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "modems/fsk/detection.h"

#include <map>

namespace gr::skystation::fsk {

//! Joins the detections of successive windows into one stream for each detector.
//!
//! Windows overlap, and one may hold two transmitters, so several detections compete for a stretch
//! of time. The highest MER wins it, and no bit is lost or doubled at the seams.
class joiner {
public:
    joiner(const window_shape& shape, double baud) : d_shape(shape), d_baud(baud) {}

    //! Takes every window in turn. `centre_hz` is the input frequency that it sees as zero.
    void add(std::vector<detection> detections, double window_start, double centre_hz,
             std::vector<dsp::soft_run>& runs);
    //! Passes on the whole block of a detection that has no competitor, however poor its MER.
    void add_block(detection found, double window_start, double centre_hz,
                   std::vector<dsp::soft_run>& runs);

private:
    struct candidate {
        detection found;
        double window_start;
        double centre_hz;
        int first_cell; // of its window, counted in the current one
    };
    struct stream {
        std::vector<candidate> candidates; // oldest first
        double last_bit = -INFINITY;
        std::vector<dsp::sample> next_crossings; // They follow the last that was passed on.
    };

    bool covers(const candidate& one, int cell) const;
    cell_range due_cells(const stream& bits, double window_start) const;
    std::vector<size_t> winners(const std::vector<candidate>& candidates, cell_range cells) const;
    void pass_on(stream& bits, const candidate& winner, cell_range cells,
                 std::vector<dsp::soft_run>& runs) const;

    window_shape d_shape;
    double d_baud;
    std::map<int, stream> d_streams; // by detector
};

} // namespace gr::skystation::fsk
