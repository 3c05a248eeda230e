// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/worker.h"

namespace gr::skystation::wspr {
namespace {

constexpr size_t most_jobs = 3;

} // namespace

worker::worker() : d_thread([this] { run(); }) {}

worker::~worker()
{
    {
        const std::lock_guard lock(d_mutex);
        d_is_closing = true;
    }
    d_changed.notify_all();
    d_thread.join();
}

void worker::add(std::function<void()> job)
{
    std::unique_lock lock(d_mutex);
    d_changed.wait(lock, [&] { return d_jobs.size() < most_jobs; });
    d_jobs.push_back(std::move(job));
    d_changed.notify_all();
}

void worker::wait_until_idle()
{
    std::unique_lock lock(d_mutex);
    d_changed.wait(lock, [&] { return d_jobs.empty(); });
}

void worker::run()
{
    std::unique_lock lock(d_mutex);
    for (;;) {
        d_changed.wait(lock, [&] { return d_is_closing || !d_jobs.empty(); });
        if (d_is_closing)
            return;
        const std::function<void()>& job = d_jobs.front();
        lock.unlock();
        job();
        lock.lock();
        d_jobs.pop_front();
        d_changed.notify_all();
    }
}

} // namespace gr::skystation::wspr
