// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/hdlc_finder.h"
#include "framing/scheme.h"
#include "modems/hf/demodulator.h"
#include "modems/hf/watterson.h"
#include "modems/modulator.h"
#include "signals.h"

#include <doctest/doctest.h>

using namespace gr::skystation;
using namespace gr::skystation::testing;

namespace {

std::vector<sample> burst_of(const framing::bytes& frame, double rate_hz, double baud)
{
    const fec::bits bits = framing::scheme("g3ruh").burst({frame}, 64, 4);
    std::vector<sample> samples;
    bpsk::modulator modulator(rate_hz, baud, hf::rolloff, 0);
    modulator.push(bits.data(), bits.size(), samples);
    modulator.finish(samples);
    return samples;
}

std::vector<framing::frame> hear(const std::vector<sample>& samples, double rate_hz, double baud,
                                 chance& random)
{
    hf::demodulator demodulator(rate_hz, baud, 0, random.between(0, baud));
    std::vector<dsp::soft_run> runs;
    random.in_pieces(samples.size(), 3000, [&](size_t first, size_t count) {
        demodulator.push(&samples[first], count, runs);
    });
    demodulator.flush(runs);
    framing::deframer deframer(framing::hdlc(true), 0);
    std::vector<framing::frame> frames;
    for (const dsp::soft_run& run : runs) {
        CHECK(std::all_of(run.bits.begin(), run.bits.end(),
                          [](float bit) { return std::isfinite(bit); }));
        deframer.push(run, frames);
    }
    return frames;
}

} // namespace

TEST_CASE("a frame with an echo is heard at any baud rate and sample rate")
{
    chance random(1);
    for (int trial = 0; trial < 100; ++trial) {
        const double baud = 30 * std::pow(1000, random.between(0, 1));
        const double rate_hz = std::max(300.0, baud * random.between(2, 20));
        CAPTURE(baud);
        CAPTURE(rate_hz);
        const framing::bytes frame = random.bytes(40);
        std::vector<sample> samples = burst_of(frame, rate_hz, baud);
        samples.resize(samples.size() + static_cast<size_t>(0.002 * rate_hz));
        hf::watterson path(rate_hz, trial);
        path.set_paths(random.between(0, 0.002), 0.001);
        path.set_noise(0.003);
        path.pass(samples.data(), samples.data(), samples.size());
        const auto frames = hear(samples, rate_hz, baud, random);
        REQUIRE(frames.size() == 1);
        CHECK(frames[0].data == frame);
    }
}

TEST_CASE("silence, carriers and clicks of any level give finite bits and no frame")
{
    chance random(2);
    for (int trial = 0; trial < 30; ++trial) {
        std::vector<sample> samples(random.below(30'000));
        random.in_pieces(samples.size(), trial % 2 ? 50 : 9000, [&](size_t first, size_t count) {
            const auto level =
                static_cast<float>(random.below(2) * std::pow(10, random.between(-25, 10)));
            const double cycles = random.below(2) * random.between(-0.1, 0.1);
            for (size_t n = 0; n < count; ++n)
                samples[first + n] = level * dsp::phasor(cycles * n);
        });
        CHECK(hear(samples, 30'000, 200e3 / 30, random).empty());
    }
}
