// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/skystation/costas_loop.h>
#include <gnuradio/skystation/doppler_rotator.h>
#include <gnuradio/skystation/hdlc_deframer.h>
#include <gnuradio/skystation/hdlc_framer.h>
#include <pybind11/functional.h>

namespace gr::skystation::bindings {
namespace {

// For calls that wait, or that take a lock whose holder may be calling Python.
using without_gil = py::call_guard<py::gil_scoped_release>;

const registration carrier([](py::module_& module) {
    block_class<doppler_rotator>(module, "doppler_rotator",
                                 "Takes out, or applies, a shift that follows a curve in time.")
        .def(py::init(&doppler_rotator::make), "sample_rate_hz"_a, "direction"_a = "downlink",
             "start_time_s"_a = NAN, "remove_spike"_a = false)
        .def("set_curve", &doppler_rotator::set_curve, "times_s"_a, "shifts_hz"_a, without_gil())
        .def("set_repeating_curve", &doppler_rotator::set_repeating_curve, "times_s"_a,
             "shifts_hz"_a, without_gil())
        .def("set_curve_source", &doppler_rotator::set_curve_source, "source"_a, without_gil())
        .def("shift_hz", &doppler_rotator::shift_hz, without_gil());

    block_class<costas_loop>(module, "costas_loop", "Tracks BPSK, QPSK or a plain carrier.")
        .def(py::init(&costas_loop::make), "sample_rate_hz"_a, "modulation"_a, "bandwidth_hz"_a,
             "max_offset_hz"_a)
        .def("set_bandwidth_hz", &costas_loop::set_bandwidth_hz, "bandwidth_hz"_a)
        .def("set_max_offset_hz", &costas_loop::set_max_offset_hz, "max_offset_hz"_a)
        .def("set_damping", &costas_loop::set_damping, "damping"_a)
        .def("restart", &costas_loop::restart, "frequency_hz"_a, "phase_deg"_a = 0);
});

const registration frames([](py::module_& module) {
    block_class<hdlc_deframer>(module, "hdlc_deframer", "Channel bits to AX.25 frames.")
        .def(py::init(&hdlc_deframer::make), "scrambled"_a = true, "repair_patterns"_a = 16,
             "soft_bits"_a = true, "baud"_a = 0, "mode"_a = "")
        .def("set_repair_patterns", &hdlc_deframer::set_repair_patterns, "repair_patterns"_a);

    block_class<hdlc_framer>(module, "hdlc_framer", "AX.25 frames to bursts of channel bits.")
        .def(py::init(&hdlc_framer::make), "scrambled"_a = true, "lead_flags"_a = 64,
             "tail_flags"_a = 4)
        .def("set_lead_flags", &hdlc_framer::set_lead_flags, "lead_flags"_a);
});

} // namespace
} // namespace gr::skystation::bindings
