// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/tracker.h"
#include "sstv/listener.h"

#include <list>
#include <map>

namespace gr::skystation::sstv {

//! Gives a listener to each signal in a band that may be SSTV. A picture outlasts fades and changes
//! its spectrum with every line, so a listener does not depend on the track that started it.
class search {
public:
    //! Signals are sought within `search_hz` of 0 Hz, or anywhere if that is 0. If SSTV
    //! `is_expected`, the centre is listened to whether or not a signal shows there.
    search(const spectrum::spectrogram& source, bool is_iq, double search_hz, bool is_expected);

    //! Call it after each row.
    void update(const std::vector<spectrum::track>& tracks, bool is_last,
                std::vector<passage>& found);
    //! A track for each picture, which joins the tracks of all its tones. The key is its listener.
    const std::map<uint64_t, spectrum::track>& signals() const { return d_signals; }

private:
    void attend_to(const spectrum::track& signal);
    void need(listener::kind what, double centre_hz, double reach_hz);
    bool is_redundant(const listener& one) const;
    void follow_pictures(const std::vector<spectrum::track>& tracks);

    const spectrum::spectrogram& d_source;
    bool d_is_iq, d_is_expected;
    double d_search_hz;
    uint64_t d_next_id = 0;
    std::list<listener> d_listeners;
    std::map<uint64_t, spectrum::track> d_signals;
};

} // namespace gr::skystation::sstv
