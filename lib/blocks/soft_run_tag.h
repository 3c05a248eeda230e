// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"

#include <optional>
#include <pmt/pmt.h>

namespace gr::skystation {

//! The tag on the first bit of each run; <gnuradio/skystation/demodulator.h> gives its layout.
struct soft_run_tag {
    static inline const pmt::pmt_t key = pmt::mp("soft_run");

    dsp::soft_run run; //!< without bits
    size_t bit_count;
    double epoch_s; //!< add to the run's times for Unix time; NaN if the stream has none

    static pmt::pmt_t write(const dsp::soft_run& run, double epoch_s);
    static std::optional<soft_run_tag> read(const pmt::pmt_t& value);
};

} // namespace gr::skystation
