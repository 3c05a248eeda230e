// SPDX-License-Identifier: GPL-3.0-or-later
#include "morse/reader.h"
#include "signals.h"

#include <doctest/doctest.h>

#include <functional>

using namespace gr::skystation;
using namespace gr::skystation::testing;

namespace {

constexpr double rate_hz = 2000;
const std::string call = "DE N0CALL 73 QRZ";
const std::string call_code = "-.. ./-. ----- -.-. .- .-.. .-../--... ...--/--.- .-. --..";
const std::string other = "VVV TEST 599 BK";
const std::string other_code = "...- ...- ...-/- . ... -/..... ----. ----./-... -.-";

using curve = std::function<double(double)>;

//! A second of silence, and then the code. A space parts characters, and a stroke parts words.
std::vector<float> keyed(const std::string& code, double words_per_minute)
{
    std::vector<float> key(rate_hz);
    const auto add = [&](int dots, float level) {
        key.insert(key.end(), std::lround(dots * 1.2 / words_per_minute * rate_hz), level);
    };
    for (char sign : code) {
        if (sign == '.' || sign == '-')
            add(sign == '.' ? 1 : 3, 1);
        add(sign == '/' ? 6 : sign == ' ' ? 2 : 1, 0);
    }
    return key;
}

struct band {
    std::vector<sample> samples;
    chance random;

    explicit band(double seconds, unsigned seed = 1) : samples(seconds * rate_hz), random(seed)
    {
        random.add_noise(samples, rate_hz);
    }

    band& add(const std::vector<float>& key, double cn0_db, const curve& freq_hz)
    {
        double turns = 0;
        for (size_t n = 0; n < std::min(key.size(), samples.size()); ++n)
            samples[n] += key[n] * float(std::sqrt(dsp::from_db(cn0_db))) *
                          dsp::phasor(turns += freq_hz(n / rate_hz) / rate_hz);
        return *this;
    }

    std::vector<morse::message> read()
    {
        morse::reader reader(rate_hz);
        std::vector<morse::message> messages;
        random.in_pieces(samples.size(), 3000, [&](size_t first, size_t count) {
            reader.push(&samples[first], count, messages);
        });
        reader.flush(messages);
        return messages;
    }

    std::string texts()
    {
        std::string all;
        for (const morse::message& one : read())
            all += (all.empty() ? "" : "|") + one.text;
        return all;
    }
};

curve at(double hz)
{
    return [=](double) { return hz; };
}

} // namespace

TEST_CASE("a message comes with its time, frequency, strength and speed")
{
    for (double speed : {5, 12, 25, 40})
        for (double cn0_db : {34, 50, 80}) {
            CAPTURE(speed);
            CAPTURE(cn0_db);
            const auto key = keyed(call_code, speed);
            const auto messages = band(key.size() / rate_hz + 1).add(key, cn0_db, at(-310)).read();
            REQUIRE(messages.size() == 1);
            CHECK(messages[0].text == call);
            CHECK(std::abs(messages[0].start_s - 1) < 0.05);
            CHECK(std::abs(messages[0].end_s - (key.size() / rate_hz - 1.2 / speed)) < 0.08);
            CHECK(std::abs(messages[0].freq_hz + 310) < 8);
            CHECK(std::abs(messages[0].words_per_minute / speed - 1) < 0.1);
            if (cn0_db < 60)
                CHECK(std::abs(messages[0].snr_db + dsp::to_db(morse::noise_bandwidth_hz) -
                               cn0_db) < 3);
        }
}

TEST_CASE("slow Morse is read when it is weak")
{
    for (unsigned seed = 0; seed < 5; ++seed)
        CHECK(band(30, seed).add(keyed(call_code, 8), 26, at(40)).texts() == call);
}

TEST_CASE("drift and the steps of a retuned receiver are followed")
{
    unsigned seed = 0;
    for (double drift_hz_s : {-150, -60, 20, 100})
        for (double retuned_s : {0.3, 1.0, 2.0, 100.0}) {
            CAPTURE(drift_hz_s);
            CAPTURE(retuned_s);
            const auto freq_hz = [=](double s) {
                return drift_hz_s * (std::fmod(s, retuned_s) - 5);
            };
            CHECK(band(11, ++seed).add(keyed(call_code, 22), 36, freq_hz).texts() == call);
        }
}

TEST_CASE("neighbours are kept apart")
{
    const auto key = keyed(call_code, 20);
    const std::vector<float> steady(14 * rate_hz, 1);
    CHECK(band(14).add(key, 38, at(0)).add(steady, 60, at(150)).texts() == call);
    CHECK(band(14)
              .add(key, 38, at(0))
              .add(steady, 50, [](double s) { return 200 + 30 * s; })
              .texts() == call);
    CHECK(band(14).add(key, 44, at(0)).add(keyed(other_code, 16), 38, at(200)).texts() ==
          call + "|" + other);
}

TEST_CASE("a harmonic is not a second message")
{
    const auto key = keyed(call_code, 20);
    CHECK(band(14).add(key, 55, at(-700)).add(key, 45, at(700)).texts() == call);
}

TEST_CASE("a message comes out after its pause, and the next is another")
{
    auto key = keyed(call_code, 20);
    key.resize(15 * rate_hz);
    const auto next = keyed(other_code, 30);
    key.insert(key.end(), next.begin(), next.end());
    band air(24);
    CHECK(air.add(key, 40, at(0)).texts() == call + "|" + other);

    morse::reader reader(rate_hz);
    std::vector<morse::message> messages;
    reader.push(air.samples.data(), 15 * rate_hz, messages);
    CHECK(messages.size() == 1);
}

TEST_CASE("keying without end is given in parts")
{
    std::string code;
    for (int n = 0; n < 30; ++n)
        code += call_code + "/";
    CHECK(band(210).add(keyed(code, 30), 40, at(0)).read().size() == 2);
}

TEST_CASE("what is not Morse gives nothing")
{
    CHECK(band(120).texts() == "");
    CHECK(band(30).add(std::vector<float>(30 * rate_hz, 1), 25, at(0)).texts() == "");
    for (unsigned seed = 0; seed < 10; ++seed) {
        band air(30, seed);
        std::vector<float> key;
        for (int n = 0; n < 150; ++n)
            key.insert(key.end(), air.random.between(0.04, 0.4) * rate_hz, n % 2);
        CHECK(air.add(key, 25 + 3 * seed, at(0)).texts() == "");

        // Each tone of a teleprinter is keyed in whole bits.
        const auto bits = air.random.bytes(1500, 2);
        const auto shifted_hz = [&](double s) { return 170.0 * bits[s * (seed % 2 ? 45.45 : 20)]; };
        CHECK(band(30, seed).add(std::vector<float>(30 * rate_hz, 1), 45, shifted_hz).texts() ==
              "");
    }
    band broken(5);
    std::fill_n(broken.samples.begin(), 3000, sample(NAN, INFINITY));
    std::fill_n(broken.samples.begin() + 5000, 3000, 0);
    CHECK(broken.texts() == "");
    CHECK_THROWS_AS(morse::reader(48000), std::invalid_argument);
}
