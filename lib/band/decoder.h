// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/results.h"
#include "modems/fsk/second_decoding.h"
#include "modems/registry.h"

#include <list>

namespace gr::skystation::band {

//! A transmitter, with its framing checked and ready. Copies are cheap.
struct mode {
    //! Throws std::invalid_argument if there is no such modulation or framing.
    explicit mode(transmitter described);

    const modems::modem& modem() const { return modems::modem_of(sender); }
    bool shares_demodulator_with(const mode& other) const;

    transmitter sender;
    framing::finder_factory make_finder;
    dsp::snr_limit weakest_db;
};

//! What the user may change about the deframers while they run.
struct deframing {
    size_t repair_patterns = framing::default_repair_patterns;
    bool gives_soft_frames = false;
    bool gives_failures = false; //!< These are the soft frames that did not pass.
    bool gives_soft_bits = false;
};

//! A frame with its sender, whose framing and name it may settle.
heard_frame heard_as(framing::frame frame, transmitter sender);

//! The chain from samples to frames: one demodulator, and a deframer for each mode that shares it.
class decoder {
public:
    //! Throws std::invalid_argument if the input cannot carry the modes.
    decoder(std::vector<mode> modes, const modems::input& from, double start_s);

    const mode& first_mode() const { return d_modes.front(); }

    //! There is one array of samples for each antenna of the input.
    void push(const dsp::sample* const* samples, size_t count, const deframing& options,
              results& found);
    void flush(results& found);
    bool signal_present() const { return d_demodulator->signal_present(); }

private:
    void deframe(std::vector<dsp::soft_run>& runs, bool is_last, results& found);
    void listen_deeply(const dsp::sample* const* samples, size_t count, results& found);
    void give_soft_bits(std::vector<dsp::soft_run> runs, bool is_last, results& found) const;

    std::vector<mode> d_modes;
    modems::input d_input;
    double d_start_s;
    uint64_t d_sample_count = 0;
    deframing d_options;
    std::unique_ptr<dsp::demodulator> d_demodulator;
    std::list<framing::deframer> d_deframers;
    fsk::second_decoding d_second;

    //! It is apart from the other demodulator, so that asking for soft bits changes no frame.
    struct deep_listener {
        std::unique_ptr<dsp::demodulator> demodulator;
        double start_s;
        uint64_t first_stream;
    };
    std::optional<deep_listener> d_deep;
};

} // namespace gr::skystation::band
