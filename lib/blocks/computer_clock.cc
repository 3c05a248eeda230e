// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/computer_clock.h"

#include <cmath>
#include <ctime>

namespace gr::skystation {
namespace {

#ifdef CLOCK_BOOTTIME
constexpr clockid_t running_clock = CLOCK_BOOTTIME;
#else
constexpr clockid_t running_clock = CLOCK_MONOTONIC;
#endif
constexpr double least_step_s = 0.02; // below the least gap that the arrival of samples shows

double read_s(clockid_t clock)
{
    timespec now;
    clock_gettime(clock, &now);
    return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) / 1e9;
}

//! The Unix time at which the running clock read 0. Being interrupted here must not look like a
//! step.
double boot_s()
{
    while (true) {
        const double before_s = read_s(running_clock), unix_s = read_s(CLOCK_REALTIME);
        if (read_s(running_clock) - before_s < least_step_s / 10)
            return unix_s - before_s;
    }
}

} // namespace

computer_clock::computer_clock() : d_boot_s(boot_s()) {}

double computer_clock::unstepped_s() const { return d_boot_s + read_s(running_clock); }

double computer_clock::steps_s()
{
    if (const double now_s = boot_s() - d_boot_s; std::abs(now_s - d_steps_s) > least_step_s)
        d_steps_s = now_s;
    return d_steps_s;
}

} // namespace gr::skystation
