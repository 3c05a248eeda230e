// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief The classic WSPR correlation receiver: finds signals, their SNR and their timing.
 *
 * It takes its input, and cuts it into slots, as wspr_receiver does. For each slot that holds
 * 30 s of samples or more, the `slots` port gives one dictionary:
 *
 *  - `offset_s` of the slot in the stream, and its Unix `time_s` if that is known;
 *  - `centre_hz`, the band's centre in the input, and `freqs_hz`, 512 bins counted from there;
 *  - `noise_db`, the noise in 2500 Hz over a sample of magnitude 1;
 *  - as powers over the noise: `spectra`, one for each of `times_s` from the even minute, their
 *    `mean`, and that `smoothed` over seven bins;
 *  - `dts_s` and `drifts_hz`, the starts and drifts that were tried, and the 162 `sync_bits`;
 *  - `candidates`, a tuple of dictionaries, the strongest first. Each has `snr_db` in 2500 Hz,
 *    `peak_hz` and `freq_hz` from the band's centre, `dt_s`, `drift_hz` and `sync`; `tones`, the
 *    roots of the four tones' powers in each symbol; and `surface`, the sync at each drift for
 *    each start.
 */
class SKYSTATION_API wspr_correlator : virtual public gr::block {
public:
    using sptr = std::shared_ptr<wspr_correlator>;

    //! The parameters are those of wspr_receiver.
    static sptr make(double sample_rate_hz, bool is_iq = true, double centre_hz = 1500,
                     double start_time_s = NAN);
};

} // namespace gr::skystation
