// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

namespace gr::skystation::wspr {

//! A thread that does jobs in order. Jobs that have not begun die with it. A job must not throw.
class worker {
public:
    worker();
    ~worker();

    //! Waits only if many jobs are queued, which keeps a fast file from filling the memory.
    void add(std::function<void()> job);
    void wait_until_idle();

private:
    void run();

    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<std::function<void()>> d_jobs; // the first stays until it is done
    bool d_is_closing = false;
    std::thread d_thread;
};

} // namespace gr::skystation::wspr
