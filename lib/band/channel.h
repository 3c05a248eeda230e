// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/signal_receiver.h"
#include "morse/reader.h"
#include "spectrum/cutter.h"
#include "spectrum/tracker.h"

namespace gr::skystation::band {

//! One track, cut out of the band for its receiver. The cut follows the track, and keeps its
//! neighbours out.
class channel {
public:
    channel(const policy& rules, const spectrum::spectrogram& source,
            const spectrum::track& signal);

    //! Takes the blocks up to the latest row.
    void update(const spectrum::track& signal, const std::vector<spectrum::track>& all,
                situation now, findings& found);

    //! Gives up the signal before it has ended.
    void close(const spectrum::track& signal, findings& found);

    bool is_ghost = false; //!< It has given a copy of a stronger signal's frame.

    double rate_hz() const { return d_cutter.rate_hz(); }
    signal_receiver& receiver() { return d_receiver; }
    const signal_receiver& receiver() const { return d_receiver; }
    bool is_keyed() const { return d_morse && d_morse->is_keyed(); }
    //! Whether it still hears the signal, whatever the spectrogram shows.
    bool is_locked() const;

private:
    void read_morse(int64_t first, bool is_last, const spectrum::track& signal, findings& found);

    bool d_is_iq;
    const spectrum::spectrogram& d_source;
    spectrum::cutter d_cutter;
    int64_t d_next_block;
    signal_receiver d_receiver;
    std::optional<morse::reader> d_morse;
};

} // namespace gr::skystation::band
