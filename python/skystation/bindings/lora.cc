// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/skystation/lora_modulator.h>

namespace gr::skystation::bindings {
namespace {

const registration lora([](py::module_& module) {
    block_class<lora_modulator>(module, "lora_modulator", "Frames to LoRa packets.")
        .def(py::init(&lora_modulator::make), "mode"_a, "sample_rate_hz"_a);

    using format = lora_modulator::format;
    py::class_<format>(module, "lora_format")
        .def(py::init<std::string>())
        .def_property_readonly("most_bytes", &format::most_bytes)
        .def("symbols", &format::symbols);
});

} // namespace
} // namespace gr::skystation::bindings
