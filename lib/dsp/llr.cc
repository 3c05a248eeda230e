// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/llr.h"

#include <array>
#include <numeric>

namespace gr::skystation::dsp {
namespace {

constexpr double switching_ratio = 1.5; // a change of detector risks a slip, so it must pay
constexpr double highest_snr = 50;      // a clean signal's LLRs stop at 100

//! Scales to true LLRs, and returns their decision SNR.
double calibrate(std::vector<float>& llrs)
{
    const double sum = std::accumulate(llrs.begin(), llrs.end(), 1e-30,
                                       [](double all, float llr) { return all + std::abs(llr); });
    const double snr = std::min(decision_snr(llrs.data(), llrs.size()), highest_snr);
    for (float& llr : llrs)
        llr *= static_cast<float>(2 * snr * llrs.size() / sum);
    return snr;
}

} // namespace

double decision_snr(const float* llrs, size_t count)
{
    double sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
    for (size_t n = 0; n < count; ++n) {
        sum += std::abs(llrs[n]);
        squares += static_cast<double>(llrs[n]) * llrs[n];
    }
    return sum > 0 ? sum * sum / std::max(count * squares - sum * sum, 1e-9 * sum * sum) : 0;
}

void detector_selector::select(std::vector<soft_run>& runs)
{
    const auto drop_given = [&](soft_run& run) {
        const double given = std::round((d_end_s - run.start_s) / run.bit_s);
        const auto count =
            static_cast<size_t>(std::min<double>(std::max(0., given), run.bits.size()));
        run.bits.erase(run.bits.begin(), run.bits.begin() + count);
        run.start_s += count * run.bit_s;
    };
    std::array<double, max_detectors> merits{};
    for (auto run = runs.begin(), last = run; last != runs.end(); ++last) {
        const bool is_followed = last->detector == d_detector;
        if (!(is_followed && last->continues))
            drop_given(*last);
        merits[last->detector] +=
            calibrate(last->bits) * last->bits.size() * (is_followed ? switching_ratio : 1);
        if (last->more_in_batch && last + 1 != runs.end())
            continue;
        if (const auto best = std::max_element(merits.begin(), merits.end()); *best > 0)
            d_detector = static_cast<int>(best - merits.begin());
        for (merits = {}; run <= last; ++run) {
            if (run->detector != d_detector)
                run->bits.clear();
            run->detector = 0;
            run->continues |= run->bits.empty();
            if (!run->bits.empty())
                d_end_s = run->start_s + run->bits.size() * run->bit_s;
        }
    }
}

} // namespace gr::skystation::dsp
