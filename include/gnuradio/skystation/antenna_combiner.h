// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief Sums two antennas coherently, for any modulation.
 *
 * Each signal in the band gets its own maximal-ratio weights, which follow its polarisation. The
 * two streams must be in step and share an oscillator; their gains and phases may differ. A quarter
 * of the band must be free of signals, since the noise is measured there.
 *
 * The first input's tags pass through, on the same samples.
 */
class SKYSTATION_API antenna_combiner : virtual public gr::block {
public:
    using sptr = std::shared_ptr<antenna_combiner>;

    /*!
     * \param sample_rate_hz of both streams
     * \param averaging_s what the weights are measured over: over 100 symbols, and under a tenth
     *        of the time in which the polarisation turns
     * \param fixed_beams for signals too weak to steer on, such as WSPR: six outputs, which are
     *        each antenna alone and their sum at four phases
     */
    static sptr make(double sample_rate_hz, double averaging_s = 0.2, bool fixed_beams = false);
};

} // namespace gr::skystation
