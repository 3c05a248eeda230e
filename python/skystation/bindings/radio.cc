// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "blocks/channel_filter.h"
#include "blocks/driver_failure.h"
#include "blocks/radio_intake.h"
#include "blocks/radio_outlet.h"
#include "dsp/numbers.h"

#include <gnuradio/skystation/frequency_correction.h>

namespace gr::skystation::bindings {
namespace {

// These serve the package's own flowgraphs, so their names are not public.
const registration radio([](py::module_& module) {
    using traits = radio_traits;
    py::enum_<traits::clock_kind>(module, "_clock_kind")
        .value("none", traits::clock_kind::none)
        .value("set_by_us", traits::clock_kind::set_by_us)
        .value("independent", traits::clock_kind::independent);
    py::class_<traits>(module, "_radio_traits")
        .def(py::init<>())
        .def_readwrite("sample_rate_hz", &traits::sample_rate_hz)
        .def_readwrite("oversampling", &traits::oversampling)
        .def_readwrite("clock", &traits::clock)
        .def_readwrite("clock_ahead_s", &traits::clock_ahead_s)
        .def_readwrite("is_mirrored", &traits::is_mirrored)
        .def_readwrite("patience_s", &traits::patience_s)
        .def_readwrite("streams", &traits::streams)
        .def_readwrite("full_scale", &traits::full_scale)
        .def_readwrite("padding_s", &traits::padding_s)
        .def_readwrite("flush_s", &traits::flush_s)
        .def_readwrite("most_ahead_s", &traits::most_ahead_s)
        .def_readwrite("latency_s", &traits::latency_s);

    using intake = radio_intake::status;
    py::class_<intake>(module, "_intake_status")
        .def_readonly("time_s", &intake::time_s)
        .def_readonly("samples", &intake::samples)
        .def_readonly("overflows", &intake::overflows)
        .def_readonly("missed_s", &intake::missed_s)
        .def_property_readonly("level_dbfs",
                               [](const intake& now) { return dsp::to_db(now.power); })
        .def_readonly("clipped_samples", &intake::clipped_samples)
        .def_readonly("clock_steps_s", &intake::clock_steps_s)
        .def_readonly("is_lost", &intake::is_lost);
    block_class<radio_intake>(module, "_radio_intake", "Dates, watches and ends a radio's stream.")
        .def(py::init(&radio_intake::make), "radio"_a, "centre_hz"_a)
        .def("yield_to", &radio_intake::yield_to, "transmitter"_a)
        .def("end_at", &radio_intake::end_at, "time_s"_a, "duration_s"_a)
        .def("report", &radio_intake::report);

    using outlet = radio_outlet::status;
    py::class_<outlet>(module, "_outlet_status")
        .def_readonly("samples", &outlet::samples)
        .def_readonly("taken", &outlet::taken)
        .def_readonly("waiting", &outlet::waiting)
        .def_readonly("bursts_over", &outlet::bursts_over)
        .def_readonly("bursts_starved", &outlet::bursts_starved)
        .def_readonly("is_drained", &outlet::is_drained);
    block_class<radio_outlet>(module, "_radio_outlet", "Scales, holds and pads a radio's bursts.")
        .def(py::init(&radio_outlet::make), "radio"_a, "level"_a)
        .def("report", &radio_outlet::report);
    module.def("_keep_listener", &keep_listener, "driver"_a, "listener"_a);

    block_class<channel_filter>(module, "channel_filter", "Cuts a channel out of a radio's band.")
        .def(py::init(&channel_filter::make), "sample_rate_hz"_a, "offset_hz"_a, "width_hz"_a)
        .def("output_rate_hz", &channel_filter::output_rate_hz);
});

const registration correction([](py::module_& module) {
    block_class<frequency_correction>(module, "frequency_correction", "Undoes ppm and a converter.")
        .def(py::init(&frequency_correction::make), "sample_rate_hz"_a, "centre_hz"_a, "ppm"_a = 0,
             "converter_hz"_a = 0, "swap_iq"_a = false, "direction"_a = "receive")
        .def("set_centre_hz", &frequency_correction::set_centre_hz, "centre_hz"_a)
        .def("set_ppm", &frequency_correction::set_ppm, "ppm"_a)
        .def("set_swap_iq", &frequency_correction::set_swap_iq, "swap_iq"_a);
});

} // namespace
} // namespace gr::skystation::bindings
