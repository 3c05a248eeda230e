// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>
#include <optional>

namespace gr::skystation {

/*!
 * \brief What every demodulator block shares.
 *
 * Floats leave only while there is a signal: log-likelihood ratios (LLRs), positive for 1, in runs
 * from several detectors in turn. The first of each run has the tag `soft_run`, a vector of nine
 * doubles: the run's length; its detector, 0 to 63; 1 if it continues that detector's last run;
 * 1 if more runs for the same time follow; its start in the input (s); the symbol period (s);
 * Eb/N0 (dB); the carrier (Hz); and the Unix time of the input's start, or NaN.
 *
 * `weakest_snr_db`, where a demodulator takes it, is the Es/N0 down to which an error-correcting
 * code makes use of a signal: -4 for a convolutional code, 0 for Reed-Solomon. It adds detectors
 * that follow such signals and give every symbol. Below -1 dB they lag by up to 900 symbols.
 *
 * The `carrier` port gives true or false as a signal comes and goes. An `rx_time` tag dates the
 * bits; where it jumps, the demodulator finishes what it holds and starts afresh.
 */
class SKYSTATION_API demodulator : virtual public gr::block {
public:
    //! Gives only the best detector's LLRs, one a symbol, which stock blocks can follow.
    virtual void set_plain_llrs(bool plain) = 0;
};

} // namespace gr::skystation
