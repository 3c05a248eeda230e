// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"

namespace gr::skystation::dsp {

//! Mean² / variance of the LLRs' magnitudes: 1.75 for Gaussian noise, about 2·Es/N0 for BPSK.
double decision_snr(const float* llrs, size_t count);

//! Selection combining: makes one stream of true LLRs, one a symbol, from several detectors.
class detector_selector {
public:
    //! Leaves in each batch only the symbols of its best detector that no earlier batch gave.
    void select(std::vector<soft_run>& runs);

private:
    int d_detector = -1;
    double d_end_s = -INFINITY;
};

} // namespace gr::skystation::dsp
