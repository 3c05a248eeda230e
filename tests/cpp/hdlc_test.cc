// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/crc.h"
#include "framing/hdlc_finder.h"
#include "framing/scheme.h"
#include "signals.h"

#include <doctest/doctest.h>

using namespace gr::skystation;
using namespace gr::skystation::testing;
using framing::bytes;

namespace {

using frame_list = std::vector<bytes>;

constexpr size_t lead_flags = 8;

bytes addressed_frame(chance& random, size_t payload_bytes)
{
    bytes frame;
    for (char letter : std::string("CQ    0N0CALL0"))
        frame.push_back(letter << 1);
    frame.back() |= 1;
    frame.insert(frame.end(), {0x03, 0xf0});
    for (uint8_t value : random.bytes(payload_bytes))
        frame.push_back(value % 4 ? value : value % 8 ? 0xff : 0x7e); // much to stuff
    return frame;
}

bytes burst_of(const frame_list& frames, bool scrambled, size_t tail_flags = 1)
{
    // The scheme's own bursts have two flags between frames, and refuse frames that are too long.
    const framing::scheme hdlc(scrambled ? "g3ruh" : "plain");
    fec::bits sent = hdlc.preamble_of(lead_flags - 1);
    for (const bytes& frame : frames) {
        fec::append(sent, hdlc.preamble_of(1));
        fec::append(sent, framing::stuffed(frame));
    }
    fec::append(sent, hdlc.preamble_of(tail_flags));
    return hdlc.line_code.encode(sent);
}

dsp::soft_run softened(const bytes& bits, chance& random, float noise = 0.1f)
{
    dsp::soft_run run;
    run.bit_s = 1e-3;
    for (uint8_t bit : bits)
        run.bits.push_back((bit ? 1 : -1) + noise * random.gaussian());
    return run;
}

std::vector<framing::frame> deframe(const dsp::soft_run& run, bool scrambled, size_t patterns = 16)
{
    std::vector<framing::frame> frames;
    framing::deframer(framing::hdlc(scrambled), patterns).push(run, frames);
    return frames;
}

frame_list data_of(const std::vector<framing::frame>& frames)
{
    frame_list data;
    for (const framing::frame& frame : frames)
        data.push_back(frame.data);
    return data;
}

} // namespace

TEST_CASE("the FCS has CRC-16/X.25's check value")
{
    CHECK(fec::crc_x25(reinterpret_cast<const uint8_t*>("123456789"), 9) == 0x906e);
}

TEST_CASE("any frames come back by their last flag, in either polarity, however they are cut")
{
    for (unsigned seed = 0; seed < 100; ++seed) {
        CAPTURE(seed);
        chance random(seed);
        const bool scrambled = seed & 1;
        frame_list sent(1 + random.below(4));
        for (bytes& frame : sent)
            frame = random.below(2) ? addressed_frame(random, random.below(300))
                                    : random.bytes(framing::min_frame_bytes + random.below(300));
        sent.push_back(sent.back()); // sent twice, so heard twice
        bytes bits = random.bytes(random.below(500), 2);
        for (uint8_t bit : burst_of(sent, scrambled))
            bits.push_back(bit ^ (seed >> 1 & 1));

        framing::deframer hard(framing::hdlc(scrambled)), soft(framing::hdlc(scrambled));
        std::vector<framing::frame> from_hard, from_soft;
        random.in_pieces(bits.size(), 1 + random.below(200), [&](size_t at, size_t count) {
            hard.push(&bits[at], count, 1e-3, from_hard);
            dsp::soft_run run = softened({&bits[at], &bits[at] + count}, random);
            run.start_s = at * run.bit_s;
            soft.push(run, from_soft);
        });
        CHECK(data_of(from_hard) == sent);
        CHECK(data_of(from_soft) == sent);
    }
}

TEST_CASE("frames outside the limits of size are dropped, and the next is kept")
{
    chance random(1);
    const bytes longest(framing::max_frame_bytes, 0xff), next = addressed_frame(random, 5);
    const bytes bits = burst_of({random.bytes(framing::min_frame_bytes - 1), longest,
                                 bytes(framing::max_frame_bytes + 1, 0), next},
                                true);
    CHECK(data_of(deframe(softened(bits, random), true)) == frame_list({longest, next}));
}

TEST_CASE("a finder holds few bits in noise, yet enough for the longest frame")
{
    chance random(9);
    framing::hdlc_finder finder({true});
    framing::findings found;
    const auto most_held_over = [&](const bytes& bits) {
        size_t most = 0;
        random.in_pieces(bits.size(), 128, [&](size_t at, size_t count) {
            finder.push(softened(bytes(&bits[at], &bits[at] + count), random), found);
            most = std::max(most, finder.held_bits());
        });
        return most;
    };
    CHECK(most_held_over(random.bytes(100'000, 2)) < 5000);
    CHECK(most_held_over(bytes(200'000, 1)) < framing::max_frame_bits + 2000);
    const bytes longest(framing::max_frame_bytes, 0xff);
    most_held_over(burst_of({longest}, true));
    CHECK(found.list.back().heard.data == longest);
}

TEST_CASE("weak wrong bits are repaired and counted, unless repair is off")
{
    for (unsigned seed = 0; seed < 100; ++seed) {
        CAPTURE(seed);
        chance random(seed);
        const bool scrambled = seed & 1;
        const size_t errors = 1 + seed / 2 % 2;
        const bytes frame = addressed_frame(random, 80);
        dsp::soft_run run = softened(burst_of({frame}, scrambled, 4), random);
        for (size_t n = 0; n < errors; ++n)
            run.bits[8 * lead_flags + 350 * n + random.below(300)] *= -0.05f;

        const auto frames = deframe(run, scrambled);
        REQUIRE(data_of(frames) == frame_list({frame}));
        CHECK(frames[0].checked == framing::check::repaired);
        CHECK(frames[0].repaired_bits == errors);
        CHECK(deframe(run, scrambled, 0).empty());
    }
}

TEST_CASE("a frame after a lone flag is repaired wherever the error lies, its call signs included")
{
    chance random(5);
    const bytes frame = addressed_frame(random, 40);
    for (bool scrambled : {false, true}) {
        bytes bits = framing::scheme(scrambled ? "g3ruh" : "plain").burst({frame}, 4, 4);
        size_t repaired = 0;
        for (size_t place = 32; place < 32 + 100; ++place) {
            dsp::soft_run run = softened(bits, random);
            run.bits[place] *= -0.05f;
            run.bits[3] *= -1; // spoils the flags before the last
            run.bits[scrambled ? 1 : 19] *= -1;
            repaired += data_of(deframe(run, scrambled)) == frame_list{frame};
        }
        CHECK(repaired >= 90);
    }
}

TEST_CASE("a transmission that two detectors hear is reported once")
{
    chance random(2);
    const bytes frame = addressed_frame(random, 30);
    framing::deframer deframer(framing::hdlc(true));
    std::vector<framing::frame> frames;
    for (int detector : {0, 1}) {
        dsp::soft_run run = softened(burst_of({frame}, true), random);
        run.detector = detector;
        deframer.push(run, frames);
    }
    CHECK(data_of(frames) == frame_list({frame}));
}

TEST_CASE("a sender may leave out the zero after an FCS that ends in five ones")
{
    chance random(4);
    const framing::scheme hdlc("plain");
    for (int found = 0; found < 5;) {
        const bytes frame = addressed_frame(random, 30);
        if (fec::crc_x25(frame.data(), frame.size()) >> 10 != 0b111110)
            continue;
        ++found;
        fec::bits sent = hdlc.preamble_of(4);
        fec::append(sent, framing::stuffed(frame));
        sent.pop_back();
        fec::append(sent, hdlc.preamble_of(1));
        CHECK(data_of(deframe(softened(hdlc.line_code.encode(sent), random), false, 0)) ==
              frame_list{frame});
    }
}

TEST_CASE("noise, silence and NaN give no frame")
{
    chance random(3);
    dsp::soft_run run = softened(bytes(1'000'000), random, 1000);
    std::fill_n(&run.bits[1000], 50'000, 0);
    for (int n = 0; n < 5000; ++n)
        run.bits[random.below(run.bits.size())] = n % 2 ? NAN : INFINITY;
    CHECK(deframe(run, true).empty());
    CHECK(deframe(run, false).empty());
}
