// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/decoder.h"
#include "band/history.h"
#include "spectrum/excisor.h"

namespace gr::skystation::band {

//! One way to decode a signal.
struct trial {
    mode wanted;
    bool removes_carriers = false;
    float fit_share = 0;
    bool is_uncoded = false; //!< It has given frames that have no code, and so needs no depth.

    //! Whether it would hear all that the other would.
    bool covers(const trial& other) const;
};

//! The decoders that read one history. Each runs for as long as it is asked to, and then for as
//! long as its frames are news.
class attempts {
public:
    //! What they are run with. The carriers' frequencies are those of the input.
    struct conditions {
        std::vector<double> carriers_hz;
        deframing options;
    };
    //! It is given each frame, and says whether that is news.
    using judge = std::function<bool(const heard_frame&)>;

    attempts(const history& source, const modems::input& from, double width_hz)
        : d_history(source), d_input(from), d_width_hz(width_hz)
    {
    }

    //! Makes sure that this is tried over that time, if the history can carry it.
    void ask(const trial& wanted, const interval& when);
    //! With `is_last`, every decoder runs to the end and is flushed.
    void run(const conditions& now, bool is_last, const judge& is_news, results& found);
    void stop(results& found);
    //! Those that gave this frame need not run on for it, since another decoder has it too.
    void end_leases(const interval& frame);
    //! Decodes samples that stand in for the history's from `start_s` on.
    void try_once(const trial& wanted, const spectrum::series& signal, double start_s,
                  const deframing& options, results& found) const;

    bool is_idle() const { return d_running.empty(); }
    //! It is the running one that last gave news.
    const trial* proven() const;
    bool signal_present() const;

private:
    struct attempt {
        trial tried;
        decoder chain;
        std::optional<spectrum::excisor> excisor;
        int64_t position;
        double until_s;
        double news_s = -INFINITY;
    };

    attempt start(const trial& wanted, double from_s, double until_s) const;
    void note_framing(attempt& one, results& found) const;
    void advance(attempt& one, int64_t end, const conditions& now, results& found) const;
    void flush(attempt& one, results& found) const;
    void place(const trial& tried, results&& heard, results& found) const;

    const history& d_history;
    modems::input d_input;
    double d_width_hz;
    std::list<attempt> d_running;
};

//! A demodulator needs the samples this far around a frame.
inline double margin_s(double baud) { return 0.12 + 500 / baud; }

} // namespace gr::skystation::band
