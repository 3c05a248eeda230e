// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <atomic>
#include <future>
#include <vector>

namespace gr::skystation::wspr {

//! Calls `job` with each number below `count`, on up to `threads` threads, of which this is one.
template <typename Job>
void in_parallel(size_t count, unsigned threads, const Job& job)
{
    std::atomic<size_t> next = 0;
    const auto work = [&] {
        for (size_t n = next++; n < count; n = next++)
            job(n);
    };
    std::vector<std::future<void>> others;
    while (others.size() + 1 < std::min<size_t>(threads, count))
        others.push_back(std::async(std::launch::async, work));
    work();
    for (auto& other : others)
        other.get();
}

} // namespace gr::skystation::wspr
