// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief Finds every signal in a band, and gives each one a receiver of its own.
 *
 * It follows each signal's drift, cuts it out from its neighbours, and takes out carriers and a
 * retuned receiver's steps. Audio is one receiver's output, FM or SSB.
 *
 * The `frames` port gives PDUs as the deframers do, with `freq_hz` from the band's centre and with
 * `modulation`, `nominal_baud`, AFSK's `af_carrier_hz` and `deviation_hz`, and `sought_as`, the
 * mode before its framing was known. `carrier` and `symbols` are those of the demodulators.
 *
 * The `signals` port gives a dictionary for each signal, about 3 s after it has ended:
 *  - `offset_s`, `duration_s`, `freq_hz`, `bandwidth_hz`, `snr_db` within that width, the number of
 *    `frames`, and the Unix `time_s` if that is known;
 *  - where found, `modulation` (fsk, afsk, bpsk, hf, skywave, morse or carrier), `baud`, `framing`
 * and `mode`;
 *  - for Morse, `text` and `words_per_minute`;
 *  - `passed_over`, if it had no receiver because there were too many signals.
 *
 * An `rx_time` tag dates the samples, and a jump in it ends all signals.
 */
class SKYSTATION_API band_receiver : virtual public gr::block {
public:
    using sptr = std::shared_ptr<band_receiver>;

    //! A mode to listen for. Its blocks are patterns for each signal's own, and stay unconnected.
    struct mode {
        std::string modulation; //!< as in a mode's name
        double baud;
        gr::block_sptr demodulator;            //!< one of this module's
        std::vector<gr::block_sptr> deframers; //!< likewise
        bool is_guess = false; //!< tried only on signals that look like it, and only if `is_blind`
    };

    //! Of the input so far, from a part of its samples. I and Q count as separate values.
    struct levels {
        double rms, peak;
        double clipped_share; //!< of the values that are at the peak
    };

    /*!
     * \param sample_rate_hz of the input
     * \param is_iq complex input if true; otherwise audio
     * \param modes tried on every signal whose width fits
     * \param is_blind also finds each signal's modulation, baud rate and framing
     * \param search_hz how far from the centre a signal may lie; 0 is anywhere
     * \param most_signals that have a receiver at one time. Past it, those that have given frames
     *        or shown a clock keep theirs, and a warning is logged.
     */
    static sptr make(double sample_rate_hz, bool is_iq = true, const std::vector<mode>& modes = {},
                     bool is_blind = true, double search_hz = 0, int most_signals = 64);

    //! Whether to try to mend damaged frames, as it does at first.
    virtual void set_repair(bool repair) = 0;
    virtual levels input_levels() const = 0;
};

} // namespace gr::skystation
