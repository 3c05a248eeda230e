// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "modems/fsk/trellis.h"

#include <deque>

//! Adds up what several stations heard of one transmission, and the repeats of one frame.
namespace gr::skystation::combining {

//! Symbols are weighed, lined up and added in chunks of this many.
constexpr ptrdiff_t chunk_symbols = 128;

//! One detector's unbroken symbols. Detectors differ in scale, so each chunk is weighed by the
//! spread of the magnitudes around it. Indices count from the first symbol that was ever appended.
class stretch {
public:
    explicit stretch(double baud) : d_baud(baud) {}

    void append(const dsp::soft_run& run);
    //! Frees the symbols before this time.
    void forget(double until_s);

    double baud() const { return d_baud; }
    ptrdiff_t begin() const { return d_begin; }
    ptrdiff_t end() const { return d_begin + static_cast<ptrdiff_t>(d_heard.size()); }
    double time_s(ptrdiff_t index) const;
    //! The index may lie outside the stretch.
    ptrdiff_t index_at(double time_s) const;

    //! The log-likelihood ratio (LLR) of a symbol, or 0 outside the stretch.
    float llr(ptrdiff_t index) const;
    //! The expected values of symbols of ±1, or 0 outside. These err on the side of doubt.
    std::vector<float> beliefs(ptrdiff_t first, ptrdiff_t count) const;
    //! The level squared over the noise's variance, in the chunk of this symbol; 0 outside.
    float snr(ptrdiff_t index) const;
    //! Whether the demodulator gave the signal's phase for this symbol.
    bool has_trace(ptrdiff_t index) const;
    //! The weighed crossings of some symbols, or 0 outside. A negative polarity swaps the tones.
    fsk::reception trace(ptrdiff_t first, ptrdiff_t count, float polarity) const;
    //! The decisions from `begin()` on, lowest bit first.
    const std::vector<uint64_t>& decisions() const { return d_decisions; }

private:
    struct mark {
        ptrdiff_t index;
        double time_s, symbol_s;
        dsp::phase_trace trace;
    };
    struct chunk {
        double count = 0, magnitudes = 0, squares = 0;
        float llr_scale = 0, trace_weight = 0, snr = 0;

        double measured_snr() const;
        float scale_at(double snr) const;
    };

    void weigh(size_t index);
    std::deque<mark>::const_iterator mark_of(ptrdiff_t index) const;

    double d_baud;
    ptrdiff_t d_begin = 0;
    std::vector<float> d_heard, d_beliefs;
    std::vector<uint64_t> d_decisions;
    std::vector<chunk> d_chunks;
    std::deque<mark> d_marks;
};

} // namespace gr::skystation::combining
