// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/arrival_clock.h"

#include <doctest/doctest.h>
#include <random>

using gr::skystation::dsp::arrival_clock;

namespace {

struct outcome {
    int gaps = 0, fresh_dates = 0;
    double worst_error_s = 0, last_error_s = 0;
};

//! Two hours of samples that come up to 0.1 s late, with a gap after the first.
outcome listen(double crystal_error, double gap_s)
{
    constexpr double start_s = 1.8e9, length_s = 0.01;
    std::minstd_rand random;
    std::uniform_real_distribution delay_s(0.0, 0.1);
    arrival_clock clock;
    outcome seen;
    double epoch_s = 0;
    for (int n = 0; n < 720'000; ++n) {
        const double position_s = n * length_s;
        const double true_s = start_s + position_s * (1 + crystal_error) + (n > 360'050) * gap_s;
        if (const auto time_s =
                clock.note(position_s, length_s, true_s + length_s + delay_s(random))) {
            epoch_s = *time_s - position_s;
            ++seen.fresh_dates;
            seen.gaps += clock.lost_samples();
        }
        seen.last_error_s = std::abs(epoch_s + position_s - true_s);
        seen.worst_error_s = std::max(seen.worst_error_s, seen.last_error_s);
    }
    return seen;
}

} // namespace

TEST_CASE("jitter is neither a gap nor a reason for a fresh date")
{
    const outcome seen = listen(0, 0);
    CHECK(seen.fresh_dates == 1);
    CHECK(seen.worst_error_s < 0.1);
}

TEST_CASE("a crystal's error is followed without counting gaps")
{
    for (const double error : {100e-6, -100e-6}) {
        const outcome seen = listen(error, 0);
        CHECK(seen.gaps == 0);
        CHECK(seen.fresh_dates <= 4);
        CHECK(seen.worst_error_s < 0.26);
    }
}

TEST_CASE("a gap is counted once and the time mended")
{
    const outcome seen = listen(0, 0.15);
    CHECK(seen.gaps == 1);
    CHECK(seen.last_error_s < 0.01);
}
