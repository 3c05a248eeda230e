// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fft.h"

#include <fftw3.h>
#include <mutex>

namespace gr::skystation::dsp {

fft::fft(size_t size, direction way)
    : d_input(size), d_output(size), d_plan(nullptr, fftwf_destroy_plan)
{
    static std::once_flag once;
    std::call_once(once, fftwf_make_planner_thread_safe);
    const int sign = way == direction::forward ? FFTW_FORWARD : FFTW_BACKWARD;
    d_plan.reset(
        fftwf_plan_dft_1d(static_cast<int>(size), reinterpret_cast<fftwf_complex*>(d_input.data()),
                          reinterpret_cast<fftwf_complex*>(d_output.data()), sign, FFTW_ESTIMATE));
}

const sample* fft::execute()
{
    fftwf_execute(d_plan.get());
    return d_output.data();
}

size_t next_power_of_two(double count)
{
    size_t power = 1;
    while (static_cast<double>(power) < count)
        power *= 2;
    return power;
}

size_t next_fast_size(double count)
{
    const size_t eighth = next_power_of_two(std::max(count, 8.0)) / 8;
    for (size_t eighths : {4, 5, 6})
        if (static_cast<double>(eighths * eighth) >= count)
            return eighths * eighth;
    return 8 * eighth;
}

} // namespace gr::skystation::dsp
