// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <memory>
#include <volk/volk_alloc.hh>

struct fftwf_plan_s;

namespace gr::skystation::dsp {

//! An unnormalised complex transform with its own buffers. Safe to make in any thread.
//! Unlike gr::fft it does not time candidate plans, which would outlast most recordings.
class fft {
public:
    enum class direction { forward, inverse };

    explicit fft(size_t size, direction way = direction::forward);

    size_t size() const { return d_input.size(); }
    sample* input() { return d_input.data(); }
    //! Transforms input(), which stays as it was, and returns the result.
    const sample* execute();

private:
    volk::vector<sample> d_input;
    volk::vector<sample> d_output;
    std::unique_ptr<fftwf_plan_s, void (*)(fftwf_plan_s*)> d_plan;
};

//! The smallest power of two that is at least `count`.
size_t next_power_of_two(double count);
//! The smallest size of at least `count` that is 4, 5 or 6 times a power of two.
size_t next_fast_size(double count);

//! Where a bin lies in a transform; negative ones count from its end.
inline size_t wrapped(ptrdiff_t bin, size_t size)
{
    const auto count = static_cast<ptrdiff_t>(size);
    while (bin < 0)
        bin += count;
    while (bin >= count)
        bin -= count;
    return bin;
}

} // namespace gr::skystation::dsp
