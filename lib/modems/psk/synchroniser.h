// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/psk/keying.h"
#include "modems/psk/line.h"
#include "modems/psk/matched_filter.h"

namespace gr::skystation::psk {

//! The symbols of one window. Their carrier's phase is right but for the modulation's ambiguity.
struct symbols {
    static constexpr size_t group = 32;

    //! In OQPSK, the imaginary part is taken half a symbol after the real part.
    std::vector<dsp::sample> values;
    std::vector<double> group_places; //!< Each group begins at this sample, and the last one ends.
    double carrier_hz, baud;

    double place_of(double symbol) const;
    double symbol_at(double place) const;
};

//! Finds the clock and the carrier of a window of PSK from the lines that they make in its powers.
//! It has no loop, so it needs no time to lock, and keeps nothing that a fade could upset.
class synchroniser {
public:
    synchroniser(keying kind, double rate_hz, double baud);

    //! The carrier must be within a tenth of the baud rate of `centre_hz`.
    std::optional<symbols> read(const dsp::sample* samples, size_t count, double centre_hz);

private:
    std::optional<symbols> read_aligned();
    std::optional<symbols> read_offset();
    //! `delay` gives how many symbols the clock lags the grid by, at a place on the grid.
    template <class Delay>
    symbols timed(Delay delay) const;
    std::vector<dsp::sample> filtered(const symbols& timing, double later_symbols) const;
    double grid_place(double symbol) const { return d_first_place + symbol * d_symbol_samples; }

    keying d_kind;
    double d_baud, d_symbol_samples, d_most_chirp;
    matched_filter d_filter;
    double d_first_place;
    std::vector<dsp::sample> d_mixed;
    std::vector<dsp::sample> d_grid; // It has two values to a symbol of the nominal clock.
    std::vector<dsp::sample> d_series;
    float d_gain = 1; // It brings the filter's output to unit power.
};

} // namespace gr::skystation::psk
