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
    //! It is given each frame, and says whether that is news.
    using judge = std::function<bool(const heard_frame&)>;

    attempts(const history& source, const modems::input& from, const deframing& options)
        : d_history(source), d_input(from), d_options(options)
    {
    }

    //! Makes sure that this is tried over that time, if the history can carry it.
    void ask(const trial& wanted, const interval& when);
    //! With `is_last`, every decoder runs to the end and is flushed.
    void run(const std::vector<double>& carriers_hz, bool is_last, const judge& is_news,
             results& found);
    void stop(results& found);
    //! Decodes samples that stand in for the history's from `start_s` on.
    void try_once(trial wanted, const spectrum::series& signal, double start_s,
                  results& found) const;

    bool is_idle() const { return d_running.empty(); }
    //! It is a transmitter that has given news lately.
    const transmitter* proven() const;
    bool signal_present() const;

private:
    struct attempt {
        trial tried;
        decoder chain;
        std::optional<spectrum::excisor> excisor;
        int64_t position;
        double until_s;
        double news_s = -INFINITY;
        bool is_flushed = false;
    };

    std::optional<attempt> start(const trial& wanted, const interval& when) const;
    void note_framing(attempt& one, results& found) const;
    void feed(attempt& one, const dsp::sample* samples, size_t count, bool is_last,
              results& found) const;

    const history& d_history;
    modems::input d_input;
    const deframing& d_options;
    std::list<attempt> d_running;
};

//! A demodulator needs the samples this far around a frame.
inline double margin_s(double baud) { return 0.12 + 500 / baud; }

} // namespace gr::skystation::band
