// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief Finds SSTV in audio, or as FM or SSB anywhere in a band, by its sync pulses.
 *
 * The `sstv` port gives about a PDU a second for each signal, from before its first line until 30 s
 * after its last. Python's `sstv_decoder` makes pictures of them. A PDU holds complex audio at
 * 4000 S/s, with 1900 Hz at 0 Hz, and these keys:
 *  - `listener`, which is the same for all of a signal's PDUs, and `is_last`;
 *  - `offset_s`, and the Unix `time_s` if that is known;
 *  - `is_fm`, and `freq_hz`, which is FM's carrier or else where the samples' 0 Hz lies;
 *  - while pulses are seen, `mode`, a pulse's `sync_s` and `sync_hz`, and `is_mirrored`.
 */
class SKYSTATION_API sstv_finder : virtual public gr::block {
public:
    using sptr = std::shared_ptr<sstv_finder>;

    //! A signal may lie `search_hz` from the centre of IQ; 0 is anywhere.
    static sptr make(double sample_rate_hz, bool is_iq = true, double search_hz = 0);
};

} // namespace gr::skystation
