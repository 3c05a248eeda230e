// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_bits.h"
#include "framing/any.h"

#include <doctest/doctest.h>

using namespace gr::skystation;
using namespace gr::skystation::testing;

namespace {

constexpr double bit_s = 1e-3;

struct listener {
    deframer receiver;
    std::vector<frame> frames;
    std::vector<soft_frame> soft;

    listener(const finder_factory& make, const llrs& heard, int detectors = 1) : receiver(make)
    {
        receiver.on_soft_frames([&](soft_frame one) { soft.push_back(std::move(one)); });
        chance(1).in_pieces(heard.size(), 400, [&](size_t at, size_t count) {
            for (int n = 0; n < detectors; ++n)
                receiver.push({{&heard[at], &heard[at] + count},
                               n,
                               true,
                               n + 1 < detectors,
                               at * bit_s,
                               bit_s,
                               7,
                               1234},
                              frames);
        });
        receiver.flush(frames);
    }
};

bytes addressed(chance& random, size_t size)
{
    bytes data = random.bytes(size);
    const std::string calls = "CQ    0N0CALL0";
    std::transform(calls.begin(), calls.end(), data.begin(), [](char one) { return one << 1; });
    return data;
}

} // namespace

TEST_CASE("every framing's soft frame gives its frame again")
{
    for (const built_in& one : catalogue()) {
        if (one.name == "custom")
            continue;
        CAPTURE(one.name);
        chance random(1);
        const scheme framing(one.name);
        const bytes payload =
            payload_for(framing, std::min<size_t>(framing.most_bytes(), 60), random);
        listener heard(finder_for({framing}), noisy(framing.burst({payload}, 8, 4), 14, random, -3),
                       2);
        REQUIRE((heard.frames.size() == 1 && heard.soft.size() == 1));
        CHECK((heard.soft[0].result == outcome::passed &&
               heard.soft[0].heard.freq_hz == doctest::Approx(1234)));
        const frame again = heard.receiver.check(heard.soft[0]).value();
        CHECK(again.data == heard.frames[0].data);
        CHECK(again.start_s == doctest::Approx(heard.frames[0].start_s));
    }
}

TEST_CASE("the symbols are true log-likelihood ratios, whatever the input's scale")
{
    chance random(2);
    const scheme framing("ccsds");
    const bits air = framing.burst({random.bytes(223)}, 8, 8);
    for (double snr_db : {-1, 3, 8}) {
        const soft_frame soft =
            listener(finder_for({framing}), noisy(air, snr_db, random, 500)).soft.at(0);
        const size_t origin = std::lround(soft.heard.start_s / bit_s) - soft.first;
        double mean = 0;
        for (size_t n = 0; n < soft.symbols.size(); ++n)
            mean += soft.symbols[n] * (2.0 * air[origin + n] - 1) / soft.symbols.size();
        CHECK(mean == doctest::Approx(4 * dsp::from_db(snr_db)).epsilon(0.12));
    }
}

TEST_CASE("failures are counted once each, with their cause")
{
    for (const auto& [name, cause] : {std::pair{"geoscan", outcome::bad_crc},
                                      {"g3ruh", outcome::bad_crc},
                                      {"plain", outcome::bad_crc},
                                      {"ccsds-rs", outcome::too_many_errors},
                                      {"ax100", outcome::too_many_errors}}) {
        const std::string framing = name;
        CAPTURE(framing);
        chance random(3);
        llrs air;
        for (int n = 0; n < 13; ++n) {
            llrs burst = noisy(scheme(name).burst({addressed(random, 60)}, 8, 4), 14, random);
            for (size_t bit = 250; bit < 560 && n != 5; bit += 1 + random.below(8))
                burst[bit] *= -1;
            for (size_t bit = 600; bit + 100 < burst.size() && n != 5; bit += 7)
                burst[bit] *= -1;
            fec::append(air, burst);
            fec::append(air, noisy(random.bytes(2500, 2), -20, random, 0.05f));
        }
        for (const finder_factory& make : {finder_for({scheme(name)}), any_framing()}) {
            const listener heard(make, air, 2);
            const tally counts = heard.receiver.tallies().at(name);
            CHECK(counts.sync_words() == 13);
            CHECK(counts[outcome::passed] == 1);
            CHECK(counts[cause] >= 11);
            CHECK(std::count_if(heard.soft.begin(), heard.soft.end(),
                                [&](auto& one) { return one.heard.framing == framing; }) == 13);
        }
    }
}

TEST_CASE("the sum of three receptions passes where none does alone")
{
    for (const auto& [name, snr_db] :
         {std::pair{"g3ruh", 4.0}, {"plain", 4.0}, {"ax100", 1.0}, {"usp", -3.5}}) {
        const scheme framing(name);
        CAPTURE(framing.name);
        chance random(4);
        int alone = 0, together = 0;
        for (int trial = 0; trial < 20; ++trial) {
            const bytes payload = addressed(random, 100);
            const bits air = framing.burst({payload}, 16, 4);
            std::optional<soft_frame> sum;
            for (float gain : {1.f, -20.f, 0.1f}) {
                const listener heard(finder_for({framing}), noisy(air, snr_db, random, gain));
                alone += heard.frames.size();
                for (const soft_frame& one : heard.soft)
                    if (sum)
                        sum->add(one);
                    else
                        sum = one;
            }
            if (const auto found = sum ? deframer(any_framing()).check(*sum) : std::nullopt)
                together += found->data == payload;
        }
        CHECK(alone <= 3);
        CHECK(together >= 14);
    }
}

TEST_CASE("noise gives no soft frames")
{
    chance random(5);
    CHECK(listener(any_framing(), noisy(random.bytes(300'000, 2), -20, random)).soft.empty());
}
