// SPDX-License-Identifier: GPL-3.0-or-later
// One stretch of bits has one explanation.
#include "channel_bits.h"
#include "framing/any.h"
#include "framing/stages.h"

#include <doctest/doctest.h>

using namespace gr::skystation;
using namespace gr::skystation::testing;

namespace {

bytes starting_with(const std::string& start, chance& random, int shift = 0)
{
    bytes data = random.bytes(223);
    std::transform(start.begin(), start.end(), data.begin(),
                   [=](char one) { return one << shift; });
    return data;
}

bytes with_crc(chance& random)
{
    return trailing_crc{fec::crc_ccitt_false}.appended_to(random.bytes(221));
}

} // namespace

TEST_CASE("the contents of one frame settle the randomiser for the whole signal")
{
    chance random(1);
    for (const char* name : {"ccsds", "ccsds-rs", "ax100"})
        for (const char* scrambler : {"CCSDS", "none"})
            for (const bytes& first :
                 {starting_with("CQ    pN0CALLq", random, 1),
                  starting_with(std::string(8, 0), random),
                  starting_with("Hello from orbit, and all is well here", random)})
                for (const finder_factory& make : {any_framing(), finder_for({scheme(name)})}) {
                    CAPTURE(name);
                    CAPTURE(scrambler);
                    const std::vector<bytes> sent{first, random.bytes(223), random.bytes(223)};
                    const bits air = scheme(name, {{"scrambler", scrambler}}).burst(sent, 8, 8);
                    const auto frames = deframe(make, noisy(air, 14, random), random, 2);
                    REQUIRE(frames.size() == sent.size());
                    for (size_t n = 0; n < sent.size(); ++n) {
                        CHECK((frames[n].data == sent[n] && frames[n].checked == check::clean));
                        CHECK(frames[n].options.count("scrambler") == (scrambler[0] == 'n'));
                    }
                }
}

TEST_CASE("frames that cannot show their randomiser are unchecked, until their CRCs do")
{
    chance random(2);
    for (const char* scrambler : {"CCSDS", "none"}) {
        std::vector<bytes> sent;
        for (int n = 0; n < 30; ++n)
            sent.push_back(n < 20 ? random.bytes(223) : with_crc(random));
        const bits air = scheme("ccsds-rs", {{"scrambler", scrambler}}).burst(sent, 8, 8);
        const auto frames = deframe(any_framing(), noisy(air, 14, random), random, 3);
        REQUIRE(frames.size() == sent.size());
        for (size_t n = 0; n < sent.size(); ++n)
            CHECK(
                (frames[n].checked == check::unchecked || (n >= 20 && frames[n].data == sent[n])));
        CHECK(frames[23].checked == check::clean);
    }
}

TEST_CASE("a code word that begins some bytes after the sync word gives no wrong frame")
{
    const fec::reed_solomon code(fec::reed_solomon::ccsds_dual, 32);
    for (size_t data_bytes : {223, 100})
        for (size_t lead_bytes : {1, 3}) {
            CAPTURE(data_bytes);
            CAPTURE(lead_bytes);
            chance random(3);
            std::vector<bytes> blocks;
            for (int n = 0; n < 400; ++n) {
                bytes& block = blocks.emplace_back(lead_bytes, 0x55);
                const bytes data = random.bytes(data_bytes);
                fec::append(block, data);
                fec::append(block, code.parity_of(data));
            }
            const scheme sender("ccsds-uncoded",
                                {{"frame_size", std::to_string(blocks[0].size())}});
            const llrs heard = noisy(sender.burst(blocks, 8, 8), 8, random);
            CHECK(deframe(any_framing(), heard, random).empty());
            CHECK(deframe(finder_for({scheme("ccsds-rs")}), heard, random).empty());
        }
}

TEST_CASE("weak errors in a code word's first bytes are still corrected")
{
    chance random(4);
    const bytes payload = starting_with(std::string(8, 1), random);
    llrs heard = noisy(scheme("ccsds-rs").burst({payload}, 8, 8), 14, random);
    for (size_t n = 96; n < 96 + 40; n += 3)
        heard[n] *= -0.3f;
    const auto frames = deframe(any_framing(), heard, random);
    REQUIRE(frames.size() == 1);
    CHECK((frames[0].data == payload && frames[0].checked == check::corrected));
}

TEST_CASE("a slip of the phase behind a header gives no inverted frame")
{
    chance random(8);
    for (const auto& [name, header_end] : {std::pair{"usp", 64 + 128}, {"ax100", 64 + 56}})
        for (int offset : {-6, 0, 8, 20, 60}) {
            const scheme framing(name);
            if (offset == 0 && framing.name != "usp")
                continue; // Only USP's contents can show that one.
            CAPTURE(framing.name);
            CAPTURE(offset);
            const bytes payload = random.bytes(framing.most_bytes());
            llrs heard = noisy(framing.burst({payload}, 8, 8), 12, random);
            const auto slip = heard.begin() + header_end + offset;
            std::transform(slip, heard.end(), slip, std::negate<>());
            for (const frame& found : deframe(finder_for({framing}), heard, random))
                CHECK(found.data == payload);
        }
}

TEST_CASE("an AX100 burst that also passes GEOSCAN's CRC is one AX100 frame")
{
    const scheme ax100("ax100");
    chance random(5);
    bytes payload = random.bytes(200);
    // GEOSCAN's CRC lies where the payload's bytes 61 and 62 do.
    bits air = ax100.burst({payload}, 8, 8), block(air.begin() + 96, air.begin() + 96 + 8 * 66);
    fec::pn9_whitening.apply(block);
    const bytes seen = fec::pack(block);
    const unsigned crc = fec::crc_cc11xx(seen.data(), 64);
    payload[61] ^= seen[64] ^ crc >> 8;
    payload[62] ^= seen[65] ^ (crc & 0xff);
    const llrs heard = noisy(ax100.burst({payload}, 8, 8), 20, random);
    REQUIRE(deframe(finder_for({scheme("geoscan")}), heard, random).size() == 1);
    for (int trial = 0; trial < 20; ++trial) {
        const auto frames = deframe(any_framing(), heard, random, 1 + trial % 2);
        REQUIRE(frames.size() == 1);
        CHECK((frames[0].framing == "ax100" && frames[0].data == payload));
    }
}

TEST_CASE("the search finds AX100 without its randomiser")
{
    chance random(6);
    const bytes payload = random.bytes(60);
    const bits air = scheme("ax100", {{"scrambler", "none"}}).burst({payload}, 8, 8);
    const auto frames = deframe(any_framing(), noisy(air, 8, random), random);
    REQUIRE(frames.size() == 1);
    CHECK((frames[0].data == payload && frames[0].options.at("scrambler") == "none"));
}

TEST_CASE("a whitening sequence is no frame, at any multiple of its rate")
{
    chance random(7);
    const scheme framing("ccsds-rs");
    for (size_t repeats : {1, 2, 3, 4, 8}) {
        CAPTURE(repeats);
        bits sequence(3000), air = framing.preamble_of(8);
        fec::ccsds_whitening.apply(sequence);
        fec::append(air, framing.sync_bits());
        for (size_t n = 0; n < 20'000; ++n)
            air.push_back(sequence[(n / repeats + 11) % 255]);
        CHECK(deframe(any_framing(), noisy(air, 14, random), random).empty());
    }
}

TEST_CASE("a code word that ends in a zero keeps its length")
{
    const fec::reed_solomon code(fec::reed_solomon::ccsds_dual, 32);
    for (const char* name : {"ccsds", "ccsds-rs"})
        for (size_t data_bytes : {223, 100}) {
            CAPTURE(name);
            CAPTURE(data_bytes);
            chance random(data_bytes);
            std::vector<bytes> sent;
            while (sent.size() < 3) {
                bytes data = starting_with("Hello from orbit, and all is well here", random);
                data.resize(data_bytes);
                if (code.parity_of(data).back() == 0)
                    sent.push_back(data);
            }
            const bits air =
                scheme(name, {{"frame_size", std::to_string(data_bytes)}}).burst(sent, 8, 8);
            const auto frames = deframe(any_framing(), noisy(air, 14, random), random, 2);
            REQUIRE(frames.size() == sent.size());
            for (size_t n = 0; n < sent.size(); ++n)
                CHECK(frames[n].data == sent[n]);
        }
}
