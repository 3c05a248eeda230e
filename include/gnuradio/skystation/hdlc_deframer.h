// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/api.h>
#include <gnuradio/sync_block.h>

namespace gr::skystation {

/*!
 * \brief Finds AX.25 frames in channel bits: G3RUH, NRZI, flags, stuffing and FCS.
 *
 * Frames of 15 to 4096 bytes leave the `frames` port as PDUs, without their FCS, as soon as their
 * closing flag is in. The metadata holds `check` (clean or repaired), `repaired_bits` and, where
 * known, `offset_s` (of the frame's start in the stream), `duration_s`, `baud`, `time_s` (Unix),
 * `snr_db` (Eb/N0) and `freq_hz`.
 *
 * The `soft_frames` port, if it is connected, gives the log-likelihood ratios of each frame and of
 * each failure as a PDU of floats. `outcome` says why it failed, and `first_symbol` is the index of
 * the ratio at `offset_s`.
 *
 * Soft bits may come from any demodulator. This module's tag theirs with time, SNR and frequency,
 * and may interleave several detectors; a transmission that more than one hears is reported once.
 *
 * Chase decoding tries a frame that fails its FCS with its least reliable bits inverted. Each
 * pattern tried passes a wrong frame about once in 32,768.
 */
class SKYSTATION_API hdlc_deframer : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<hdlc_deframer>;

    /*!
     * \param scrambled whether the bits are G3RUH-scrambled
     * \param repair_patterns error patterns to try on a damaged frame, 0 to 1024
     * \param soft_bits floats, positive for 1, if true; otherwise bytes of 0 and 1
     * \param baud gives `offset_s` to bits that carry no tags; 0 if unknown
     * \param mode a name to put in the metadata under `mode`, unless it is empty
     */
    static sptr make(bool scrambled = true, int repair_patterns = 16, bool soft_bits = true,
                     double baud = 0, const std::string& mode = "");

    virtual void set_repair_patterns(int repair_patterns) = 0;
};

} // namespace gr::skystation
