// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/waveform.h"
#include "spectrum/excisor.h"

namespace gr::skystation::band {

struct heard_frame {
    framing::frame frame;
    std::string mode;
    std::string sought_as; //!< the mode of the deframer that found it
    std::string modulation;
    double baud;                          //!< nominal
    std::optional<fsk::afsk_tones> tones; //!< as in its waveform
};

//! What decoders have made of their samples.
struct harvest {
    std::vector<heard_frame> frames;
    std::vector<dsp::soft_run> constellations; //!< runs that have symbols, without their bits
};

//! One waveform's chain from samples to frames: an excisor if wanted, a demodulator and deframers.
class decoder {
public:
    struct input {
        double rate_hz;
        std::optional<double> search_hz; //!< given where the signal was cut out around its centre
        double start_s;                  //!< of the first sample
        //! Of the signal, if carriers are to be taken out.
        std::optional<double> excised_width_hz;
    };

    //! Throws std::invalid_argument if the input cannot carry the waveform.
    decoder(waveform wanted, const input& samples);

    const waveform& wanted() const { return d_wanted; }
    void push(const dsp::sample* samples, size_t count, const std::vector<double>& carriers_hz,
              size_t repair_patterns, harvest& results);
    void flush(const std::vector<double>& carriers_hz, harvest& results);

    bool signal_present() const { return d_demodulator->signal_present(); }
    //! The latest run that held a signal, without its bits.
    const std::optional<dsp::soft_run>& last_signal() const { return d_last_signal; }

private:
    void deframe(std::vector<dsp::soft_run>& runs, harvest& results);
    void gather(size_t framing, std::vector<framing::frame>& frames, harvest& results) const;

    waveform d_wanted;
    double d_start_s;
    std::optional<spectrum::excisor> d_excisor;
    std::unique_ptr<dsp::demodulator> d_demodulator;
    std::deque<framing::deframer> d_deframers;
    std::optional<dsp::soft_run> d_last_signal;
};

} // namespace gr::skystation::band
