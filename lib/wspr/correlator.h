// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"
#include "wspr/protocol.h"

#include <vector>

//! The classic WSPR correlation receiver, as laboratory courses teach it. It finds signals and
//! their timing; the decoder has a search of its own, which goes deeper.
namespace gr::skystation::wspr::correlator {

constexpr int bins = 512; //!< a spectrum spans two symbols
constexpr double bin_hz = tone_spacing_hz / 2;
constexpr double half_symbol_s = symbol_s / 2;
constexpr int first_start = -10, start_count = 32; //!< in half symbols from the even minute
constexpr int most_drift_hz = 4, drift_count = 2 * most_drift_hz + 1;
constexpr int spectrum_count = start_count + 2 * (symbol_count - 1);

//! From the band's centre.
constexpr double freq_hz(int bin) { return (bin - bins / 2) * bin_hz; }

//! A spectrum's own symbol starts half a symbol into it.
constexpr double dt_s(int start)
{
    return (first_start + start + 1) * half_symbol_s - nominal_start_s;
}

struct candidate {
    double peak_hz; //!< of the smoothed spectrum
    double snr_db;  //!< in snr_bandwidth_hz
    double freq_hz, dt_s, drift_hz, sync;
    //! For each symbol, the root of each tone's power over the noise.
    std::vector<float> tones;
    //! At `freq_hz`, for each start, the sync at each drift.
    std::vector<float> surface;
};

//! Powers count from the noise, and bins from the lowest frequency.
struct result {
    std::vector<float> spectra; //!< one for each half symbol from first_start
    std::vector<float> mean, smoothed;
    double noise_db;                   //!< in snr_bandwidth_hz, over a sample of magnitude 1
    std::vector<candidate> candidates; //!< the strongest first
};

//! `samples` are a slot's, as slot_cutter gives them.
result correlate(const std::vector<dsp::sample>& samples);

} // namespace gr::skystation::wspr::correlator
