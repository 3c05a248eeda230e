// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/skystation/skywave_deframer.h>
#include <gnuradio/skystation/skywave_demodulator.h>
#include <gnuradio/skystation/skywave_modulator.h>

namespace gr::skystation::bindings {
namespace {

const registration skywave([](py::module_& module) {
    block_class<skywave_modulator>(module, "skywave_modulator", "Frames to coded HF bursts.")
        .def(py::init(&skywave_modulator::make), "sample_rate_hz"_a, "gear"_a = 1, "is_iq"_a = true,
             "antennas"_a = 1, "streams"_a = 1, "schedule_ahead_s"_a = 0)
        .def("set_gear", &skywave_modulator::set_gear, "gear"_a)
        .def("set_streams", &skywave_modulator::set_streams, "streams"_a)
        .def("set_lead_flags", &skywave_modulator::set_lead_flags, "lead_flags"_a);

    block_class<skywave_demodulator>(module, "skywave_demodulator", "Coded HF bursts to bits.")
        .def(py::init(&skywave_demodulator::make), "sample_rate_hz"_a, "is_iq"_a = true,
             "search_hz"_a = 250, "antennas"_a = 1);

    block_class<skywave_deframer>(module, "skywave_deframer", "Those bits to frames.")
        .def(py::init(&skywave_deframer::make));
});

} // namespace
} // namespace gr::skystation::bindings
