// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::skystation::dsp {

//! Threads that share numbered jobs with their caller. They sleep in between, and so cost nothing.
class thread_pool {
public:
    //! The caller counts as one of the threads. The others start when they are first needed.
    explicit thread_pool(size_t threads) : d_wanted(threads) {}
    ~thread_pool();

    //! Calls `job` with each number below `count`, and returns when all are done.
    //! It passes on an exception of any of them. Jobs that are not dear stay with the caller.
    void run(size_t count, const std::function<void(size_t)>& job, bool is_dear = true);

private:
    void work(std::unique_lock<std::mutex>& lock);

    size_t d_wanted;
    std::vector<std::thread> d_threads;
    std::mutex d_mutex;
    std::condition_variable d_has_work, d_is_done;
    const std::function<void(size_t)>* d_job = nullptr;
    size_t d_count = 0, d_next = 0, d_finished = 0;
    std::exception_ptr d_error;
    bool d_is_closing = false;
};

} // namespace gr::skystation::dsp
