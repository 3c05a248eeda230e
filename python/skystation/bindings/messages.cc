// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/skystation/message_queue.h>

namespace gr::skystation::bindings {
namespace {

//! Gives what pmt.to_python does, which is too slow for the keys of a fast link's frames.
py::object to_python(const pmt::pmt_t& value)
{
    if (pmt::is_symbol(value))
        return py::str(pmt::symbol_to_string(value));
    if (pmt::is_integer(value))
        return py::int_(pmt::to_long(value));
    if (pmt::is_real(value))
        return py::float_(pmt::to_double(value));
    if (pmt::is_bool(value))
        return py::bool_(pmt::to_bool(value));
    if (pmt::is_null(value) || !pmt::is_dict(value))
        return py::module_::import("pmt").attr("to_python")(value);
    py::dict entries;
    for (pmt::pmt_t rest = value; !pmt::is_null(rest); rest = pmt::cdr(rest))
        entries[to_python(pmt::caar(rest))] = to_python(pmt::cdar(rest));
    return entries;
}

py::tuple from_pdu(const pmt::pmt_t& pdu)
{
    size_t size = 0;
    const auto* data = reinterpret_cast<const char*>(pmt::u8vector_elements(pmt::cdr(pdu), size));
    return py::make_tuple(py::bytes(size ? data : "", size), to_python(pmt::car(pdu)));
}

const registration messages([](py::module_& module) {
    block_class<message_queue>(module, "message_queue", "Hands messages to a Python thread.")
        .def(py::init(&message_queue::make))
        .def("pop", &message_queue::pop, "timeout_s"_a = 0,
             py::call_guard<py::gil_scoped_release>())
        .def("waiting", &message_queue::waiting)
        .def("dropped", &message_queue::dropped);

    module.def("from_pdu", &from_pdu, py::arg("pdu").none(false));
});

} // namespace
} // namespace gr::skystation::bindings
