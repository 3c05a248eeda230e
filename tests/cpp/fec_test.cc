// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/convolutional.h"
#include "fec/crc.h"
#include "fec/reed_solomon.h"
#include "fec/short_code.h"
#include "fec/whitening.h"
#include "signals.h"

#include <doctest/doctest.h>
#include <numeric>

using namespace gr::skystation;
using namespace gr::skystation::fec;
using testing::chance;

TEST_CASE("the CRCs have their catalogued check values")
{
    const auto check = [](const crc& of) {
        return of(reinterpret_cast<const uint8_t*>("123456789"), 9);
    };
    CHECK(check(crc_x25) == 0x906e);
    CHECK(check(crc_ccitt_false) == 0x29b1);
    CHECK(check(crc_xmodem) == 0x31c3);
    CHECK(check(crc_sx12xx) == 0x1a33);
    CHECK(check(crc_cc11xx) == 0xaee7);
    CHECK(check(crc_arc) == 0xbb3d);
    CHECK(check(crc_32) == 0xcbf43926);
    CHECK(check(crc_32c) == 0xe3069283);
}

TEST_CASE("the whitening sequences begin as published")
{
    const auto start = [](const whitening& sequence) {
        bits zeros(32);
        sequence.apply(zeros);
        return word_of(zeros.data(), 32);
    };
    CHECK(start(ccsds_whitening) == 0xff480ec0);
    CHECK(start(pn9_whitening) == 0xffe11d9a);
    CHECK(start(pn9_msb_whitening) == 0xff87b859);
    CHECK(start(si4463_whitening) == 0x87b859b7);
    CHECK(start(grizu_whitening) == 0x0088c8ea);
    CHECK(start(mobitex_whitening) == 0xff83df17);
}

TEST_CASE("the short codes have their published words, and Golay's corrects any three errors")
{
    CHECK(golay.encode(0x0ff) == 0x2150ff);
    unsigned nibble = 0;
    for (unsigned word : {0x00, 0x71, 0x62, 0x13, 0x54, 0x25, 0x36, 0x47, 0x38, 0x49, 0x5a, 0x2b,
                          0x6c, 0x1d, 0x0e, 0x7f})
        CHECK(il2p_hamming.encode(nibble++) == word);
    chance random(1);
    for (int trial = 0; trial < 200; ++trial) {
        const unsigned value = random.below(4096);
        llrs heard;
        for (int bit = 23; bit >= 0; --bit)
            heard.push_back(golay.encode(value) >> bit & 1 ? 1 : -1);
        for (int error = 0; error < 3; ++error)
            heard[random.below(24)] *= -1;
        CHECK(golay.decode(heard.data()) == value);
    }
}

TEST_CASE("Reed-Solomon corrects up to its bound, and never gives a word outside the code")
{
    using code = reed_solomon;
    const bytes parity = code(code::ccsds, 32).parity_of({1});
    CHECK(bytes(parity.begin(), parity.begin() + 4) == bytes{0x5b, 0x7f, 0x56, 0x10});

    const code::family families[] = {code::ccsds, code::ccsds_dual, code::dvb, code::rscode,
                                     code::fx25};
    for (unsigned seed = 0; seed < 1000; ++seed) {
        CAPTURE(seed);
        chance random(seed);
        const size_t parity_bytes = 2 + random.below(seed % 2 ? 63 : 6);
        const code rs(families[seed % 5], parity_bytes);
        bytes sent = random.bytes(1 + random.below(255 - parity_bytes));
        append(sent, rs.parity_of(sent));
        std::vector<size_t> places(sent.size());
        std::iota(places.begin(), places.end(), 0);
        std::shuffle(places.begin(), places.end(), std::mt19937(seed));
        const size_t erased = random.below(parity_bytes + 1), is_beyond = seed % 3 == 0;
        const size_t errors = (parity_bytes - erased) / 2 + is_beyond;
        bytes word = sent;
        for (size_t n = 0; n < erased + errors; ++n)
            word[places[n]] ^= n < erased ? random.below(256) : 1 + random.below(255);

        const auto found =
            rs.correct(word, rs.syndromes_of(word), {places.begin(), places.begin() + erased});
        if (!is_beyond)
            CHECK((found == errors && word == sent));
        else if (found)
            CHECK(rs.syndromes_of(word) == code::syndromes{});
    }
}

TEST_CASE("the convolutional decoder has the textbook error rate, and doubts its errors")
{
    chance random(1);
    const bits data = random.bytes(100'000, 2);
    llrs heard;
    for (uint8_t bit : ccsds_code.encode(data, 0x2b)) // Eb/N0 is 2 dB
        heard.push_back(2.0f * bit - 1 + 0.794f * random.gaussian());
    const llrs soft = ccsds_code.decode(heard, 0x2b);
    double errors = 0, wrong_sum = 0, sum = 0;
    for (size_t n = 0; n < data.size(); ++n) {
        const bool is_wrong = (soft[n] > 0) != data[n];
        errors += is_wrong;
        wrong_sum += is_wrong * std::abs(soft[n]);
        sum += std::abs(soft[n]);
    }
    CHECK(errors / data.size() > 4e-3);
    CHECK(errors / data.size() < 8e-3);
    CHECK(wrong_sum / errors < 0.3 * sum / data.size());
}
