// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/governor.h"

#include <algorithm>
#include <utility>

namespace gr::skystation::band {
namespace {

constexpr double most_load = 0.9;
constexpr double recovery_s = 10; // It takes up more after this long at half of that load.

} // namespace

void governor::note(double samples_s, double busy_s, size_t decoded_signals)
{
    d_busy_s += busy_s;
    if ((d_samples_s += samples_s) < 1)
        return;
    const double load = std::exchange(d_busy_s, 0) / d_samples_s;
    d_easy_s = load < most_load / 2 ? d_easy_s + d_samples_s : 0;
    d_samples_s = 0;

    size_t& most = d_allowed.most_signals;
    if (load > most_load && !std::exchange(d_allowed.may_guess, false))
        most = std::max<size_t>(std::min(most, decoded_signals) * 3 / 4, 1);
    if (d_easy_s >= recovery_s) {
        d_easy_s = 0;
        d_allowed.may_guess = decoded_signals < most;
        most = d_allowed.may_guess ? d_full.most_signals : std::min(2 * most, d_full.most_signals);
    }
}

} // namespace gr::skystation::band
