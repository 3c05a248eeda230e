// SPDX-License-Identifier: GPL-3.0-or-later
// Preloaded, it steps one process's wall clock by CLOCK_STEP_S seconds on SIGUSR1.
#include <atomic>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <dlfcn.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <sys/time.h>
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

// Boost takes the difference of the two, so they must agree.
extern "C" __attribute__((visibility("default"))) int gettimeofday(timeval* now, void*) noexcept
{
    timespec fine;
    const int status = clock_gettime(CLOCK_REALTIME, &fine);
    *now = {fine.tv_sec, fine.tv_nsec / 1000};
    return status;
}

// The kernel's clock has not stepped, so a deadline on the wall clock is taken back.
extern "C" __attribute__((visibility("default"))) int
pthread_cond_timedwait(pthread_cond_t* condition, pthread_mutex_t* mutex, const timespec* until)
{
    static const auto wait = reinterpret_cast<decltype(&pthread_cond_timedwait)>(
        dlsym(RTLD_NEXT, "pthread_cond_timedwait"));
    constexpr time_t longest_uptime_s = 1'000'000'000;
    timespec kernels = *until;
    kernels.tv_sec -= until->tv_sec > longest_uptime_s ? ahead_s.load() : 0;
    return wait(condition, mutex, &kernels);
}
