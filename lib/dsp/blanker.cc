// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/blanker.h"

#include "dsp/power.h"

namespace gr::skystation::dsp {
namespace {

constexpr float click_power = 20; // over the mean; audio noise passes it once in 130,000 samples

float median_of_five(const std::array<float, 5>& values)
{
    const auto [a, b, c, d, e] = values;
    const float low = std::max(std::min(a, b), std::min(c, d));
    const float high = std::min(std::max(a, b), std::max(c, d));
    return std::max(std::min(low, high), std::min(std::max(low, high), e));
}

} // namespace

template <class Sample>
void blanker<Sample>::blank(Sample* block) const
{
    const float limit = click_power * median_of_five(d_energies) / d_block;
    if (highest_power(block, d_block) > limit)
        std::replace_if(
            block, block + d_block, [&](Sample value) { return std::norm(value) > limit; }, 0);
}

template <class Sample>
void blanker<Sample>::push(const Sample* samples, size_t count, std::vector<Sample>& output)
{
    if (d_block == 0) {
        output.insert(output.end(), samples, samples + count);
        return;
    }
    d_held.insert(d_held.end(), samples, samples + count);
    size_t judged = 0;
    for (; d_measured + d_block <= d_held.size(); d_measured += d_block) {
        std::copy(d_energies.begin() + 1, d_energies.end(), d_energies.begin());
        d_energies.back() = energy_of(&d_held[d_measured], d_block);
        if (d_measured >= blocks_ahead * d_block) {
            blank(&d_held[judged]);
            judged += d_block;
        }
    }
    output.insert(output.end(), d_held.begin(), d_held.begin() + judged);
    d_held.erase(d_held.begin(), d_held.begin() + judged);
    d_measured -= judged;
}

template <class Sample>
void blanker<Sample>::flush(std::vector<Sample>& output)
{
    output.insert(output.end(), d_held.begin(), d_held.end());
}

template class blanker<float>;
template class blanker<sample>;

} // namespace gr::skystation::dsp
