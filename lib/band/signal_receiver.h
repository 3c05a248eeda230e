// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/attempts.h"
#include "band/identification.h"
#include "band/schedule.h"

namespace gr::skystation::band {

//! What all the signals of a band are received with. It changes only between two rows.
struct policy {
    bool is_iq;
    std::vector<mode> told;
    bool is_blind; //!< Whatever a signal seems to be is then tried too.
    deframing options{};
    bool may_guess = true; //!< It is false while there is more to do than can be done.
    std::vector<transmitter> heard_lately{};
};

//! What the other signals of the band mean for one.
struct standing {
    //! Wider signals that may hold this one have been dealt with up to this time.
    double settled_s = INFINITY;
    //! It is most likely a by-product of another signal, and is tried only as what fits it well.
    bool is_overshadowed = false;
    bool may_start = true;     //!< It is false while stronger signals have all the decoders.
    bool is_in_speech = false; //!< It lies in an FM channel where someone is speaking.
};

//! How a signal looks at present. Its frequencies are those of the input.
struct situation {
    interval burst;
    span band;
    float snr = 0;
    bool is_line = false;
    standing among_others{};
    //! These steady lines in its band were there before the burst, and so are no part of it.
    std::vector<double> foreign_lines_hz{};
    std::vector<double> steady_lines_hz{}; //!< These may be its own.
    bool has_neighbour = false;
    bool is_group = false; //!< It is several peaks, which may yet be several signals.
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

    double pending_s() const { return d_schedule.pending_s(); }
    bool is_decoding() const { return !d_attempts.is_idle(); }
    //! Whether its envelope was constant at the last review, so that it holds no other signal.
    bool is_one_signal() const { return d_is_one_signal; }
    //! Whether anyone has heard a frame of it lately.
    bool has_frames() const { return d_frame.when.end_s > d_history.end_s() - history::kept_s; }
    //! A track may span two neighbours, and the frames of one say nothing of the other.
    bool has_frames_in(const span& band) const
    {
        return has_frames() && d_frame.band.holds(band.centre_hz());
    }
    bool is_proven() const { return d_attempts.proven(); }
    bool signal_present() const { return d_attempts.signal_present(); }

private:
    struct examination {
        identification seen{};
        bool is_cleaned = false;   // Its carriers were taken out first.
        bool is_ruled_out = false; // It is a bare carrier, or a narrower signal and something else.
        bool is_speech = false;
    };

    bool is_news(const heard_frame& heard);
    void run(findings& found);
    void verify(size_t number, findings& found);
    std::vector<stretch> pieces_of(const stretch& whole) const;
    void review(const stretch& next, findings& found);
    void add_told(const stretch& next, std::vector<trial>& trials) const;
    void add_identified(const stretch& next, std::vector<trial>& trials, findings& found);
    void add_other_signal(const stretch& gap, std::vector<trial>& trials, findings& found);
    examination examine(const interval& when, bool is_one_burst, findings& found);
    bool report(const modems::hypothesis& confirmed, const interval& when, const interval& examined,
                double centre_hz, findings& found) const;
    void try_without_steps(const trial& likeliest, const stretch& next, findings& found);
    spectrum::series copy(const interval& when, bool removes_carriers) const;
    double earliest_s(const trial& one, const stretch& next) const;
    span band_at(double time_s) const;
    bool is_disturbed() const;
    std::vector<bool> ways() const;
    const std::vector<double>& lines_hz() const;
    double symbol_s() const;

    const policy& d_rules;
    spectrum::view d_kind;
    history d_history;
    attempts d_attempts;
    schedule d_schedule;
    budget d_budget{4}, d_gap_budget{60}; // The second is for the gaps beside frames.
    situation d_now{};
    bool d_is_last = false, d_is_one_signal = false;
    explanation d_frame{{-INFINITY, -INFINITY}, {}, 0, true}; // It is the latest, whoever heard it.
};

} // namespace gr::skystation::band
