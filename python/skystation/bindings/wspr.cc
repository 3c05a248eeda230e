// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/skystation/wspr_modulator.h>
#include <gnuradio/skystation/wspr_receiver.h>

namespace gr::skystation::bindings {
namespace {

const registration wspr([](py::module_& module) {
    block_class<wspr_receiver>(module, "wspr_receiver", "Samples to WSPR spots.")
        .def(py::init(&wspr_receiver::make), "sample_rate_hz"_a, "is_iq"_a = true,
             "centre_hz"_a = 1500, "dial_hz"_a = 0, "start_time_s"_a = NAN, "threads"_a = 0)
        .def("set_dial_hz", &wspr_receiver::set_dial_hz, "dial_hz"_a);

    block_class<wspr_modulator>(module, "wspr_modulator", "WSPR symbols to four-tone FSK.")
        .def(py::init(&wspr_modulator::make), "sample_rate_hz"_a, "is_iq"_a = true,
             "centre_hz"_a = 1500);

    module.def("wspr_symbols", &wspr_symbols, "message"_a,
               "The 162 symbols of a message; ValueError says why WSPR cannot carry it.");
});

} // namespace
} // namespace gr::skystation::bindings
