// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>
#include <stdexcept>

// A block refuses a bad value when it is made. Later the value comes from a slider, and an
// exception would end the flowgraph, so a setter warns and does the best that it can.

namespace gr::skystation {

//! The range of one setting.
struct limits {
    const char* name;
    double least, most;
    const char* unit = "";

    //! For a constructor: throws if the value is outside.
    double checked(double value) const;
    //! For a setter: the nearest value inside. NaN counts as the least.
    double clamped(double value, const logger_ptr& log) const;
};

//! Makes a change that has no nearest value, such as a name; if that throws, only warns.
template <typename Change>
void unless_refused(const logger_ptr& log, Change change)
{
    try {
        change();
    } catch (const std::invalid_argument& error) {
        log->warn("{}; nothing was changed", error.what());
    }
}

} // namespace gr::skystation
