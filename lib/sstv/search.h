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

    //! A picture or speech. Its track joins all the passing tracks that its spectrum makes.
    struct signal : spectrum::track {
        const char* modulation; //!< It is `sstv` or `voice`.
    };
    //! The key is the listener's id.
    const std::map<uint64_t, signal>& signals() const { return d_signals; }
    //! Where pictures are arriving.
    std::vector<spectrum::span> picture_bands() const;
    bool is_in_speech(const spectrum::span& band) const;
    //! Whether that is so, and no packet seems to be interrupting the speech.
    bool is_only_speech(const spectrum::span& band) const;
    //! Whether the band reaches from a channel with speech to something beyond it.
    bool straddles_speech(const spectrum::span& band) const;

private:
    void attend_to(const spectrum::track& part);
    void need(listener::kind what, double centre_hz, double reach_hz);
    bool is_redundant(const listener& one) const;
    void follow_signals(const std::vector<spectrum::track>& tracks);

    const spectrum::spectrogram& d_source;
    bool d_is_iq, d_is_expected;
    double d_search_hz;
    uint64_t d_next_id = 0;
    std::list<listener> d_listeners;
    std::map<uint64_t, signal> d_signals;
};

} // namespace gr::skystation::sstv
