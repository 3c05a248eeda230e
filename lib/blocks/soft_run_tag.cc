// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/soft_run_tag.h"

namespace gr::skystation {
namespace {

// One vector costs a tenth of what a dictionary does, and there are many runs.
enum field { count, detector, continues, more, start_s, bit_s, snr_db, freq_hz, epoch, fields };

} // namespace

pmt::pmt_t soft_run_tag::write(const dsp::soft_run& run, double epoch_s)
{
    const double values[fields] = {double(run.bits.size()),
                                   double(run.detector),
                                   double(run.continues),
                                   double(run.more_in_batch),
                                   run.start_s,
                                   run.bit_s,
                                   run.snr_db,
                                   run.freq_hz,
                                   epoch_s};
    return pmt::init_f64vector(fields, values);
}

std::optional<soft_run_tag> soft_run_tag::read(const pmt::pmt_t& value)
{
    if (!pmt::is_f64vector(value) || pmt::length(value) < fields)
        return std::nullopt;
    size_t length;
    const double* values = pmt::f64vector_elements(value, length);
    if (!(values[count] >= 1 && values[count] < 1e8 && values[detector] >= 0 &&
          values[detector] < dsp::max_detectors))
        return std::nullopt;
    return soft_run_tag{{{},
                         static_cast<int>(values[detector]),
                         values[continues] != 0,
                         values[more] != 0,
                         values[start_s],
                         values[bit_s],
                         static_cast<float>(values[snr_db]),
                         static_cast<float>(values[freq_hz])},
                        static_cast<size_t>(values[count]),
                        values[epoch]};
}

} // namespace gr::skystation
