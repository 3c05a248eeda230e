// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/arbiter.h"

namespace gr::skystation::framing {

//! Each Chase pattern tried passes a wrong frame about once in 32,768.
constexpr size_t default_repair_patterns = 16;

//! Channel bits from any number of detectors to frames. Each stretch of bits is reported once, in
//! the framing whose check is the strongest.
class deframer {
public:
    explicit deframer(finder_factory make_finder, size_t repair_patterns = default_repair_patterns)
        : d_make_finder(std::move(make_finder)), d_repair_patterns(repair_patterns)
    {
    }

    void set_repair_patterns(size_t patterns) { d_repair_patterns = patterns; }
    //! Appends, at the end of each batch of runs, the frames that it completes, in order of time.
    void push(const dsp::soft_run& run, std::vector<frame>& frames);
    //! Appends the frames in hard bits, one to a byte. A deframer takes only one kind.
    void push(const uint8_t* bits, size_t count, double bit_s, std::vector<frame>& frames);
    //! The signal ends here: appends the frames that were waiting for more bits.
    void flush(std::vector<frame>& frames);

    //! From now on, `receive` gets the soft frame of every frame, and of every failure behind a
    //! sync word that is beyond chance. It is called from push() and flush().
    //! Failures alone cost next to nothing while frames pass.
    void on_soft_frames(std::function<void(soft_frame)> receive, bool only_failures = false);
    //! The frame in a soft frame, or in a sum of several, from this deframer or any other.
    std::optional<frame> check(const soft_frame& soft) const;
    //! The sync words so far and what came of them, by the framing's name.
    std::map<std::string, tally> tallies() const { return d_arbiter.tallies(); }

private:
    template <typename Call>
    void run_finder(int detector, Call call);
    void end_batch(std::vector<frame>& frames);

    finder_factory d_make_finder;
    size_t d_repair_patterns;
    std::function<void(soft_frame)> d_receive_soft;
    bool d_only_failures = false;
    std::map<int, std::unique_ptr<finder>> d_finders;
    findings d_found; // Those that wait for a rival's end stay here.
    double d_now_s = 0;
    arbiter d_arbiter;
};

} // namespace gr::skystation::framing
