// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/decimator.h"
#include "dsp/fft.h"
#include "sound/discriminator.h"

namespace gr::skystation::sound {

enum class modulation { fm, usb, lsb };

//! IQ to audio, with a squelch that goes by the signal-to-noise ratio and so needs no setting for
//! the radio's gain. The carrier, or the dial, is at 0 Hz. FM's is followed from there.
class demodulator {
public:
    static constexpr double audio_rate_hz = 16000;

    demodulator(modulation kind, double sample_rate_hz);

    //! The audio is exactly 0 while the signal is weaker than this. Minus infinity opens it.
    void set_squelch_db(double snr_db) { d_squelch_db = snr_db; }
    void push(const dsp::sample* samples, size_t count, std::vector<float>& audio);
    //! Brings out the audio of the last samples.
    void flush(std::vector<float>& audio);

private:
    void take_decimated(std::vector<float>& audio);
    void take_frame(std::vector<float>& audio);
    double demodulate_fm();
    double demodulate_sideband();

    modulation d_kind;
    double d_squelch_db = 0;
    dsp::decimator d_decimator;
    double d_rate_hz, d_tuned_hz, d_turns = 0, d_audio_turns = 0;
    dsp::resampler<dsp::sample> d_channel_filter;
    dsp::resampler<float> d_audio_filter;
    discriminator d_discriminator;
    dsp::fft d_transform;
    std::vector<dsp::sample> d_decimated, d_filtered, d_frame;
    std::vector<float> d_sound;
    float d_rumble = 0, d_emphasised = 0, d_peak = 0, d_gain = 0;
    int d_open_frames = 0; // The squelch stays open for so many more.
};

} // namespace gr::skystation::sound
