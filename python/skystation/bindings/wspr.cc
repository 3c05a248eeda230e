// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "wspr/front_end.h"

#include <gnuradio/skystation/wspr_modulator.h>
#include <gnuradio/skystation/wspr_receiver.h>
#include <pybind11/complex.h>
#include <pybind11/numpy.h>

namespace gr::skystation::bindings {
namespace {

const registration blocks([](py::module_& module) {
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

const registration study([](py::module_& module) {
    py::class_<wspr::front_end>(module, "_wspr_front_end")
        .def(py::init<double, bool, double>())
        .def("push",
             [](wspr::front_end& self, const py::array_t<float, py::array::c_style>& values) {
                 std::vector<dsp::sample> narrow;
                 self.push(values.data(), values.size() / (self.is_iq() ? 2 : 1), narrow);
                 return py::array_t<dsp::sample>(narrow.size(), narrow.data());
             });
});

} // namespace
} // namespace gr::skystation::bindings
