// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wspr/channel.h"

namespace gr::skystation::wspr {

//! A guess at a signal's track and path, and the means to better it.
class refinement {
public:
    //! With `word`, which must outlive this, the data count as known.
    refinement(narrow_band& band, const track& start, int grade, const codeword* word = nullptr);

    //! Climbs to the best track nearby, and on through calmer or rougher paths while they fit.
    void settle();
    //! The second half of that, for a track that has been polished.
    void settle_grade();
    //! Jumps to the track nearby on which the phase of the whole transmission adds up best.
    void assume_steady();
    //! Jumps to the best of the tracks whose symbols are up to 1.2% too short or too long.
    void assume_wrong_clock();
    //! Takes the level as steady, and climbs to the likeliest rate of jumps in phase and its track.
    void settle_on_phase_jumps();
    //! One step up in each of time, frequency and drift, and for a clear signal the symbol rate.
    void polish();
    void set_grade(int grade);

    //! The tones along tracks about one standard error away, if the phase jumps; else none.
    std::vector<tones> nearby() const;

    const track& where() const { return d_where; }
    const channel& path() const { return d_path; }
    const tones& heard() const { return d_heard; }
    double evidence() const { return d_evidence; }

private:
    void climb(double track::*axis, double step);
    double try_track(const track& where);
    void measure();
    void fit_jump_chance();
    bool try_grade(int grade);

    narrow_band* d_band;
    const codeword* d_word;
    track d_where;
    channel d_path;
    tones d_heard;
    double d_evidence = 0;
};

} // namespace gr::skystation::wspr
