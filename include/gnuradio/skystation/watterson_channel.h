// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/api.h>
#include <gnuradio/sync_block.h>

namespace gr::skystation {

/*!
 * \brief Simulates HF skywave: two fading paths and white noise, as in ITU-R F.1487.
 *
 * The paths are independent and Rayleigh, with Gaussian Doppler spectra and a mean power of one
 * half each. Fading and noise depend on the seed and the time alone, so a run can be repeated, and
 * a block that starts later goes on where another left off. The first input's tags pass through.
 *
 * It takes one or two inputs and outputs, one for each antenna, with such paths between every
 * pair. Two inputs are each given half the power. Each output has its own noise.
 */
class SKYSTATION_API watterson_channel : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<watterson_channel>;

    /*!
     * \param sample_rate_hz of the stream, from 300 Hz to 100 MHz
     * \param profile "low-", "mid-" or "high-" (the latitude) followed by "quiet", "moderate" or
     *        "disturbed"; "mid-disturbed-nvis"; or "white" for noise alone
     * \param noise_rms of the complex noise, over the whole sample rate
     * \param seed picks the fading and the noise
     * \param start_s the channel's time at the first sample
     * \param correlation of a path's complex gains at the two antennas of either end, from 0 to 1
     */
    static sptr make(double sample_rate_hz, const std::string& profile = "mid-moderate",
                     double noise_rms = 0, uint64_t seed = 0, double start_s = 0,
                     double correlation = 0);

    virtual void set_profile(const std::string& profile) = 0;
    //! In place of a profile: the second path's delay, up to 0.1 s, and each path's spread (2σ).
    virtual void set_paths(double delay_s, double spread_hz) = 0;
    virtual void set_noise_rms(double noise_rms) = 0;
    virtual void set_correlation(double correlation) = 0;
};

} // namespace gr::skystation
