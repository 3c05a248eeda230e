// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/skystation/band_receiver.h>

namespace gr::skystation::bindings {
namespace {

const registration band([](py::module_& module) {
    py::class_<band_receiver::mode>(module, "band_mode")
        .def(py::init<std::string, double, block_sptr, std::vector<block_sptr>, bool>());

    block_class<band_receiver>(module, "band_receiver", "Every signal in a band to frames.")
        .def(py::init(&band_receiver::make))
        .def("set_repair", &band_receiver::set_repair, "repair"_a)
        .def("_input_levels", [](const band_receiver& block) {
            const auto [rms, peak, clipped_share] = block.input_levels();
            return std::tuple(rms, peak, clipped_share);
        });
});

} // namespace
} // namespace gr::skystation::bindings
