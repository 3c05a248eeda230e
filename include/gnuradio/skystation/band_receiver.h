// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>
#include <gnuradio/skystation/transmitter.h>

namespace gr::skystation {

/*!
 * \brief Decodes the named modes at the centre of a band, and every other signal that it finds.
 *
 * A named mode is demodulated all the time. Each signal that is detected gets a channel too, which
 * follows its drift, keeps its neighbours out, and takes out carriers and a retuned receiver's
 * steps. Audio is one receiver's output, FM or SSB. Each transmission is given once.
 *
 * The `frames` port gives PDUs as the deframers do, with `freq_hz` from the band's centre and with
 * `modulation`, `nominal_baud`, AFSK's `af_carrier_hz` and `deviation_hz`, and `sought_as`, the
 * mode before its framing was known. `carrier` and `symbols` are those of the demodulators,
 * and `soft_frames` those of the deframers. If it is blind, `sstv` is that of the sstv_finder.
 *
 * The `failures` port gives a PDU for each transmission whose sync word was heard and that gave no
 * frame, about 5 s after it. It holds the bytes that failed their check, if it came to that, and
 * has the `outcome` and the `raw_bits` from the sync word on, packed.
 *
 * The `soft_bits` port feeds a Station Combiner. While it is connected, a second demodulator
 * follows each signal below the reach of any framing, and gives its LLRs there.
 *
 * The `signals` port gives a dictionary for each signal, about 4 s after it has ended:
 *  - `offset_s`, `duration_s`, `freq_hz`, `bandwidth_hz`, `snr_db` within that width, the number of
 *    `frames`, and the Unix `time_s` if that is known;
 *  - where found, `modulation` (fsk, afsk, bpsk, hf, skywave, morse, sstv, voice or carrier),
 * `baud`, `framing` and `mode`;
 *  - for Morse, `text` and `words_per_minute`;
 *  - `passed_over`, if it had no receiver because there were too many signals.
 *
 * An `rx_time` tag dates the samples, and a jump in it ends all signals. If that time is the
 * present, the stream is live: a receiver that cannot keep up then gives up its guesses, and after
 * them the weakest signals, and logs a warning.
 */
class SKYSTATION_API band_receiver : virtual public gr::block {
public:
    using sptr = std::shared_ptr<band_receiver>;

    //! What a name such as `fsk9600-ax100` stands for. Throws std::invalid_argument if nothing.
    static transmitter parse_mode(const std::string& name);

    //! They are measured on a part of the input's samples so far.
    struct levels {
        double rms, peak;
        double clipped_share; //!< So many of the samples reach the peak.
    };

    /*!
     * \param sample_rate_hz of the input
     * \param is_iq complex input if true; otherwise audio
     * \param modes to listen for; one that the input cannot carry is left out, unless that leaves
     * none \param is_blind also finds each signal's modulation, baud rate and framing \param
     * search_hz how far from the centre a signal may lie; 0 is anywhere \param most_signals that
     * are decoded at one time. Past it, those that have given frames keep their decoders, and a
     * warning is logged. \param antennas 1 or 2, each with an input
     */
    static sptr make(double sample_rate_hz, bool is_iq = true,
                     const std::vector<transmitter>& modes = {}, bool is_blind = true,
                     double search_hz = 0, int most_signals = 256, int antennas = 1);

    //! The names of the modes that it listens for.
    virtual std::vector<std::string> mode_names() const = 0;
    //! Says that the samples come in real time, whatever their dates.
    virtual void set_live(bool is_live) = 0;
    //! Whether to try to mend damaged frames, as it does at first.
    virtual void set_repair(bool repair) = 0;
    virtual levels input_levels() const = 0;
};

} // namespace gr::skystation
