// SPDX-License-Identifier: GPL-3.0-or-later
#include "signals.h"
#include "wspr/code.h"
#include "wspr/correlator.h"
#include "wspr/message.h"
#include "wspr/modulator.h"
#include "wspr/slot.h"

#include <doctest/doctest.h>

using namespace gr::skystation;
using namespace gr::skystation::wspr;

TEST_CASE("the correlator finds a signal at each corner of its search")
{
    const auto symbols = channel_symbols(pack("K1ABC FN42 37"));
    for (const int start : {0, correlator::start_count - 1})
        for (const double freq_hz : {-149.0, 149.0}) {
            const double dt_s = correlator::dt_s(start);
            std::vector<dsp::sample> samples(
                std::lround((lead_s + nominal_start_s + dt_s) * slot_rate_hz));
            modulator(slot_rate_hz, freq_hz).push(symbols.data(), symbols.size(), samples);
            samples.resize(slot_samples);
            testing::chance(1).add_noise(samples, 100 * slot_rate_hz / snr_bandwidth_hz);

            const correlator::result found = correlator::correlate(samples);
            REQUIRE(!found.candidates.empty());
            const correlator::candidate& best = found.candidates[0];
            CHECK(std::abs(best.freq_hz - freq_hz) < correlator::bin_hz);
            CHECK(best.dt_s == dt_s);
            CHECK(std::abs(best.snr_db + 20) < 1);
            CHECK(std::abs(found.noise_db - 20) < 1);
        }
}

TEST_CASE("the correlator finds nothing in silence")
{
    CHECK(correlator::correlate(std::vector<dsp::sample>(slot_samples)).candidates.empty());
}
