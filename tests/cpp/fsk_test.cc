// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/oscillator.h"
#include "dsp/resampler.h"
#include "framing/hdlc_finder.h"
#include "framing/scheme.h"
#include "modems/fsk/demodulator.h"
#include "modems/fsk/tones.h"
#include "modems/modulator.h"
#include "signals.h"

#include <doctest/doctest.h>

using namespace gr::skystation;
using namespace gr::skystation::testing;
using framing::bytes;

namespace {

//! A modem at one sample rate, from both ends.
struct modem {
    double rate_hz, baud;
    bool is_iq;
    std::optional<fsk::afsk_tones> tones{};

    std::vector<sample> send(const bytes& frame) const
    {
        const fec::bits bits = framing::scheme(tones ? "plain" : "g3ruh").burst({frame}, 16, 2);
        std::vector<fsk::swing> chain;
        if (tones)
            chain.push_back({tones->centre_hz(), tones->shift_hz() / 2});
        if (is_iq && !(tones && tones->is_ssb))
            chain.push_back({0, tones ? 3000 : 0.3 * baud});
        fsk::modulator modulator(rate_hz, baud, tones ? 1.5 : 0.5, chain);
        std::vector<sample> samples;
        modulator.push(bits.data(), bits.size(), samples);
        modulator.finish(samples);
        return samples;
    }

    std::unique_ptr<dsp::demodulator> demodulator() const
    {
        return tones ? fsk::make_afsk_demodulator(rate_hz, baud, *tones, is_iq, 0)
                     : fsk::make_fsk_demodulator(rate_hz, baud, is_iq, 0);
    }

    std::vector<dsp::soft_run> hear(const std::vector<sample>& air, size_t longest_call) const
    {
        const auto receiver = demodulator();
        std::vector<dsp::soft_run> runs;
        chance(1).in_pieces(air.size(), longest_call, [&](size_t first, size_t count) {
            receiver->push(&air[first], count, runs);
        });
        receiver->flush(runs);
        return runs;
    }

    std::vector<bytes> frames_in(const std::vector<dsp::soft_run>& runs) const
    {
        framing::deframer deframer(framing::hdlc(!tones));
        std::vector<framing::frame> frames;
        for (const dsp::soft_run& run : runs)
            deframer.push(run, frames);
        std::vector<bytes> data;
        for (const framing::frame& frame : frames)
            data.push_back(frame.data);
        return data;
    }
};

constexpr fsk::afsk_tones bell_202{1200, 2200, false}, hf_packet{1600, 1800, true};
const modem modems[] = {
    {48'000, 9600, true},          {44'100, 9600, false},          {19'200, 9600, true},
    {22'050, 9600, false},         {250'000, 1200, true},          {48'000, 1200, false},
    {8000, 1200, false, bell_202}, {48'000, 1200, true, bell_202}, {11'025, 300, false, hf_packet},
    {12'000, 300, true, hf_packet}};

void add_noise(std::vector<sample>& air, const modem& used, double ebn0_db, chance& random)
{
    random.add_noise(air, used.rate_hz / used.baud / dsp::from_db(ebn0_db));
}

} // namespace

TEST_CASE("a burst that fills its recording is heard at any level")
{
    chance random(1);
    for (const modem& used : modems)
        for (float level : {1e-6f, 1.0f, 4e9f}) {
            CAPTURE(&used - modems);
            CAPTURE(level);
            const bytes frame = random.bytes(30);
            std::vector<sample> air = used.send(frame);
            for (sample& value : air)
                value *= level;
            CHECK(used.frames_in(used.hear(air, 5000)) == std::vector<bytes>{frame});
        }
}

TEST_CASE("the bits do not depend on how the samples are cut")
{
    chance random(2);
    for (const modem& used : modems) {
        CAPTURE(&used - modems);
        std::vector<sample> air = used.send(random.bytes(60));
        add_noise(air, used, 18, random);
        const auto whole = used.hear(air, 1'000'000), cut = used.hear(air, 50);
        REQUIRE(!whole.empty());
        REQUIRE(whole.size() == cut.size());
        for (size_t n = 0; n < whole.size(); ++n)
            CHECK(whole[n].bits == cut[n].bits);
    }
}

TEST_CASE("a live frame comes out soon after its end, and the carrier drops")
{
    chance random(3);
    for (const modem& used : modems) {
        CAPTURE(&used - modems);
        const bytes frame = random.bytes(100);
        std::vector<sample> air = used.send(frame);
        const size_t middle = air.size() * 7 / 8;
        air.resize(air.size() +
                   static_cast<size_t>(std::max(0.15, 340 / used.baud) * used.rate_hz));
        add_noise(air, used, 25, random);
        const auto receiver = used.demodulator();
        std::vector<dsp::soft_run> runs;
        receiver->push(air.data(), middle, runs);
        CHECK(receiver->signal_present());
        receiver->push(&air[middle], air.size() - middle, runs);
        CHECK(used.frames_in(runs) == std::vector<bytes>{frame});
        CHECK(!receiver->signal_present());
    }
}

TEST_CASE("silence, carriers, clicks and noise give finite bits and no frames")
{
    chance random(4);
    for (const modem& used : modems) {
        CAPTURE(&used - modems);
        std::vector<sample> air;
        for (int part = 0; part < 40; ++part) {
            const auto level = static_cast<float>(std::pow(10, random.between(-20, 9.5)));
            const double cycles = random.between(-0.1, 0.1);
            const size_t kind = random.below(5), period = 1 + random.below(300);
            for (size_t n = random.below(used.rate_hz / used.baud * 300); n > 0; --n) {
                const sample kinds[] = {0,
                                        1,
                                        dsp::phasor(cycles * n),
                                        n % period == 0,
                                        {random.gaussian() / 2, random.gaussian() / 2}};
                air.push_back(level * kinds[kind]);
            }
        }
        const auto runs = used.hear(air, 5000);
        for (const dsp::soft_run& run : runs)
            CHECK(std::isfinite(run.start_s + run.bit_s + run.snr_db + run.freq_hz));
        CHECK(used.frames_in(runs).empty());
    }
}

TEST_CASE("a strong bare carrier is no signal")
{
    chance random(6);
    for (const modem& used : modems)
        for (double hz : {3.0, 700.0, 1700.0}) {
            CAPTURE(&used - modems);
            CAPTURE(hz);
            if (!used.is_iq && !used.tones && hz > 3)
                continue; // in a discriminator's audio, a tone is modulation
            std::vector<sample> air(5000 / used.baud * used.rate_hz);
            for (size_t n = 0; n < air.size(); ++n)
                air[n] = dsp::phasor(hz * n / used.rate_hz);
            add_noise(air, used, 60, random);
            const auto receiver = used.demodulator();
            std::vector<dsp::soft_run> runs;
            int calls = 0, busy = 0;
            random.in_pieces(air.size(), air.size() / 50, [&](size_t first, size_t count) {
                receiver->push(&air[first], count, runs);
                ++calls;
                busy += receiver->signal_present();
            });
            CHECK(busy < calls / 10);
        }
}

TEST_CASE("the resampler keeps a tone's size and timing at any ratio")
{
    for (double input_hz : {8000.0, 38'400.0, 44'100.0, 1e6}) {
        std::vector<sample> tone(input_hz / 10), output;
        for (size_t n = 0; n < tone.size(); ++n)
            tone[n] = dsp::phasor(2000 * n / input_hz);
        dsp::resampler<sample>(input_hz, 19'200, 3000, 9000).push(tone.data(), tone.size(), output);
        REQUIRE(output.size() > 1800);
        for (size_t n = 100; n < output.size(); n += 37)
            CHECK(std::abs(output[n] - dsp::phasor(2000.0 * n / 19'200)) < 0.04);
    }
}

TEST_CASE("fast phasors match their plain twin")
{
    std::vector<float> turns;
    std::vector<sample> plain;
    for (float turn = -300; turn < 300; turn += 0.377f) {
        turns.push_back(turn);
        plain.push_back(dsp::phasor(turn));
    }
    CHECK(largest_difference(dsp::phasors(turns), plain) < 1e-4);
}

TEST_CASE("crossings match a plain correlation")
{
    constexpr int samples_per_bit = 12, bits = 64;
    const fsk::tone_pair tones{0.7, 0.625};
    std::vector<sample> samples(bits * samples_per_bit + 2);
    chance(5).add_noise(samples, 1);
    std::vector<float> times;
    for (int bit = 2; bit < bits - 2; ++bit)
        times.push_back(static_cast<float>(bit));
    const auto crossings =
        fsk::tone_sums(samples.data(), samples_per_bit, bits, tones).crossings(times);
    for (size_t k = 1; k < times.size(); ++k)
        for (int shape = 0; shape < 4; ++shape) {
            const double boundary = times[k] - 0.5;
            sample sum = 0;
            for (int tone_of : {0, 1}) // the earlier half, then the later
                for (int n = 0; n <= samples_per_bit / 2; ++n) {
                    const double after = (tone_of ? n : -n) / double{samples_per_bit};
                    const double tone = tones.tone(tone_of ? shape % 2 : shape / 2);
                    const float share = n % (samples_per_bit / 2) ? 1 : 0.5f;
                    sum += share * samples[std::lround((boundary + after) * samples_per_bit)] *
                           dsp::phasor(-tones.centre * boundary - tone * after);
                }
            CHECK(std::abs(crossings[k][shape] - sum / float{samples_per_bit}) < 1e-3);
        }
}
