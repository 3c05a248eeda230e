// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "framing/scheme.h"

#include <gnuradio/skystation/packet_deframer.h>
#include <gnuradio/skystation/packet_framer.h>

namespace gr::skystation::bindings {
namespace {

using framing::scheme;

//! Numbers and flags may come as they are, and keys as a description's file has them.
framing::description text_of(const py::dict& options)
{
    framing::description keys;
    for (const auto& [key, value] : options)
        keys[py::str(py::str(key).attr("lower")().attr("replace")(" ", "_"))] = py::str(value);
    return keys;
}

const registration framings([](py::module_& module) {
    block_class<packet_deframer>(module, "packet_deframer",
                                 "Channel bits to frames of any framing.")
        .def(py::init([](const std::string& name, const py::dict& options, int repair_patterns,
                         bool soft_bits, double baud, const std::string& mode,
                         const std::string& modulation) {
                 return packet_deframer::make(name, text_of(options), repair_patterns, soft_bits,
                                              baud, mode, modulation);
             }),
             "framing"_a, "options"_a = py::dict(), "repair_patterns"_a = 16, "soft_bits"_a = true,
             "baud"_a = 0, "mode"_a = "", "modulation"_a = "bpsk")
        .def("set_repair_patterns", &packet_deframer::set_repair_patterns, "repair_patterns"_a);

    block_class<packet_framer>(module, "packet_framer", "Payloads to channel bits of any framing.")
        .def(py::init([](const std::string& name, const py::dict& options, int lead_flags,
                         int tail_flags) {
                 return packet_framer::make(name, text_of(options), lead_flags, tail_flags);
             }),
             "framing"_a, "options"_a = py::dict(), "lead_flags"_a = 64, "tail_flags"_a = 4)
        .def("set_lead_flags", &packet_framer::set_lead_flags, "lead_flags"_a);

    py::class_<scheme>(module, "framing_scheme", "A framing's description, checked.")
        .def(py::init<const std::string&, const framing::description&>())
        .def_readonly("name", &scheme::name)
        .def_readonly("contents", &scheme::contents)
        .def_readonly("weakest_snr_db", &scheme::weakest_snr_db)
        .def_property_readonly("most_bytes", &scheme::most_bytes)
        .def_property_readonly("sync_bits", &scheme::sync_bits)
        .def_property_readonly("symbols_per_bit",
                               [](const scheme& one) { return one.line_code.width(); })
        .def("refusal_of", &scheme::refusal_of, "frame"_a)
        .def("burst", &scheme::burst, "frames"_a, "lead_bytes"_a, "tail_bytes"_a);

    module.def("framing_catalogue", [] {
        py::dict all;
        for (const framing::built_in& one : framing::catalogue())
            all[one.name.c_str()] = py::make_tuple(one.satyaml_names, one.keys);
        return all;
    });
});

} // namespace
} // namespace gr::skystation::bindings
