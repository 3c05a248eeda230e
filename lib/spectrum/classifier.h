// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/baud_lines.h"

//! Modulation and baud rate, from lines in the spectra of a signal's magnitude, its square and its
//! frequency. Each function lists the likeliest first.
namespace gr::skystation::spectrum {

//! AFSK is FSK of an audio tone, which goes on an FM carrier where the input is IQ.
enum class modulation { fsk, bpsk, afsk };

struct estimate {
    modulation kind;
    double baud;
    float score;         //!< on the scale of a log-likelihood
    bool has_clock;      //!< if not, the rate is only a guess from the width
    double audio_hz = 0; //!< the centre of AFSK's tones, or of BPSK in audio
    float snr_db = NAN;  //!< in its own width, where the audio shows that

    bool is_like(const estimate& other) const
    {
        return kind == other.kind && std::abs(baud / other.baud - 1) < 0.01;
    }
};

//! FSK and BPSK in a band of this width around `centre_hz`.
std::vector<estimate> classify_band(const excerpt& input, double centre_hz, double width_hz);

//! The rates that audio tones in such a band clearly have, if they are FSK.
std::vector<estimate> fsk_clocks(const excerpt& input, double centre_hz, double width_hz);

//! A signal at 0 Hz in IQ, which may also be wide FSK, or AFSK.
std::vector<estimate> classify_iq(const excerpt& input, double width_hz);

//! What an FM or SSB receiver's audio holds. FSK is then a discriminator's output.
std::vector<estimate> classify_audio(excerpt input);

//! What a discriminator's audio holds, with FSK from `lowest_baud` to `highest_baud`.
std::vector<estimate> classify_fm_audio(const excerpt& input, double lowest_baud,
                                        double highest_baud);

//! Cuts off the noise before and after a burst, where its power clearly shows them.
void keep_the_burst(series& signal);

//! Sorts, and keeps the best of those that one demodulator would cover.
void rank(std::vector<estimate>& estimates);

} // namespace gr::skystation::spectrum
