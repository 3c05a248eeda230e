// SPDX-License-Identifier: GPL-3.0-or-later
// Preloaded, it steps one process's wall clock by CLOCK_STEP_S seconds on SIGUSR1.
#include <atomic>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <sys/syscall.h>
#include <unistd.h>

namespace {

const long step_s = std::atol(std::getenv("CLOCK_STEP_S"));
std::atomic<long> ahead_s{0};
[[maybe_unused]] const auto earlier_handler = std::signal(SIGUSR1, [](int) { ahead_s += step_s; });

} // namespace

extern "C" __attribute__((visibility("default"))) int clock_gettime(clockid_t clock, timespec* now)
{
    const auto status = static_cast<int>(syscall(SYS_clock_gettime, clock, now));
    now->tv_sec += clock == CLOCK_REALTIME ? ahead_s.load() : 0;
    return status;
}
