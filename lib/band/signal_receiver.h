// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/attempts.h"
#include "band/identification.h"
#include "band/schedule.h"

namespace gr::skystation::band {

//! A signal that goes on is reviewed in stretches of so long.
constexpr double least_review_s = 0.4, most_review_s = 1.5;

//! What all the signals of a band are received with. It changes only between two rows.
struct policy {
    bool is_iq;
    std::vector<mode> told;
    bool is_blind; //!< Whatever a signal seems to be is then tried too.
    deframing options{};
    bool may_guess = true;        //!< It is false while there is more to do than can be done.
    double clipped_s = -INFINITY; //!< The input was last clipped at this time.
};

struct findings : results {
    std::vector<explanation> explanations;
    std::vector<signal_report> sightings; //!< These say what stretches were proven to be.
    bool was_passed_over = false;
};

//! Decodes one signal: a track that has been cut out of a band, or the whole of some audio.
//!
//! Each stretch that nothing accounts for is reviewed. It is identified, and then tried as what it
//! seems to be and as each named mode that it may be, until frames come.
class signal_receiver {
public:
    signal_receiver(const policy& rules, spectrum::view kind, history samples, double width_hz);
    signal_receiver(const signal_receiver&) = delete;

    history& samples() { return d_history; }
    //! Takes note of what others have found.
    void note(const explanation& given);
    //! Deals with the samples that have come since the last call.
    void update(situation now, bool is_last, findings& found);
    //! Ends its decoders.
    void rest(findings& found) { d_attempts.stop(found); }

    bool is_decoding() const { return !d_attempts.is_idle(); }
    //! Whether anyone has heard a frame of it lately.
    bool has_frames() const { return d_frame.when.end_s > d_history.end_s() - history::kept_s; }
    bool is_proven() const { return d_attempts.proven(); }
    bool signal_present() const { return d_attempts.signal_present(); }

private:
    struct examination {
        identification seen{};
        bool is_cleaned = false; // Its carriers were taken out first.
        //! What was confirmed may be only a narrower signal within the band.
        enum { data, narrower, carrier, speech } holds = data;
    };

    bool is_news(const heard_frame& heard);
    void run(findings& found);
    void verify(size_t number, findings& found);
    std::vector<stretch> pieces_of(const stretch& whole) const;
    void review(const stretch& next, findings& found);
    void add_told(const stretch& next, std::vector<trial>& trials) const;
    void add_identified(const stretch& next, bool is_gap, std::vector<trial>& trials,
                        findings& found);
    interval worth_examining(const interval& when, bool is_one_burst) const;
    examination examine(const interval& when, bool is_one_burst, const situation& look,
                        findings& found);
    bool try_once(const trial& wanted, const spectrum::series& signal, double start_s,
                  findings& found);
    spectrum::series copy(const interval& when, const std::vector<double>& without_hz) const;
    span band_at(double time_s, const situation& look) const;
    bool may_guess_on(const stretch& next) const;
    //! Until a frame says more, a signal's width has to do.
    double likely_baud() const { return d_frame.baud ? d_frame.baud : d_now.band.width_hz(); }

    const policy& d_rules;
    spectrum::view d_kind;
    history d_history;
    attempts d_attempts;
    schedule d_schedule;
    budget d_budget{4}, d_gap_budget{60}; // The second is for the gaps beside frames.
    situation d_now{};
    bool d_is_last = false;
    explanation d_frame{{-INFINITY, -INFINITY}, {}, 0, true}; // It is the latest, whoever heard it.
};

} // namespace gr::skystation::band
