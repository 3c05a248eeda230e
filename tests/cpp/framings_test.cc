// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_bits.h"
#include "fec/reed_solomon.h"
#include "framing/any.h"
#include "framing/packet_finder.h"

#include <doctest/doctest.h>

using namespace gr::skystation;
using namespace gr::skystation::framing;
using namespace gr::skystation::testing;

namespace {

//! Some framings put fields of their own into a payload's first 18 bytes.
bool holds(const frame& found, const bytes& payload)
{
    const auto tail = payload.begin() + (payload.size() > 18 ? 18 : payload.size() - 1);
    return std::search(found.data.begin(), found.data.end(), tail, payload.end()) !=
           found.data.end();
}

bytes any_payload(const scheme& framing, chance& random)
{
    const size_t most = std::min<size_t>(framing.most_bytes(), 1200),
                 least = framing.has_hdlc ? 15 : 1;
    const size_t sizes[] = {least, most, least + random.below(most - least)};
    return payload_for(framing, sizes[random.below(3)], random);
}

void check_round_trip(const scheme& framing, unsigned seed)
{
    chance random(seed);
    const std::vector<bytes> sent{any_payload(framing, random), any_payload(framing, random)};
    bits air = random.bytes(random.below(300), 2);
    fec::append(air, framing.burst(sent, 8, 1));
    const float polarity = seed % 2 ? -1e-3f : 40;
    const auto frames =
        deframe(finder_for({framing}), noisy(air, 14, random, polarity), random, 1 + seed / 2 % 2);
    REQUIRE(frames.size() == 2);
    CHECK((holds(frames[0], sent[0]) && holds(frames[1], sent[1])));
}

} // namespace

TEST_CASE("every built-in framing gives its payloads back once, in either polarity, however cut")
{
    for (const built_in& one : catalogue())
        for (unsigned seed = 0; seed < 12 && one.name != "custom"; ++seed) {
            CAPTURE(one.name);
            CAPTURE(seed);
            check_round_trip(scheme(one.name), seed);
        }
}

TEST_CASE("so does any description that is accepted")
{
    const std::map<std::string, std::vector<std::string>> choices{
        {"length_at", {"0", "1", "5"}},
        {"length_bytes", {"2"}},
        {"frame_size", {"40", "200"}},
        {"header_bytes", {"0", "7"}},
        {"crc", {"X.25", "CRC-32C"}},
        {"crc_order", {"little"}},
        {"reed_solomon", {"CCSDS", "DVB"}},
        {"rs_interleaving", {"3"}},
        {"scrambler", {"CCSDS", "PN9"}},
        {"bit_order", {"LSB"}},
        {"precoding", {"differential"}},
        {"convolutional", {"NASA-DSN", "CC11xx"}},
        {"line_code", {"NRZI", "G3RUH Manchester"}}};
    size_t accepted = 0;
    for (unsigned seed = 0; seed < 1000; ++seed) {
        chance random(seed);
        description keys{{"sync", "034776C7272895B0"}};
        std::string written;
        for (const auto& [key, values] : choices)
            if (random.below(2))
                written += key + "=" + (keys[key] = values[random.below(values.size())]) + " ";
        std::optional<scheme> framing;
        try {
            framing.emplace("custom", keys);
        } catch (const std::invalid_argument&) {
            continue;
        }
        CAPTURE(written);
        CAPTURE(seed);
        check_round_trip(*framing, seed);
        ++accepted;
    }
    CHECK(accepted > 200);
}

TEST_CASE("the search for any framing names the one that was sent")
{
    const std::map<std::string, std::string> heard_as{{"beesat9", "mobitex-nx"},
                                                      {"ao40-crc", "ao40"},
                                                      {"ao40-crc-short", "ao40-short"},
                                                      {"hades-d", "hades-r"},
                                                      {"fx25", "plain"}};
    for (const built_in& one : catalogue()) {
        if (one.name == "custom" || one.name == "unchecked" || one.name == "ccsds-uncoded")
            continue;
        CAPTURE(one.name);
        chance random(1);
        const scheme framing(one.name);
        const bytes payload =
            payload_for(framing, std::min<size_t>(framing.most_bytes(), 100), random);
        const auto frames =
            deframe(any_framing(), noisy(framing.burst({payload}, 16, 4), 14, random), random);
        REQUIRE(frames.size() == 1);
        CHECK(holds(frames[0], payload));
        CHECK((frames[0].framing == one.name || frames[0].framing == heard_as.at(one.name)));
    }
}

TEST_CASE("soft decisions decode half of the frames at these levels, more than hard ones, and none "
          "wrongly")
{
    struct link {
        std::string name;
        double snr_db;
    };
    for (const link& tried : {link{"ax100", 3.3},
                              {"usp", -1.4},
                              {"ccsds", -1.4},
                              {"ao40", -1.3},
                              {"il2p", 4.4},
                              {"ngham", 4.4}}) {
        CAPTURE(tried.name);
        chance random(2);
        const scheme framing(tried.name);
        const auto make = finder_for({framing});
        size_t from_soft = 0, from_hard = 0;
        for (int trial = 0; trial < 40; ++trial) {
            const bytes payload = random.bytes(90);
            llrs heard = noisy(framing.burst({payload}, 8, 4), tried.snr_db, random);
            for (size_t* count : {&from_soft, &from_hard}) {
                for (const frame& found : deframe(make, heard, random))
                    CHECK((++*count && holds(found, payload)));
                for (float& llr : heard)
                    llr = std::copysign(1.0f, llr);
            }
        }
        CHECK(from_soft >= 20);
        CHECK(from_soft >= from_hard + 4);
    }
}

TEST_CASE("a slip of the carrier's phase near the sync word gives no inverted frame")
{
    for (const char* name : {"ccsds", "ccsds-rs"}) {
        CAPTURE(name);
        chance random(7);
        const scheme framing(name);
        const bytes payload = random.bytes(223);
        const bits sent = framing.burst({payload}, 8, 4);
        // Under the inner code, 32 bits come before the sync word.
        const size_t block_start = 64 + (framing.name == "ccsds" ? 128 : 32);
        for (const finder_factory& make : {finder_for({framing}), any_framing()})
            for (int offset : {-7, 8, 20, 60, 120}) {
                CAPTURE(offset);
                llrs heard = noisy(sent, 10, random);
                REQUIRE(deframe(make, heard, random).size() == 1);
                std::transform(heard.begin() + block_start + offset, heard.end(),
                               heard.begin() + block_start + offset, std::negate<>());
                for (const frame& found : deframe(make, heard, random))
                    CHECK(found.data == payload);
            }
    }
}

TEST_CASE("a weak wrong bit under a CRC is repaired and marked")
{
    chance random(3);
    const scheme framing("geoscan");
    const bytes payload = random.bytes(64);
    llrs heard = noisy(framing.burst({payload}, 8, 1), 20, random);
    heard[300] *= -0.1f;
    const auto frames = deframe(finder_for({framing}), heard, random);
    REQUIRE(frames.size() == 1);
    CHECK((frames[0].data == payload && frames[0].checked == check::repaired &&
           frames[0].repaired_bits == 1));
}

TEST_CASE("the search does not take any transmitter's preamble for half of a sync word")
{
    const scheme framing("fossasat"); // 55551212
    chance random(1);
    const auto found_by = [&](const finder_factory& make, size_t sync_errors) {
        llrs heard = noisy(framing.burst({random.bytes(40)}, 8, 4), 20, random);
        for (size_t n = 0; n < sync_errors; ++n)
            heard[8 * 8 + 18 + 3 * n] *= -0.1f;
        return deframe(make, heard, random).size();
    };
    CHECK(found_by(any_framing(), 1) == 1);
    CHECK(found_by(any_framing(), 4) == 0);
    CHECK(found_by(finder_for({framing}), 4) == 1);
}

TEST_CASE("the search repairs only frames of a framing that it has heard whole twice")
{
    chance random(3);
    const bits sent = scheme("geoscan").burst({random.bytes(64)}, 8, 200);
    const llrs whole = noisy(sent, 20, random);
    llrs damaged = whole, heard;
    damaged[300] *= -0.1f;
    for (const llrs& burst : {damaged, whole, damaged, whole, damaged})
        fec::append(heard, burst);
    const auto frames = deframe(any_framing(), heard, random);
    REQUIRE(frames.size() == 3);
    CHECK((frames[1].checked == check::clean && frames[2].checked == check::repaired));
}

TEST_CASE("the search takes no new framing from bits too weak to have come without an error")
{
    chance random(3);
    const scheme framing("geoscan");
    llrs heard = noisy(framing.burst({random.bytes(64)}, 8, 4), 20, random);
    for (size_t n = 100; n < 600; n += 10)
        heard[n] *= 0.01f;
    CHECK(deframe(any_framing(), heard, random).empty());
    CHECK(deframe(finder_for({framing}), heard, random).size() == 1);
}

TEST_CASE("a length that is too long gives no frame, whatever byte is heard last")
{
    const scheme framing("ax100");
    chance random(5);
    const bytes payload = random.bytes(100);
    bytes longer = payload; // as if the parity and 10 zeros were its own
    fec::append(longer, fec::reed_solomon(fec::reed_solomon::ccsds, 32).parity_of(payload));
    longer.resize(110);
    llrs heard = noisy(framing.burst({longer}, 8, 0), 20, random);
    CHECK(deframe(finder_for({framing}), heard, random).size() == 1);
    for (size_t n = heard.size() - 80; n < heard.size() - 8; n += 8)
        heard[n] *= -1;
    CHECK(deframe(finder_for({framing}), heard, random).empty());
}

TEST_CASE("a chance sync word some bytes from the true one gives no shifted CCSDS frame")
{
    const scheme framing("ccsds-rs");
    for (int shift_bytes : {-9, -5, 5, 9}) {
        CAPTURE(shift_bytes);
        chance random(4);
        const bytes payload = random.bytes(223);
        llrs heard = noisy(framing.burst({payload}, 20, 20), 20, random);
        const auto sync = heard.begin() + 8 * 20, rival = sync + 8 * shift_bytes;
        std::copy_n(sync, 32, rival);
        rival[7] *= -0.1f;
        for (const finder_factory& make : {finder_for({framing}), any_framing()}) {
            const auto frames = deframe(make, heard, random);
            REQUIRE(frames.size() == 1);
            CHECK(frames[0].data == payload);
        }
    }
}

TEST_CASE("a doubtful correction of Mobitex's control bytes, which no CRC covers, is a repair")
{
    const scheme framing("mobitex");
    chance random(2);
    const bits sent = framing.burst({random.bytes(36)}, 8, 4);
    const auto check_with = [&](std::vector<float> scales) {
        llrs heard = noisy(sent, 40, random);
        for (size_t n = 0; n < scales.size(); ++n)
            heard[8 * 8 + 16 + n] *= scales[n];
        return deframe(finder_for({framing}), heard, random).at(0).checked;
    };
    CHECK(check_with({}) == check::clean);
    CHECK(check_with({-0.1f}) == check::corrected);
    CHECK(check_with({-1, 0.3f, 0.3f}) == check::repaired);
}

TEST_CASE("a code completes a frame that the signal's end cut short")
{
    chance random(4);
    const scheme framing("ax100");
    const bytes payload = random.bytes(100);
    llrs heard = noisy(framing.burst({payload}, 8, 0), 14, random);
    heard.resize(heard.size() - 8 * 22); // beyond the code, but for erasures
    const auto frames = deframe(finder_for({framing}), heard, random);
    REQUIRE(frames.size() == 1);
    CHECK((frames[0].data == payload && frames[0].checked == check::corrected));
}

TEST_CASE("a true sync word followed by silence, a carrier, a tone or NaN gives no frame")
{
    chance random(5);
    const std::vector<llrs> periods{
        {0}, {1}, {-1}, {1, -1}, {1, 1, -1}, {1, 1, -1, -1}, {1, 1, 1, -1, -1}, {NAN}};
    for (const built_in& one : catalogue())
        for (size_t n = 0; n < periods.size() && one.name != "custom"; ++n) {
            CAPTURE(one.name);
            CAPTURE(n);
            const scheme framing(one.name);
            bits start = framing.preamble_of(8);
            fec::append(start, framing.sync_bits());
            llrs heard = noisy(start, 20, random);
            while (heard.size() < 5000)
                fec::append(heard, periods[n]);
            for (const frame& found : deframe(finder_for({framing}), heard, random))
                CHECK(found.checked == check::unchecked);
            if (one.name.rfind("ccsds", 0) == 0)
                CHECK(deframe(any_framing(), heard, random).empty());
        }
}

TEST_CASE("in random bits the search finds nothing, and holds few of them")
{
    chance random(6);
    CHECK(deframe(any_framing(), noisy(random.bytes(300'000, 2), 10, random), random).empty());

    packet_finder finder(
        std::make_shared<search_plan>(std::vector{scheme("ao40"), scheme("lucky7")}, false));
    findings found;
    for (int run = 0; run < 300; ++run) {
        finder.push({noisy(random.bytes(1000, 2), 0, random), 0, true, false, run * 1.0, 1e-3},
                    found);
        CHECK(finder.held_bits() < 16'000);
    }
}
