// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/thread_pool.h"

#include <utility>

namespace gr::skystation::dsp {

thread_pool::~thread_pool()
{
    {
        const std::lock_guard lock(d_mutex);
        d_is_closing = true;
    }
    d_has_work.notify_all();
    for (std::thread& thread : d_threads)
        thread.join();
}

void thread_pool::run(size_t count, const std::function<void(size_t)>& job, bool is_dear)
{
    if (!is_dear || count <= 1) {
        for (size_t number = 0; number < count; ++number)
            job(number);
        return;
    }
    std::unique_lock lock(d_mutex);
    while (d_threads.size() + 1 < std::min(d_wanted, count))
        d_threads.emplace_back([this] {
            std::unique_lock own(d_mutex);
            while (!d_is_closing) {
                work(own);
                d_has_work.wait(own, [this] { return d_is_closing || d_next < d_count; });
            }
        });
    d_job = &job;
    d_count = count;
    d_next = d_finished = 0;
    d_has_work.notify_all();
    work(lock);
    d_is_done.wait(lock, [this] { return d_finished == d_count; });
    if (d_error)
        std::rethrow_exception(std::exchange(d_error, nullptr));
}

void thread_pool::work(std::unique_lock<std::mutex>& lock)
{
    while (d_next < d_count) {
        const size_t number = d_next++;
        std::exception_ptr error;
        lock.unlock();
        try {
            (*d_job)(number);
        } catch (...) {
            error = std::current_exception();
        }
        lock.lock();
        d_error = error ? error : d_error;
        if (++d_finished == d_count)
            d_is_done.notify_one();
    }
}

} // namespace gr::skystation::dsp
