// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/skystation/afsk_demodulator.h>
#include <gnuradio/skystation/afsk_modulator.h>
#include <gnuradio/skystation/bpsk_demodulator.h>
#include <gnuradio/skystation/bpsk_modulator.h>
#include <gnuradio/skystation/fsk_demodulator.h>
#include <gnuradio/skystation/fsk_modulator.h>
#include <gnuradio/skystation/psk_demodulator.h>
#include <gnuradio/skystation/qpsk_modulator.h>

namespace gr::skystation::bindings {
namespace {

const registration modems([](py::module_& module) {
    block_class<bpsk_demodulator>(module, "bpsk_demodulator", "BPSK to soft bits.")
        .def(py::init(&bpsk_demodulator::make), "sample_rate_hz"_a, "baud"_a, "is_iq"_a = true,
             "search_hz"_a = 0, "weakest_snr_db"_a = py::none());

    block_class<bpsk_modulator>(module, "bpsk_modulator", "Channel bits to BPSK.")
        .def(py::init(&bpsk_modulator::make), "sample_rate_hz"_a, "baud"_a, "rolloff"_a = 0.35,
             "is_iq"_a = true, "carrier_hz"_a = 0);

    block_class<psk_demodulator>(module, "psk_demodulator",
                                 "A link of BPSK, QPSK or OQPSK to soft bits.")
        .def(py::init(&psk_demodulator::make), "sample_rate_hz"_a, "baud"_a,
             "modulation"_a = "qpsk", "search_hz"_a = 0);

    block_class<qpsk_modulator>(module, "qpsk_modulator", "Channel bits to QPSK or OQPSK.")
        .def(py::init(&qpsk_modulator::make), "sample_rate_hz"_a, "baud"_a, "is_offset"_a = false,
             "rolloff"_a = 0.35);

    block_class<fsk_demodulator>(module, "fsk_demodulator", "FSK or GFSK to soft bits.")
        .def(py::init(&fsk_demodulator::make), "sample_rate_hz"_a, "baud"_a = 9600,
             "is_iq"_a = true, "search_hz"_a = 0, "weakest_snr_db"_a = py::none(),
             "deviation_hz"_a = 0, "is_subaudio"_a = false);

    block_class<fsk_modulator>(module, "fsk_modulator", "Channel bits to GFSK.")
        .def(py::init(&fsk_modulator::make), "sample_rate_hz"_a, "baud"_a = 9600, "is_iq"_a = true,
             "deviation_hz"_a = 3000, "bt"_a = 0.5);

    block_class<afsk_demodulator>(module, "afsk_demodulator", "Audio tones to soft bits.")
        .def(py::init(&afsk_demodulator::make), "sample_rate_hz"_a, "baud"_a = 1200,
             "is_iq"_a = false, "search_hz"_a = 0, "mark_hz"_a = 1200, "space_hz"_a = 2200,
             "is_ssb"_a = false, "weakest_snr_db"_a = py::none(), "deviation_hz"_a = 0);

    block_class<afsk_modulator>(module, "afsk_modulator", "Channel bits to audio tones.")
        .def(py::init(&afsk_modulator::make), "sample_rate_hz"_a, "baud"_a = 1200,
             "is_iq"_a = false, "mark_hz"_a = 1200, "space_hz"_a = 2200, "is_ssb"_a = false,
             "deviation_hz"_a = 3000);
});

} // namespace
} // namespace gr::skystation::bindings
