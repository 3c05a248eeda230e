// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "blocks/soft_bits_pdu.h"
#include "combining/combiner.h"

namespace gr::skystation::bindings {
namespace {

using combining::combiner;

//! The keys are those of the Band Receiver's frames.
py::dict metadata_of(const combining::combined_frame& found)
{
    const auto& [frame, sender] = std::tie(found.heard.frame, found.heard.sender);
    return py::dict("mode"_a = sender.name, "sought_as"_a = found.heard.sought_as,
                    "modulation"_a = sender.modulation, "nominal_baud"_a = sender.baud,
                    "framing"_a = frame.framing, "options"_a = frame.options,
                    "offset_s"_a = frame.start_s, "duration_s"_a = frame.end_s - frame.start_s,
                    "baud"_a = frame.baud, "snr_db"_a = frame.snr_db, "freq_hz"_a = frame.freq_hz,
                    "check"_a = framing::check_names[static_cast<int>(frame.checked)],
                    "repaired_bits"_a = frame.repaired_bits, "repeats"_a = found.repeats);
}

const registration combining([](py::module_& module) {
    py::class_<combiner>(module, "soft_combiner")
        .def(py::init<size_t, double, bool>(), "stations"_a, "skew_s"_a, "repair"_a)
        .def(
            "push",
            [](combiner& self, size_t station, int source, const pmt::pmt_t& pdu, double shift_s) {
                std::optional<band::soft_bits> heard = soft_bits_pdu::read(pdu);
                if (heard) {
                    heard->run.start_s += shift_s;
                    self.push(station, source, std::move(*heard));
                }
                return heard.has_value();
            },
            "station"_a, "source"_a, "pdu"_a, "shift_s"_a)
        .def(
            "advance",
            [](combiner& self, double now_s) {
                py::list frames;
                for (const combining::combined_frame& one : self.advance(now_s)) {
                    const fec::bytes& data = one.heard.frame.data;
                    frames.append(py::make_tuple(one.station, one.source,
                                                 py::bytes(std::string(data.begin(), data.end())),
                                                 metadata_of(one), one.offsets_s));
                }
                return frames;
            },
            "now_s"_a)
        .def("settled_s", &combiner::settled_s, "now_s"_a);
});

} // namespace
} // namespace gr::skystation::bindings
