// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "morse/spectrogram.h"

#include <array>

namespace gr::skystation::morse {

struct message {
    std::string text;      //!< `*` stands for a character that Morse code does not have.
    double start_s, end_s; //!< They are counted from the first sample that was pushed.
    double freq_hz;        //!< The mean over the marks, in the input.
    double snr_db;         //!< The marks' power over the noise in `noise_bandwidth_hz`.
    double words_per_minute;
};

//! Reads the Morse code in a narrow band of complex samples, from 5 to 40 words a minute. It finds
//! the tones itself, and follows their drift and the steps of a retuned receiver.
//!
//! It keeps spectra only while something in the band is being keyed, and for a few minutes at most.
//! Noise and steady carriers therefore cost one small FFT in each row.
class reader {
public:
    //! A rate of 1 to 2 kHz suits it. Throws std::invalid_argument outside 400 Hz to 8 kHz.
    explicit reader(double sample_rate_hz);
    static bool takes(double sample_rate_hz) { return spectrogram::takes(sample_rate_hz); }

    //! Appends each message once the band has been without keying for about three seconds.
    void push(const dsp::sample* samples, size_t count, std::vector<message>& messages);
    //! The samples end here: appends the messages that were still being sent.
    void flush(std::vector<message>& messages);
    //! Whether a message may be in progress. The caller should then keep the samples coming.
    bool is_keyed() const { return d_is_keyed; }

private:
    void end_block(std::vector<message>& messages);
    bool has_key_up() const;

    spectrogram d_spectra;
    //! The power in each bin over the last few blocks of rows. The latest block is first.
    std::array<std::vector<float>, 3> d_blocks;
    size_t d_rows_in_block = 0;
    bool d_is_keyed = false;
    double d_quiet_s = 0;
};

} // namespace gr::skystation::morse
