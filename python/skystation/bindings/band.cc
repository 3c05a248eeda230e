// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/best_copies.h"
#include "bindings.h"

#include <gnuradio/skystation/band_receiver.h>

namespace gr::skystation::bindings {
namespace {

using copies = band::best_copies<py::object>;

const registration band([](py::module_& module) {
    block_class<band_receiver>(module, "band_receiver", "Every signal in a band to frames.")
        .def(py::init(&band_receiver::make))
        .def("set_repair", &band_receiver::set_repair, "repair"_a)
        .def("set_live", &band_receiver::set_live, "is_live"_a)
        .def("_mode_names", &band_receiver::mode_names)
        .def("_input_levels", [](const band_receiver& block) {
            const auto [rms, peak, clipped_share] = block.input_levels();
            return std::tuple(rms, peak, clipped_share);
        });

    py::class_<copies>(module, "best_copies")
        .def(py::init())
        .def(
            "add",
            [](copies& self, py::object heard, const std::string& content, double start_s,
               double end_s, copies::strength strong, double hold_until_s) {
                self.add(std::move(heard), {{content.begin(), content.end()}, start_s, end_s},
                         strong, hold_until_s);
            },
            "heard"_a, "content"_a, "start_s"_a, "end_s"_a, "strength"_a, "hold_until_s"_a)
        .def("take", &copies::take, "now_s"_a);
});

} // namespace
} // namespace gr::skystation::bindings
