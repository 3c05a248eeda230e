// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/hdlc_finder.h"
#include "framing/scheme.h"
#include "modems/bpsk/demodulator.h"
#include "modems/modulator.h"
#include "signals.h"

#include <doctest/doctest.h>
#include <functional>

using namespace gr::skystation;
using namespace gr::skystation::testing;
using framing::bytes;

namespace {

constexpr double rate_hz = 24'000, baud = 1200;
constexpr size_t lead_flags = 8;

struct burst {
    bytes frame;
    double start_s = 0.3;
    double carrier_hz = 0, drift_hz_s = 0;
    double clock_error = 0;
    double ebn0_db = 14;
    bool scrambled = true;
};

//! Adds the burst at its Eb/N0 above noise of unit power.
void add(const burst& sent, std::vector<sample>& air)
{
    const fec::bits bits =
        framing::scheme(sent.scrambled ? "g3ruh" : "plain").burst({sent.frame}, lead_flags, 4);
    std::vector<sample> signal;
    bpsk::modulator modulator(rate_hz, baud * (1 + sent.clock_error), 0.35, sent.carrier_hz);
    modulator.push(bits.data(), bits.size(), signal);
    modulator.finish(signal);
    double energy = 0;
    for (const sample& value : signal)
        energy += std::norm(value);
    const auto gain =
        static_cast<float>(std::sqrt(dsp::from_db(sent.ebn0_db) * bits.size() / energy));
    const auto first = static_cast<size_t>(sent.start_s * rate_hz);
    air.resize(std::max(air.size(), first + signal.size()));
    for (size_t n = 0; n < signal.size(); ++n)
        air[first + n] +=
            gain * signal[n] * dsp::phasor(sent.drift_hz_s * n * n / 2 / rate_hz / rate_hz);
}

std::vector<sample> air_with(const std::vector<burst>& bursts, chance& random)
{
    std::vector<sample> air;
    for (const burst& sent : bursts)
        add(sent, air);
    random.add_noise(air, 1);
    return air;
}

std::vector<framing::frame> receive(const std::vector<sample>& air, size_t longest_call = 5000,
                                    bool scrambled = true)
{
    bpsk::demodulator demodulator(rate_hz, baud, true);
    std::vector<dsp::soft_run> runs;
    chance(1).in_pieces(air.size(), longest_call,
                        [&](size_t at, size_t count) { demodulator.push(&air[at], count, runs); });
    demodulator.flush(runs);
    framing::deframer deframer(framing::hdlc(scrambled));
    std::vector<framing::frame> frames;
    for (const dsp::soft_run& run : runs)
        deframer.push(run, frames);
    return frames;
}

} // namespace

TEST_CASE("a burst is found at any carrier, drift, clock and level, and measured")
{
    for (unsigned seed = 0; seed < 30; ++seed) {
        CAPTURE(seed);
        chance random(seed);
        const burst sent{random.bytes(100), random.between(0, 0.5), random.between(-10e3, 10e3),
                         random.between(-100, 100), random.between(-0.04, 0.04)};
        std::vector<sample> air = air_with({sent}, random);
        const auto level = static_cast<float>(std::pow(10, random.between(-6, 4)));
        for (sample& value : air)
            value *= level;

        const auto frames = receive(air);
        REQUIRE(frames.size() == 1);
        CHECK(frames[0].data == sent.frame);
        const double lead_s = (8.0 * lead_flags + 8) / baud;
        CHECK(std::abs(frames[0].start_s - sent.start_s - lead_s) < 0.012);
        CHECK(std::abs(frames[0].freq_hz - sent.carrier_hz - sent.drift_hz_s * 0.4) < 15);
        CHECK(std::abs(frames[0].snr_db - sent.ebn0_db) < 1.5);
    }
}

TEST_CASE("signals side by side are all heard, the weak beside the strong")
{
    chance random(1);
    const std::vector<burst> sent{{random.bytes(60), 0.2, -3000, 0, 0, 45},
                                  {random.bytes(60), 0.3, 0},
                                  {random.bytes(60), 0.4, 6000}};
    const auto frames = receive(air_with(sent, random));
    REQUIRE(frames.size() == sent.size());
    for (size_t n = 0; n < sent.size(); ++n)
        CHECK(frames[n].data == sent[n].frame);
}

TEST_CASE("a steady tone, such as a receiver's DC spike, hides no signal")
{
    chance random(2);
    const double signal_power = dsp::from_db(burst{}.ebn0_db) * baud / rate_hz;
    for (double tone_hz : {0.0, 30.0, 310.0, -600.0, 800.0, -1100.0})
        for (double above_signal_db : {-3, 0, 6, 15, 30}) {
            CAPTURE(tone_hz);
            CAPTURE(above_signal_db);
            const burst sent{random.bytes(100), random.between(0.4, 0.6)};
            std::vector<sample> air(48'000);
            add(sent, air);
            random.add_noise(air, 1);
            const float size = std::sqrt(signal_power * dsp::from_db(above_signal_db));
            for (size_t n = 0; n < air.size(); ++n)
                air[n] += size * dsp::phasor(0.16 + tone_hz * n / rate_hz);
            const auto frames = receive(air);
            REQUIRE(frames.size() == 1);
            CHECK(frames[0].data == sent.frame);
        }
}

TEST_CASE("the lines of a run of one byte, not scrambled, are not taken for spurs")
{
    chance random(7);
    for (uint8_t byte : {0x00, 0x55, 0xff})
        for (double ebn0_db : {11, 20, 40}) {
            CAPTURE(byte);
            CAPTURE(ebn0_db);
            burst sent{random.bytes(16), 0.3, random.between(-300, 300), 0, 0, ebn0_db, false};
            sent.frame.resize(100, byte);
            const auto frames = receive(air_with({sent}, random), 5000, false);
            REQUIRE(frames.size() == 1);
            CHECK(frames[0].data == sent.frame);
        }
}

TEST_CASE("an unsteady carrier is followed")
{
    chance random(5);
    std::function<double(double)> shift_hz;
    SUBCASE("through the steps of a retuned receiver")
    {
        shift_hz = [](double time_s) { return 100 * std::floor(time_s / 0.37); };
    }
    SUBCASE("through a pass at 2.4 GHz")
    {
        shift_hz = [](double time_s) { return -700 * time_s; };
    }
    SUBCASE("through phase noise")
    {
        shift_hz = [&](double) { return 120 * random.gaussian(); }; // a line 4 Hz wide
    }
    std::vector<burst> sent;
    for (int n = 0; n < 5; ++n)
        sent.push_back({random.bytes(100), 1.0 * n});
    std::vector<sample> air = air_with(sent, random);
    double turns = 0;
    for (size_t n = 0; n < air.size(); ++n)
        air[n] *= dsp::phasor(turns += shift_hz(n / rate_hz) / rate_hz);
    CHECK(receive(air).size() == sent.size());
}

TEST_CASE("an echo is equalised, whatever its phase")
{
    chance random(8);
    for (size_t late_symbols : {1, 2})
        for (double turns : {0.0, 0.1, 0.25, 0.4, 0.5}) {
            CAPTURE(late_symbols);
            CAPTURE(turns);
            const burst sent{random.bytes(100), 0.3, 0, 0, 0, 10};
            std::vector<sample> air;
            add(sent, air);
            const auto late = static_cast<size_t>(late_symbols * rate_hz / baud);
            for (size_t n = air.size(); n-- > late;)
                air[n] += 0.5f * dsp::phasor(turns) * air[n - late];
            random.add_noise(air, 1);
            const auto frames = receive(air);
            REQUIRE(frames.size() == 1);
            CHECK(frames[0].data == sent.frame);
        }
}

TEST_CASE("clicks cost no frame")
{
    chance random(6);
    std::vector<sample> air = air_with({{random.bytes(100)}}, random);
    for (size_t n = 0; n < air.size(); n += 1000)
        air[n] += 200;
    CHECK(receive(air).size() == 1);
}

TEST_CASE("the result does not depend on the size of the calls")
{
    chance random(3);
    const auto air = air_with({{random.bytes(50)}}, random);
    const auto whole = receive(air, air.size()), cut = receive(air, 7);
    REQUIRE(whole.size() == 1);
    REQUIRE(cut.size() == 1);
    CHECK(whole[0].start_s == cut[0].start_s);
    CHECK(whole[0].snr_db == cut[0].snr_db);
}

TEST_CASE("silence and noise give no frame")
{
    std::vector<sample> air(200'000);
    CHECK(receive(air).empty());
    chance(4).add_noise(air, 1);
    CHECK(receive(air).empty());
}

TEST_CASE("impossible rates are refused")
{
    CHECK_THROWS(bpsk::demodulator(1000, 1200, true));
    CHECK_THROWS(bpsk::demodulator(NAN, 1200, true));
    CHECK_THROWS(bpsk::demodulator(48e3, 0, true));
    CHECK_THROWS(bpsk::modulator(48e3, 1200, 0.35, 24e3));
}
