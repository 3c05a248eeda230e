// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "blocks/channel_filter.h"
#include "blocks/radio_intake.h"
#include "blocks/radio_outlet.h"
#include "dsp/numbers.h"

namespace gr::skystation::bindings {
namespace {

// These serve the package's own flowgraphs, so their names are not public.
const registration radio([](py::module_& module) {
    using intake = radio_intake::status;
    py::class_<intake>(module, "_intake_status")
        .def_readonly("time_s", &intake::time_s)
        .def_readonly("samples", &intake::samples)
        .def_readonly("overflows", &intake::overflows)
        .def_readonly("missed_s", &intake::missed_s)
        .def_property_readonly("level_dbfs",
                               [](const intake& now) { return dsp::to_db(now.power); })
        .def_readonly("clipped_samples", &intake::clipped_samples)
        .def_readonly("is_lost", &intake::is_lost);
    block_class<radio_intake>(module, "_radio_intake", "Dates, watches and ends a radio's stream.")
        .def(py::init(&radio_intake::make), "sample_rate_hz"_a, "centre_hz"_a, "has_clock"_a,
             "patience_s"_a)
        .def("end_at", &radio_intake::end_at, "time_s"_a, "duration_s"_a)
        .def("report", &radio_intake::report);

    using outlet = radio_outlet::status;
    py::class_<outlet>(module, "_outlet_status")
        .def_readonly("samples", &outlet::samples)
        .def_readonly("busy_until_s", &outlet::busy_until_s)
        .def_readonly("waiting", &outlet::waiting);
    block_class<radio_outlet>(module, "_radio_outlet", "Scales, holds and pads a radio's bursts.")
        .def(py::init(&radio_outlet::make), "sample_rate_hz"_a, "level"_a, "padding_s"_a,
             "lead_s"_a)
        .def("report", &radio_outlet::report);

    block_class<channel_filter>(module, "channel_filter", "Cuts a channel out of a radio's band.")
        .def(py::init(&channel_filter::make), "sample_rate_hz"_a, "offset_hz"_a, "width_hz"_a)
        .def("output_rate_hz", &channel_filter::output_rate_hz);
});

} // namespace
} // namespace gr::skystation::bindings
