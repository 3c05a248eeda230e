// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "framing/description.h"

#include <deque>
#include <functional>
#include <memory>

namespace gr::skystation::framing {

using fec::bytes;

//! A frame that a code corrected and verified is as good as a clean one. One repaired by trial
//! against its CRC is not, nor is one whose framing has no check.
enum class check { clean, corrected, repaired, unchecked };
constexpr const char* check_names[] = {"clean", "corrected", "repaired", "unchecked"};

//! A frame with what is known of its reception; NaN where that is nothing.
struct frame {
    bytes data; //!< without the FCS
    double start_s = 0, end_s = 0, baud = 0;
    float snr_db = 0, freq_hz = 0;
    check checked = check::clean;
    size_t repaired_bits = 0;
    std::string mode{};    //!< where the signal names its own
    std::string framing{}; //!< the name of the one that fitted, where several may have
    description options{}; //!< the keys that it needs beside its name
};

//! In time, for most of the shorter one: FX.25's block outlasts the frame inside it.
bool overlap(const frame& one, const frame& other);

//! Knows a transmission again, whichever detector or mode hears it.
class duplicate_filter {
public:
    //! A verified frame is known by its time and bytes. Any other, or one without data yet, may
    //! come out differently, so it gives way to any frame at that time, frequency and baud rate.
    bool was_heard(const frame& candidate) const;
    //! Remembers the frame, unless it was heard.
    bool admit(const frame& found);
    //! Whether a recent frame had this framing.
    bool knows(const std::string& framing) const;

private:
    std::deque<frame> d_recent;
    double d_latest_end_s = -INFINITY; // spares most frames the search
};

//! Each Chase pattern tried passes a wrong frame about once in 32,768.
constexpr size_t default_repair_patterns = 16;

//! What a framing implements: it finds frames in one detector's bits.
class finder {
public:
    virtual ~finder() = default;

    //! Appends the frames that cost little to find.
    virtual void push(const dsp::soft_run& run, std::vector<frame>& frames) = 0;
    //! The same for hard bits, one to a byte. A finder takes only one kind.
    virtual void push(const uint8_t* bits, size_t count, double bit_s, std::vector<frame>&) = 0;
    //! Every detector has had its turn: works harder where `heard` has nothing, appends the frames
    //! that it admits, and forgets the bits that no frame can still need.
    virtual void end_batch(size_t repair_patterns, duplicate_filter& heard,
                           std::vector<frame>& frames) = 0;
    //! The bits end here: appends the frames that a code can complete without the rest.
    virtual void flush(std::vector<frame>&) {}
};

using finder_factory = std::function<std::unique_ptr<finder>()>;

//! Channel bits from any number of detectors to frames, each transmission reported once.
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

private:
    finder& finder_for(int detector);
    void end_batch(std::vector<frame>& frames);

    finder_factory d_make_finder;
    size_t d_repair_patterns;
    std::map<int, std::unique_ptr<finder>> d_finders;
    std::vector<frame> d_found;
    duplicate_filter d_heard;
};

} // namespace gr::skystation::framing
