// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/skystation/antenna_combiner.h>

namespace gr::skystation::bindings {
namespace {

const registration antennas([](py::module_& module) {
    block_class<antenna_combiner>(module, "antenna_combiner", "Sums two antennas coherently.")
        .def(py::init(&antenna_combiner::make), "sample_rate_hz"_a, "averaging_s"_a = 0.2,
             "fixed_beams"_a = false);
});

} // namespace
} // namespace gr::skystation::bindings
