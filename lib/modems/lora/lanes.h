// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/lora/format.h"
#include "modems/lora/preamble_detector.h"

#include <functional>
#include <list>

namespace gr::skystation::lora {

//! A kind of chirp that is sought.
struct chirp_kind {
    int spreading;
    bool is_inverted;
    bool is_standing = false; //!< It is sought all the time.
    bool is_likely = false;   //!< It is sought all the time once the lane has had a packet.
};

//! A channel of one bandwidth in which preambles are sought. Lanes lie a quarter of their width
//! apart, so the best of them loses at most 1.2 dB of a signal.
struct lane_plan {
    size_t bins;
    int centre_bin;
    std::vector<chirp_kind> kinds;
};

//! Runs the lanes that a fixed budget allows. A lane that is woken by a rise of power all across
//! it seeks every kind of chirp, and starts a little in the past.
class lanes {
public:
    //! A woken lane starts up to this many intervals back.
    static constexpr int recalled_intervals = 3;
    using listener = std::function<void(const lane_plan&, const chirp_kind&, const alarm&)>;

    //! The power is compared every `interval_blocks`. Woken lanes have `spare_bins` between them.
    lanes(filter_bank& bank, const std::vector<lane_plan>& plans, int interval_blocks,
          size_t spare_bins);

    //! Call it after each block of the bank. While it may not guess, only proven lanes run.
    void advance(bool may_guess, const listener& on_alarm);
    //! Keeps the lane of this width that is nearest to a packet running until that block.
    void keep(size_t bins, double centre_bin, int64_t until_block);

private:
    struct lane {
        lane_plan plan;
        int64_t woken_until = 0, proven_until = 0;
        std::optional<channel> samples{};
        std::list<preamble_detector> detectors{};
    };

    void measure_power();
    double rise_in(const lane_plan& plan) const;
    double cell_deviation() const;
    void choose(bool may_guess);
    void run(lane& one, bool may_guess, bool is_proven, bool is_woken);

    filter_bank& d_bank;
    std::vector<lane> d_lanes;
    std::vector<lane*> d_running;
    int d_interval_blocks;
    size_t d_spare_bins, d_cell_bins;
    std::vector<float> d_powers, d_usual_powers; // Each cell is a quarter of the narrowest lane.
};

} // namespace gr::skystation::lora
