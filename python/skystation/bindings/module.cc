// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

namespace {

auto& binders()
{
    static std::vector<void (*)(py::module_&)> all;
    return all;
}

} // namespace

gr::skystation::bindings::registration::registration(void (*bind)(py::module_&))
{
    binders().push_back(bind);
}

PYBIND11_MODULE(_native, module)
{
    py::module_::import("gnuradio.gr"); // the blocks' base classes
    for (auto bind : binders())
        bind(module);
}
