// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "sstv/modes.h"

#include <gnuradio/skystation/sound_demodulator.h>
#include <gnuradio/skystation/sstv_finder.h>

namespace gr::skystation::bindings {
namespace {

const registration sound([](py::module_& module) {
    block_class<sound_demodulator>(module, "sound_demodulator", "FM or SSB to audio at 16 kS/s.")
        .def(py::init(&sound_demodulator::make), "mode"_a, "sample_rate_hz"_a, "squelch_db"_a = 4)
        .def("set_squelch_db", &sound_demodulator::set_squelch_db, "squelch_db"_a)
        .def_readonly_static("audio_rate_hz", &sound_demodulator::audio_rate_hz);

    block_class<sstv_finder>(module, "sstv_finder", "Finds SSTV, and passes its audio on.")
        .def(py::init(&sstv_finder::make), "sample_rate_hz"_a, "is_iq"_a = true, "search_hz"_a = 0);

    module.def("sstv_modes", [] {
        py::list rows;
        for (const auto& [name, code, width, height, line_ms, sync_ms, scan_ms] : sstv::modes)
            rows.append(py::make_tuple(name, code, width, height, line_ms, sync_ms, scan_ms));
        return rows;
    });
});

} // namespace
} // namespace gr::skystation::bindings
