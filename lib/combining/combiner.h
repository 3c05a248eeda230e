// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/decoder.h"
#include "combining/alignment.h"
#include "combining/repeats.h"

#include <map>

namespace gr::skystation::combining {

struct combined_frame {
    band::heard_frame heard; //!< It is as one station's decoder would have given it.
    size_t station;
    int source; //!< as it was pushed
    //! The other stations that heard it too, each with its time less this one's.
    std::map<size_t, double> offsets_s;
    size_t repeats = 1;
};

//! Deframes each decoder's symbols again, once the other stations' have been added to them.
//!
//! Every station leads in turn, so none is needed more than another, and a transmission may be
//! given several times.
class combiner {
public:
    //! The stations' times for one transmission differ by `skew_s` at most.
    combiner(size_t stations, double skew_s, bool repairs);

    //! `source` is the caller's own label. Throws std::invalid_argument for an unknown mode.
    void push(size_t station, int source, band::soft_bits heard);
    //! Every station has come this far; infinity ends them all. Returns the frames that follow.
    std::vector<combined_frame> advance(double now_s);
    //! No frame that is still to come ends before this time, unless its symbols come late.
    double settled_s(double now_s) const;

private:
    struct detector {
        std::shared_ptr<stretch> symbols;
        std::vector<ptrdiff_t> surveyed; // for each station, up to here
    };
    struct waiting_run {
        dsp::soft_run run;
        std::shared_ptr<detector> from;
        ptrdiff_t first;
    };
    struct addition {
        size_t station;
        int detector;
        band::interval when;
        double offset_s;
        bool is_contradicted;
    };
    //! It stands for one deframer of one station.
    struct listener {
        size_t station;
        int source;
        transmitter sender;
        framing::deframer deframer;
        std::map<int, std::shared_ptr<detector>> detectors{};
        std::deque<waiting_run> waiting{};
        std::deque<addition> additions{};
        double latest_s = -INFINITY;
        bool has_ended = false;
    };
    struct station {
        stretches heard;
        std::vector<alignment> with; // each other station
        repeats failures;
    };

    double due_s(const dsp::soft_run& run) const;
    void add_others(listener& own, waiting_run& next);
    void deframe(listener& own, const dsp::soft_run* run, std::vector<combined_frame>& found);
    std::map<size_t, double> helpers(const listener& own, const framing::frame& frame) const;
    void forget(double until_s);

    double d_skew_s;
    size_t d_repair_patterns;
    std::vector<station> d_stations;
    std::map<std::tuple<size_t, int, uint64_t>, listener> d_listeners;
    double d_forgotten_s = -INFINITY;
};

} // namespace gr::skystation::combining
