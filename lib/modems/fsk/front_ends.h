// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/blanker.h"
#include "dsp/decimator.h"
#include "dsp/resampler.h"
#include "dsp/spike_remover.h"
#include "modems/fsk/tone_search.h"

#include <deque>

//! A front end turns the input into what a receiver hears. Each adds no delay, and has
//! `rate_hz()` for its output, `centre_hz()` for the input frequency that came out as zero at some
//! time, `push()` and `flush()`. Those for IQ are told `set_signal_present()` and
//! `expect_clean_input()`.
namespace gr::skystation::fsk {

//! IQ to IQ at a rate that just holds ±`edge_hz`, without clicks or a radio's spike at 0 Hz.
class iq_front_end {
public:
    using input = dsp::sample;

    iq_front_end(double sample_rate_hz, double edge_hz, double least_rate_hz);

    double rate_hz() const { return d_rate_hz; }
    double centre_hz(double) const { return 0; }
    void push(const input* samples, size_t count, std::vector<dsp::sample>& output);
    void flush(std::vector<dsp::sample>& output);
    //! A signal may have a line of its own at 0 Hz, so the spike is measured only between signals.
    void set_signal_present(bool is_present);
    void expect_clean_input()
    {
        d_spike.reset();
        d_blanker.switch_off();
    }

private:
    void clean(std::vector<dsp::sample>& output);

    dsp::decimator d_decimator;
    double d_rate_hz;
    std::vector<dsp::sample> d_decimated;
    dsp::blanker<dsp::sample> d_blanker;
    std::optional<dsp::spike_remover> d_spike;
};

//! A discriminator's audio to the grid.
class baseband_front_end : public dsp::resampler<float> {
public:
    using input = float;
    using output = float;

    baseband_front_end(double sample_rate_hz, double baud, bool is_subaudio);

    double rate_hz() const { return d_rate_hz; }
    double centre_hz(double) const { return 0; }

private:
    double d_rate_hz;
};

//! The audio within `edge_hz` of `centre_hz` to complex samples.
class tone_front_end {
public:
    using input = float;
    using output = dsp::sample;

    tone_front_end(double sample_rate_hz, double centre_hz, double edge_hz, double least_rate_hz);

    double rate_hz() const { return d_rate_hz; }
    double centre_hz(double) const { return d_centre_hz; }
    void push(const input* audio, size_t count, std::vector<dsp::sample>& output);
    void flush(std::vector<dsp::sample>& output);

private:
    void mix_down(std::vector<dsp::sample>& output);

    double d_centre_hz;
    double d_rate_hz;
    dsp::blanker<float> d_blanker;
    std::vector<float> d_blanked;
    dsp::resampler<float> d_resampler; // to twice the output's rate
    std::vector<float> d_audio;
    double d_turns = 0; // of the mixer
    dsp::resampler<dsp::sample> d_image_filter;
};

//! An FM receiver that tunes itself within `reach_hz`, ahead of a front end for its audio.
template <class Audio>
class fm_front_end {
public:
    using input = dsp::sample;

    //! `audio` takes samples at twice the channel's width.
    fm_front_end(double sample_rate_hz, double reach_hz, double width_hz, Audio audio);

    double rate_hz() const { return d_audio.rate_hz(); }
    //! It may have tuned to another station since. Earlier times are forgotten.
    double centre_hz(double time_s);
    void push(const input* samples, size_t count, std::vector<typename Audio::output>& output);
    void flush(std::vector<typename Audio::output>& output);
    void set_signal_present(bool is_present);
    void expect_clean_input() { d_band.expect_clean_input(); }

private:
    void drain(std::vector<typename Audio::output>& output);
    void tune(const std::vector<dsp::sample>& piece);
    std::vector<float> discriminate(const std::vector<dsp::sample>& channel);

    double d_reach_hz;
    double d_width_hz; // of the channel
    iq_front_end d_band;
    std::vector<dsp::sample> d_held;
    size_t d_piece; // samples between tunings
    band_survey d_survey;
    double d_carrier_hz = 0;
    std::deque<double> d_tunings_hz; // of each piece, after those forgotten
    uint64_t d_forgotten_pieces = 0;
    bool d_signal_present = false;
    double d_turns = 0; // of the mixer
    dsp::resampler<dsp::sample> d_channel;
    dsp::sample d_previous = 0;
    float d_power = 0;
    Audio d_audio;
};

} // namespace gr::skystation::fsk
