// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/registry.h"

#include "bindings.h"
#include "blocks/mode_blocks.h"

namespace gr::skystation::bindings {
namespace {

const registration registry([](py::module_& module) {
    using options = std::map<std::string, std::string>;
    py::class_<transmitter>(module, "transmitter")
        .def(py::init<std::string, std::string, double, std::string, options, double, double,
                      double, bool>())
        .def_readonly("name", &transmitter::name)
        .def_readonly("modulation", &transmitter::modulation)
        .def_readonly("baud", &transmitter::baud)
        .def_readonly("framing", &transmitter::framing)
        .def_readonly("options", &transmitter::options)
        .def_property_readonly("usual_name", &modems::name_of)
        .def_property_readonly(
            "bit_rate", [](const transmitter& one) { return modems::modem_of(one).bit_rate(one); })
        .def_property_readonly(
            "width_hz", [](const transmitter& one) { return modems::modem_of(one).width_hz(one); });
    module.def("parse_mode", &modems::parse);

    using facts = modems::modem::facts;
    py::class_<facts>(module, "modem")
        .def_readonly("label", &facts::label)
        .def_readonly("equalises", &facts::equalises);
    module.def("modems", [] {
        std::map<std::string, facts> by_name;
        for (const modems::modem* one : modems::all())
            by_name.emplace(one->about.name, one->about);
        return by_name;
    });

    block_class<mode_demodulator>(module, "mode_demodulator",
                                  "A transmitter's signal to soft bits.")
        .def(py::init(&mode_demodulator::make));
    block_class<mode_modulator>(module, "mode_modulator", "Channel bits to a transmitter's signal.")
        .def(py::init(&mode_modulator::make));
});

} // namespace
} // namespace gr::skystation::bindings
