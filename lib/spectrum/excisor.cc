// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/excisor.h"

#include "spectrum/ranges.h"

namespace gr::skystation::spectrum {
namespace {

using dsp::sample;

constexpr double reach_hz = 200; // A carrier may be so far from where it was last seen.
constexpr float skirt_level = 3; // It is over the median of the bins around.

} // namespace

excisor::excisor(double sample_rate_hz)
    : d_forward(dsp::next_power_of_two(std::max(256.0, segment_s * sample_rate_hz))),
      d_inverse(d_forward.size(), dsp::fft::direction::inverse),
      d_bin_hz(sample_rate_hz / d_forward.size()),
      d_held(d_forward.size() / 2)
{
    for (size_t n = 0; n < d_forward.size(); ++n)
        d_window.push_back(static_cast<float>(std::sin(dsp::pi * (n + 0.5) / d_forward.size())));
}

void excisor::push(const sample* samples, size_t count, std::vector<sample>& output)
{
    for (size_t taken; count > 0; samples += taken, count -= taken) {
        taken = std::min(count, d_window.size() - d_held.size());
        d_held.insert(d_held.end(), samples, samples + taken);
        if (d_held.size() == d_window.size())
            clean_segment(output);
    }
}

void excisor::flush(std::vector<sample>& output)
{
    const size_t wanted =
        output.size() + d_held.size() - (d_tail.empty() ? d_window.size() / 2 : 0);
    const std::vector<sample> silence(d_window.size());
    push(silence.data(), silence.size(), output);
    output.resize(wanted);
}

void excisor::clean_segment(std::vector<sample>& output)
{
    const size_t size = d_window.size(), half = size / 2;
    std::transform(d_held.begin(), d_held.end(), d_window.begin(), d_forward.input(),
                   std::multiplies<>());
    std::copy_n(d_forward.execute(), size, d_inverse.input());
    for (double hz : d_carriers_hz)
        clear(hz - d_centre_hz, d_inverse.input());
    const sample* cleaned = d_inverse.execute();
    const auto weighted = [&](size_t n) { return cleaned[n] * (d_window[n] / size); };
    for (size_t n = 0; n < d_tail.size(); ++n)
        output.push_back(d_tail[n] + weighted(n));
    d_tail.resize(half);
    for (size_t n = 0; n < half; ++n)
        d_tail[n] = weighted(half + n);
    d_held.erase(d_held.begin(), d_held.begin() + half);
}

void excisor::clear(double carrier_hz, sample* bins) const
{
    const auto size = static_cast<ptrdiff_t>(d_window.size());
    const auto at = [&](ptrdiff_t bin) -> sample& { return bins[bin & (size - 1)]; };
    const ptrdiff_t centre = std::lround(carrier_hz / d_bin_hz);
    const ptrdiff_t reach = std::lround(reach_hz / d_bin_hz);
    ptrdiff_t peak = centre;
    for (ptrdiff_t bin = centre - reach; bin <= centre + reach; ++bin)
        peak = std::norm(at(bin)) > std::norm(at(peak)) ? bin : peak;

    std::vector<float> around;
    const ptrdiff_t surroundings = std::min(2 * reach, size / 2);
    for (ptrdiff_t bin = peak - surroundings; bin <= peak + surroundings; ++bin)
        around.push_back(std::norm(at(bin)));
    std::nth_element(around.begin(), around.begin() + surroundings, around.end());
    const float median = around[surroundings];
    if (!(std::norm(at(peak)) > line_contrast * median))
        return;
    for (ptrdiff_t way : {-1, 1})
        for (ptrdiff_t away = 1; away < size / 4; ++away) {
            const ptrdiff_t bin = peak + way * away;
            if (away > 1 &&
                std::norm(at(bin)) + std::norm(at(bin + way)) < 2 * skirt_level * median)
                break;
            at(bin) = 0;
        }
    at(peak) = 0;
}

} // namespace gr::skystation::spectrum
