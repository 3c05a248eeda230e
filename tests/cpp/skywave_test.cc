// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/hf/mimo_watterson.h"
#include "modems/skywave/modulator.h"
#include "modems/skywave/receiver.h"
#include "signals.h"

#include <doctest/doctest.h>

using namespace gr::skystation;
using skywave::bytes;
using skywave::scheme;
using testing::chance;
using streams = std::vector<skywave::signal>;
using frames = std::vector<bytes>;

namespace {

constexpr double rate_hz = 8000;

//! From a transmitter that is 40 Hz and 50 ppm out.
streams burst(const frames& sent, int gear, scheme sending)
{
    skywave::modulator modulator(rate_hz * 1.00005, 40, skywave::pack(sent, gear, sending), 0.05);
    streams all(sending == scheme::one_antenna ? 1 : 2);
    while (!modulator.has_ended()) {
        const streams next = modulator.next();
        for (size_t n = 0; n < all.size(); ++n)
            all[n].insert(all[n].end(), next[n].begin(), next[n].end());
    }
    return all;
}

//! Two paths, whose delay is no whole number of symbols.
streams faded(const streams& sent, size_t antennas, double snr_db, unsigned seed)
{
    const size_t count = sent[0].size();
    double power = 0;
    for (dsp::sample value : sent[0])
        power += std::norm(value) / count;
    hf::mimo_watterson path(rate_hz, seed);
    path.set_paths(2.3e-3, 1.5);
    path.set_noise(std::sqrt(power * rate_hz / 3000 / dsp::from_db(snr_db)));
    streams heard(antennas, skywave::signal(count));
    std::vector<const dsp::sample*> inputs;
    std::vector<dsp::sample*> outputs;
    for (const auto& each : sent)
        inputs.push_back(each.data());
    for (auto& each : heard)
        outputs.push_back(each.data());
    path.pass(inputs, outputs, count);
    return heard;
}

frames received(const streams& samples, chance& random)
{
    skywave::receiver receiver(rate_hz, 0, 250, samples.size());
    std::vector<skywave::heard_block> blocks;
    random.in_pieces(samples[0].size(), 3000, [&](size_t first, size_t count) {
        const dsp::sample* antennas[] = {&samples.front()[first], &samples.back()[first]};
        receiver.push(antennas, count, blocks);
    });
    receiver.flush(blocks);
    frames heard;
    for (const auto& block : blocks)
        heard.insert(heard.end(), block.frames.begin(), block.frames.end());
    return heard;
}

} // namespace

TEST_CASE("the turbo code corrects at 1.2 dB from capacity, with a fifth of its bits wrong")
{
    chance random(1);
    const fec::turbo_code code(2000, 6016);
    const auto data = random.bytes(2000, 2);
    const float deviation = std::sqrt(1.5 / dsp::from_db(0.7));
    std::vector<float> odds;
    for (uint8_t bit : code.encode(data))
        odds.push_back(
            std::exp(2 * (2 * bit - 1 + deviation * random.gaussian()) / deviation / deviation));
    fec::turbo_decoder decoder(code);
    CHECK(decoder.data(odds) != data);
    for (int iteration = 0; iteration < 12; ++iteration)
        decoder.iterate(odds);
    CHECK(decoder.data(odds) == data);
}

TEST_CASE("a lost block costs only the frames that it holds a part of")
{
    chance random(2);
    for (int trial = 0; trial < 200; ++trial) {
        frames sent(1 + random.below(12));
        for (bytes& frame : sent)
            frame = random.bytes(8 + random.below(random.below(3) ? 300 : 4088));
        const auto blocks = skywave::pack(sent, 1 + random.below(5), scheme(random.below(3)));
        const size_t lost = random.below(2 * blocks.size());
        skywave::unpacker unpacker;
        frames heard;
        for (size_t n = 0; n < blocks.size(); ++n) {
            REQUIRE(blocks[n].kind.slots <= skywave::most_slots);
            bytes payload = blocks[n].payload;
            payload.resize(blocks[n].kind.payload_bytes());
            for (const bytes& frame :
                 n == lost ? frames() : unpacker.unpack(payload, n != lost + 1))
                heard.push_back(frame);
        }
        CHECK((heard == sent) == (lost >= blocks.size()));
        for (const bytes& frame : heard)
            CHECK(std::count(sent.begin(), sent.end(), frame) == 1);
    }
}

TEST_CASE("every gear and scheme gets through fading, however the samples are cut")
{
    chance random(3);
    for (int gear = 1; gear <= 5; ++gear)
        for (scheme sending : {scheme::one_antenna, scheme::alamouti, scheme::two_streams}) {
            CAPTURE(gear);
            CAPTURE(static_cast<int>(sending));
            const frames sent{random.bytes(30 * gear * gear), random.bytes(17)};
            const size_t antennas = sending == scheme::two_streams ? 2 : 1 + gear % 2;
            const streams heard = faded(burst(sent, gear, sending), antennas, 4.5 * gear - 3, gear);
            CHECK(received(heard, random) == sent);
        }
}

TEST_CASE("a second antenna that is dead, or the same as the first, does no harm")
{
    chance random(4);
    const frames sent{random.bytes(200)};
    const auto one = faded(burst(sent, 3, scheme::one_antenna), 1, 12, 4)[0];
    const skywave::signal dead(one.size());
    for (const streams& pair : {streams{one, dead}, streams{dead, one}, streams{one, one}})
        CHECK(received(pair, random) == sent);
}

TEST_CASE("two antennas cancel noise that both hear, 20 dB above the signal")
{
    chance random(6);
    const frames sent{random.bytes(250)};
    streams heard = faded(burst(sent, 2, scheme::one_antenna), 2, 10, 6);
    for (size_t n = 0; n < heard[0].size(); ++n) {
        const dsp::sample noise = 7.8f * dsp::sample(random.gaussian(), random.gaussian());
        heard[0][n] += noise;
        heard[1][n] += noise * dsp::sample(0.3f, -0.8f);
    }
    CHECK(received(heard, random) == sent);
}

TEST_CASE("noise gives no block and no carrier")
{
    chance random(7);
    skywave::receiver receiver(rate_hz, 0, 250);
    std::vector<skywave::heard_block> blocks;
    for (int step = 0; step < 100; ++step) {
        skywave::signal noise(1600);
        random.add_noise(noise, 1);
        const dsp::sample* antenna = noise.data();
        receiver.push(&antenna, noise.size(), blocks);
        CHECK(!receiver.signal_present());
    }
    CHECK(blocks.empty());
}

TEST_CASE("the code makes up for a static crash, and for a recording that ends too soon")
{
    chance random(5);
    const frames sent{random.bytes(250)};
    streams heard = faded(burst(sent, 2, scheme::one_antenna), 1, 10, 5);
    for (size_t n = 6000; n < 8000; ++n)
        heard[0][n] += 10.0f * dsp::sample(random.gaussian(), random.gaussian());
    heard[0].resize(heard[0].size() - 2000);
    CHECK(received(heard, random) == sent);
}
