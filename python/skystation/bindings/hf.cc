// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/skystation/hf_demodulator.h>
#include <gnuradio/skystation/watterson_channel.h>

namespace gr::skystation::bindings {
namespace {

const registration hf([](py::module_& module) {
    block_class<hf_demodulator>(module, "hf_demodulator", "BPSK with echoes to soft bits.")
        .def(py::init(&hf_demodulator::make), "sample_rate_hz"_a, "baud"_a = 200e3 / 30,
             "is_iq"_a = true, "carrier_hz"_a = 0, "search_hz"_a = 500, "antennas"_a = 1);

    block_class<watterson_channel>(module, "watterson_channel", "Fading, an echo and noise.")
        .def(py::init(&watterson_channel::make), "sample_rate_hz"_a, "profile"_a = "mid-moderate",
             "noise_rms"_a = 0, "seed"_a = 0, "start_s"_a = 0, "correlation"_a = 0)
        .def("set_correlation", &watterson_channel::set_correlation, "correlation"_a)
        .def("set_profile", &watterson_channel::set_profile, "profile"_a)
        .def("set_paths", &watterson_channel::set_paths, "delay_s"_a, "spread_hz"_a)
        .def("set_noise_rms", &watterson_channel::set_noise_rms, "noise_rms"_a);
});

} // namespace
} // namespace gr::skystation::bindings
