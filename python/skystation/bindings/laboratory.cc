// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/skystation/power_agc.h>
#include <gnuradio/skystation/wspr_correlator.h>

namespace gr::skystation::bindings {
namespace {

const registration laboratory([](py::module_& module) {
    block_class<power_agc>(module, "power_agc", "Brings samples to a mean power of 1.")
        .def(py::init(&power_agc::make), "sample_rate_hz"_a, "time_constant_s"_a = 0.02)
        .def("set_time_constant_s", &power_agc::set_time_constant_s, "time_constant_s"_a);

    block_class<wspr_correlator>(module, "wspr_correlator", "Samples to WSPR candidates.")
        .def(py::init(&wspr_correlator::make), "sample_rate_hz"_a, "is_iq"_a = true,
             "centre_hz"_a = 1500, "start_time_s"_a = NAN);
});

} // namespace
} // namespace gr::skystation::bindings
