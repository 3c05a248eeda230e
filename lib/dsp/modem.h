// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <array>
#include <cstdint>
#include <vector>

namespace gr::skystation::dsp {

//! What a trellis needs to detect weak FSK again, with more knowledge than its demodulator had.
struct phase_trace {
    //! Four for each bit: the signal, at unit power, correlated with each value of the bit before
    //! and this one. The index is 2·earlier + later. The phase runs on from one run to the next.
    std::vector<sample> crossings{};
    std::array<double, 2> turns{}; //!< The phase advances by so many cycles in a 0, and in a 1.
};

//! A stretch of channel bits, as one detector heard them.
struct soft_run {
    //! Log-likelihood ratios (LLRs), positive for 1, on any scale.
    std::vector<float> bits;
    //! Detectors that work side by side each keep a number below `max_detectors`.
    int detector = 0;
    //! False when the run does not follow on from this detector's last one.
    bool continues = true;
    //! True when other runs for the same stretch of time follow. The deframer waits for the last
    //! run of such a batch, so that it repairs only what no detector got right.
    bool more_in_batch = false;
    double start_s = 0; //!< of the first bit, counted from the first sample ever pushed
    double bit_s = 0;
    float snr_db = 0;  //!< Eb/N0
    float freq_hz = 0; //!< of the carrier, in the input
    //! The constellation behind the bits, for display, if the modulation has one.
    std::vector<sample> symbols{};
    //! A carrier loop's unwrapped phase, and how far the channel had turned from it, for display.
    double phase_rad = NAN, phase_error_rad = NAN;
    phase_trace trace{}; //!< Only the detector of the weakest FSK gives one.
};

constexpr int max_detectors = 64;

//! Samples to soft bits. The result must not depend on how the samples are cut into calls.
class demodulator {
public:
    virtual ~demodulator() = default;

    //! Appends whatever runs these samples complete. The samples are finite; audio comes with a
    //! zero imaginary part.
    virtual void push(const sample* samples, size_t count, std::vector<soft_run>& runs) = 0;
    //! The same for audio, where a demodulator has a cheaper way than widening it.
    virtual void push(const float* audio, size_t count, std::vector<soft_run>& runs)
    {
        const std::vector<sample> widened(audio, audio + count);
        push(widened.data(), count, runs);
    }
    //! The same from each antenna, for a demodulator that was made for more than one.
    virtual void push_antennas(const sample* const* antennas, size_t count,
                               std::vector<soft_run>& runs)
    {
        push(antennas[0], count, runs);
    }
    //! The stream ends here: appends all that was held back. Nothing is pushed afterwards.
    virtual void flush(std::vector<soft_run>& runs) = 0;
    //! The input has been cut out of a band. Its clicks are blanked already, and a line at 0 Hz is
    //! the signal's own and no radio's spike.
    virtual void expect_clean_input() {}

    //! Whether the latest samples hold a signal, for carrier detection.
    virtual bool signal_present() const = 0;
};

//! Channel bits (0 or 1) to samples of magnitude 1 or less.
class modulator {
public:
    virtual ~modulator() = default;

    //! Appends the samples that these bits complete.
    virtual void push(const uint8_t* bits, size_t count, std::vector<sample>& samples) = 0;
    //! Appends the burst's tail, at least one sample, and gets ready for the next burst.
    virtual void finish(std::vector<sample>& samples) = 0;
};

} // namespace gr::skystation::dsp
