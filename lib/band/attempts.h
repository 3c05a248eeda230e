// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/decoder.h"
#include "band/tape.h"

#include <list>

namespace gr::skystation::band {

//! Which lines to take out of a signal. One that lasts only as long as the signal may be its own,
//! so the signal is tried both ways, and the frame's check decides.
enum class excision { none, foreign, all };

//! The lines in a signal's band, by their frequency on its tape.
struct lines_in_band {
    std::vector<double> foreign_hz, all_hz;

    const std::vector<double>& of(excision which) const
    {
        return which == excision::foreign ? foreign_hz : all_hz;
    }
};

//! The decoders that read one tape. Each runs for as long as it is asked to, and on while it finds
//! frames that no other has found before it.
class attempts {
public:
    attempts(const tape& source, std::optional<double> search_hz, double width_hz)
        : d_tape(source), d_search_hz(search_hz), d_width_hz(width_hz)
    {
    }

    //! Makes sure that this is tried over that time, if the tape can carry it.
    void ask(const waveform& wanted, excision lines, double from_s, double until_s);
    void run(const lines_in_band& lines, size_t repair_patterns, harvest& results);
    void flush(const lines_in_band& lines, harvest& results);
    //! Decodes samples that stand in for the tape's from `start_s` on.
    void try_once(const waveform& wanted, const std::vector<dsp::sample>& samples, double start_s,
                  size_t repair_patterns, harvest& results) const;

    //! That of the one that last found a frame, while it is still running.
    const waveform* proven() const;
    const decoder* find(const waveform& wanted) const;
    bool signal_present() const;

private:
    struct attempt {
        decoder chain;
        excision lines;
        int64_t position;
        double until_s;
        double last_frame_s = -INFINITY;
    };

    decoder make_decoder(const waveform& wanted, excision lines, int64_t position) const;
    void drop_depth(attempt& one, const lines_in_band& lines, harvest& results) const;

    const tape& d_tape;
    std::optional<double> d_search_hz;
    double d_width_hz;
    std::list<attempt> d_running;
    framing::duplicate_filter d_found;
};

} // namespace gr::skystation::band
