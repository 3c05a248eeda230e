// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/demodulator.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace pybind11::literals;

namespace gr::skystation::bindings {

//! One static instance per source file adds that file's names to the module.
struct registration {
    explicit registration(void (*bind)(py::module_&));
};

//! The Python class of a block; go on with `.def(py::init(&Block::make), ...)`.
template <typename Block>
auto block_class(py::module_& module, const char* name, const char* summary)
{
    py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>> bound(module, name,
                                                                                summary);
    if constexpr (std::is_base_of_v<demodulator, Block>)
        bound.def(
            "set_plain_llrs", [](Block& block, bool plain) { block.set_plain_llrs(plain); },
            "plain"_a);
    return bound;
}

} // namespace gr::skystation::bindings
