// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "framing/deframer.h"
#include "spectrum/ranges.h"
#include "sstv/passage.h"

#include <gnuradio/skystation/transmitter.h>

//! The one receiver: it demodulates what it is told of, and finds and decodes all else in the band.
namespace gr::skystation::band {

using spectrum::clear_snr;
using spectrum::interval;
using spectrum::negligible_share;
using spectrum::span;

struct heard_frame {
    framing::frame frame;
    transmitter sender;    //!< It has the framing and the name that the frame turned out to have.
    std::string sought_as; //!< It is the name that the sender had before.
    float fit_share = 0;   //!< The sender's symbols explained this much of the signal, if measured.
    float power = 0;       //!< It is that of the signal's track.
    std::optional<uint64_t> track_id{};
    bool is_doubtful = false; //!< A better suited decoder may give it too.

    interval when() const { return {frame.start_s, frame.end_s}; }
};

//! One line in the list of what a band held.
struct signal_report {
    interval when;
    span band;
    double snr_db; //!< It is measured within the band.
    //! It is a modem's name, `carrier`, `morse`, `sstv` or `voice`, and empty where nothing was
    //! proven.
    std::string modulation{};
    double baud = 0;
    size_t frames = 0;
    transmitter sender{}; //!< It sent the first of the frames.
    std::string text{};   //!< Morse has one.
    double words_per_minute = 0;
    bool was_passed_over = false; //!< It was not decoded, because there were too many signals.
    float power = 0;
};

//! Each decoder gives its own, so a transmission may have several.
struct heard_soft_frame {
    transmitter sender;
    framing::soft_frame soft;
};

//! A run of a demodulator that listens below the reach of any framing, for combining.
struct soft_bits {
    uint64_t stream; //!< The runs of one decoder and mode have the same, and no others do.
    transmitter sender;
    dsp::soft_run run{};
    bool is_last = false;
};

template <class Item>
void move_onto(std::vector<Item>& all, std::vector<Item>& more)
{
    std::move(more.begin(), more.end(), std::back_inserter(all));
}

struct results {
    std::vector<heard_frame> frames;
    std::vector<heard_soft_frame> soft_frames;
    std::vector<signal_report> signals;
    std::vector<dsp::soft_run> constellations; //!< These runs have symbols, and no bits.
    std::vector<sstv::passage> passages;
    std::vector<soft_bits> soft_runs;

    //! Takes over all that no rule thins out: everything but the frames and the signals.
    void take_soft_results(results& other);
};

//! A piece of the time and the band that a frame or a good fit accounts for.
struct explanation {
    interval when;
    span band;
    double baud;
    bool is_frame;

    //! Whether it leaves nothing to look for in a signal there. A signal may be wider than its mode
    //! usually is, but then it has the same centre.
    bool accounts_for(const span& signal) const
    {
        const double off_centre =
            std::abs(band.centre_hz() - signal.centre_hz()) / signal.width_hz();
        return band.covers(signal) ||
               (off_centre < 0.15 && signal.width_hz() < 4 * band.width_hz());
    }
};

//! What such a transmitter fills of an input, with its carrier at this frequency.
span band_of(const transmitter& sender, double centre_hz, bool is_iq);
//! The same for a report, which gives FM audio a width too.
span shown_band(const transmitter& sender, double centre_hz, bool is_iq);
explanation explanation_of(const heard_frame& heard, bool is_iq);

} // namespace gr::skystation::band
