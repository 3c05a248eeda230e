// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "modems/skywave/records.h"

#include <gnuradio/skystation/skywave_deframer.h>
#include <gnuradio/skystation/skywave_demodulator.h>
#include <gnuradio/skystation/skywave_modulator.h>

namespace gr::skystation::bindings {
namespace {

double seconds_of(const skywave::block_kind& kind)
{
    return (kind.length() + skywave::gap_length) / skywave::baud;
}

double air_time_s(const std::vector<size_t>& frame_lengths, int gear, int streams)
{
    dsp::require(gear >= 1 && gear <= static_cast<int>(skywave::gears.size()), "no such gear");
    const auto sending = streams == 2 ? skywave::scheme::two_streams : skywave::scheme::one_antenna;
    std::vector<skywave::bytes> frames;
    for (size_t length : frame_lengths)
        frames.emplace_back(length);
    double seconds = 0;
    for (const skywave::block& one : skywave::pack(frames, gear, sending))
        seconds += seconds_of(one.kind);
    return seconds;
}

const registration skywave_blocks([](py::module_& module) {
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

    module.def("skywave_air_time_s", &air_time_s);
    module.attr("skywave_longest_block_s") =
        seconds_of({1, skywave::scheme::one_antenna, skywave::most_slots});
});

} // namespace
} // namespace gr::skystation::bindings
