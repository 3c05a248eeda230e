// SPDX-License-Identifier: GPL-3.0-or-later
// Each stage of the WSPR receiver alone. WSJT-X judges the whole in tests/wspr.
#include "signals.h"
#include "wspr/attempt.h"
#include "wspr/decision.h"
#include "wspr/decoder.h"
#include "wspr/flattening.h"
#include "wspr/front_end.h"
#include "wspr/modulator.h"
#include "wspr/refinement.h"

#include <doctest/doctest.h>

using namespace gr::skystation;
using namespace gr::skystation::testing;
using namespace gr::skystation::wspr;

namespace {

const payload k1abc = pack("K1ABC FN42 37");

payload random_bits(chance& dice)
{
    return payload{dice.below(1 << 25)} << 25 | dice.below(1 << 25);
}

//! Log odds as a coherent receiver gives them: their variance is twice their mean.
soft_bits through_noise(payload bits, float mean, chance& dice)
{
    const codeword word = encode(bits);
    soft_bits soft;
    for (size_t k = 0; k < symbol_count; ++k)
        soft[k] = (word[k] ? mean : -mean) + std::sqrt(2 * mean) * dice.gaussian();
    return soft;
}

float cost(payload bits, const soft_bits& soft)
{
    const codeword word = encode(bits);
    float sum = 0;
    for (size_t k = 0; k < symbol_count; ++k)
        sum += word[k] != (soft[k] > 0) ? std::abs(soft[k]) : 0;
    return sum;
}

std::vector<sample> noise_slot(chance& dice)
{
    std::vector<sample> samples(slot_samples);
    dice.add_noise(samples, 1);
    return samples;
}

//! The plain twin of the modulator and of a replica.
void add_signal(std::vector<sample>& samples, payload bits, const track& where, double snr_db)
{
    const auto symbols = channel_symbols(bits);
    const auto level = static_cast<float>(std::sqrt(dsp::from_db(snr_db) * 2500 / slot_rate_hz));
    for (size_t n = 0; n < samples.size(); ++n) {
        const double time_s = n / slot_rate_hz,
                     place = (time_s - where.symbol_start_s(0)) / symbol_s;
        if (place >= 0 && place < symbol_count)
            samples[n] += level * dsp::phasor(where.carrier_turns_at(time_s) +
                                              cycles_per_symbol(symbols[size_t(place)]) * place);
    }
}

double mean_power(const sample* samples, size_t count)
{
    double sum = 0;
    for (size_t n = 0; n < count; ++n)
        sum += std::norm(samples[n]);
    return sum / count;
}

} // namespace

TEST_CASE("bits that unpack pack back, and the shares of all messages add up to about 1")
{
    chance dice(1);
    constexpr int trials = 40'000;
    double share = 0;
    for (int n = 0; n < trials; ++n) {
        const payload bits = random_bits(dice);
        if (const auto sent = unpack(bits)) {
            if (sent->type != 3)
                REQUIRE(pack(sent->text()) == bits);
            // Capped, as short call signs are too rare for this sample to weigh.
            share += std::min(std::exp2(payload_bits - prior_bits(*sent)), 500.0) / trials;
        }
    }
    CHECK(share > 0.6);
    CHECK(share < 1.1);
}

TEST_CASE("both decoders find the word, and ordered statistics far deeper")
{
    chance dice(2);
    int sequential = 0, ordered = 0;
    for (int n = 0; n < 50; ++n) {
        const payload bits = random_bits(dice);
        CHECK(decode_sequentially(through_noise(bits, 4, dice), 20'000) == bits);
        const soft_bits weak = through_noise(bits, 1.5f, dice);
        sequential += decode_sequentially(weak, 20'000) == bits;
        const auto list = decode_by_order(weak, 4, 8);
        ordered += list.at(0) == bits;
        for (size_t place = 1; place < list.size(); ++place)
            CHECK(cost(list[place - 1], weak) <= cost(list[place], weak) + 1e-3f);
    }
    CHECK(ordered >= 42);
    CHECK(sequential < ordered);
}

TEST_CASE("the modulator keeps exact time and phase at a rate that does not divide a symbol")
{
    constexpr double rate_hz = 1000.3;
    const auto symbols = channel_symbols(k1abc);
    modulator sender(rate_hz, 100);
    std::vector<sample> samples;
    chance(3).in_pieces(symbol_count, 9, [&](size_t first, size_t count) {
        sender.push(&symbols[first], count, samples);
    });
    CHECK(samples.size() == std::ceil(transmission_s * rate_hz));
    float worst = 0;
    for (size_t n = 30; n < samples.size(); ++n) {
        const double time_s = n / rate_hz, place = time_s / symbol_s;
        const sample exact =
            dsp::phasor(100 * time_s + cycles_per_symbol(symbols[size_t(place)]) * place);
        worst = std::max(worst, std::abs(samples[n] - exact));
    }
    CHECK(worst < 0.005);
    sender.finish(samples);
    CHECK(std::abs(samples.front()) + std::abs(samples.back()) == 0);
}

TEST_CASE("the front end passes the band without delay, and stops its aliases")
{
    chance dice(4);
    for (double rate_hz : {1000.0, 11'025.0, 12'000.0, 195'312.5}) {
        for (double offset_hz : {-150.0, 37.0, 230.0}) {
            std::vector<sample> input(static_cast<size_t>(2 * rate_hz)), output;
            for (size_t n = 0; n < input.size(); ++n)
                input[n] = dsp::phasor((offset_hz + 200) * n / rate_hz);
            front_end narrower(rate_hz, true, 200);
            dice.in_pieces(input.size(), 3000, [&](size_t first, size_t count) {
                narrower.push(reinterpret_cast<const float*>(&input[first]), count, output);
            });
            narrower.flush(output);
            front_end at_once(rate_hz, true, 200);
            std::vector<sample> same;
            at_once.push(reinterpret_cast<const float*>(input.data()), input.size(), same);
            at_once.flush(same);
            CHECK(largest_difference(output, same) == 0);
            REQUIRE(output.size() == doctest::Approx(750).epsilon(0.003));
            const float gain = offset_hz < 200 ? 1 : 0;
            for (size_t n = 100; n < 650; n += 7)
                REQUIRE(std::abs(output[n] - gain * dsp::phasor(offset_hz * n / slot_rate_hz)) <
                        0.01);
        }
    }
}

TEST_CASE("slots start on even minutes, overlap, and keep a gap")
{
    slot_cutter cutter;
    std::vector<slot_cutter::cut> cuts;
    cutter.push(std::vector<sample>(100 * 375, 1), 1170, cuts); // from 30 s before a slot
    cutter.push(std::vector<sample>(60 * 375, 2), 1180, cuts);  // after 10 s are lost
    REQUIRE(cuts.size() == 2);
    cutter.flush(cuts);
    REQUIRE(cuts.size() == 3);
    const auto at = [&](size_t cut, double time_s) {
        return cuts[cut].samples[static_cast<size_t>((lead_s + time_s) * 375)].real();
    };
    CHECK(cuts[1].start_s == 1200);
    CHECK(cuts[1].offset_s == 30);
    CHECK(at(1, -4) == 1);
    CHECK(at(1, 75) == 0);
    CHECK(at(1, 117) == 2);
    CHECK(at(2, -4) == 2);
    CHECK(at(2, 21) == 0);
}

TEST_CASE("the noise floor ignores signals, static and a narrow filter's stop band")
{
    chance dice(5);
    auto samples = noise_slot(dice);
    const auto floor_over_a_sample = [&](double freq_hz) {
        const slot band(samples);
        return band.noise_density(freq_hz) * slot_rate_hz *
               std::norm(samples[99] / band.residual()[99]);
    };
    CHECK(floor_over_a_sample(0) == doctest::Approx(1).epsilon(0.03));
    add_signal(samples, k1abc, {0, 10}, -10);
    for (size_t n = 1000; n < slot_samples; n += 500)
        samples[n] *= 100;
    CHECK(floor_over_a_sample(10) == doctest::Approx(1).epsilon(0.06));

    dsp::fft forward(slot_samples), inverse(slot_samples, dsp::fft::direction::inverse);
    std::copy_n(noise_slot(dice).begin(), slot_samples, forward.input());
    const sample* bins = forward.execute();
    for (size_t n = 0; n < slot_samples; ++n)
        inverse.input()[n] =
            bins[n] * (std::abs(bin_freq_hz(n, slot_samples)) < 100 ? 1.0f / slot_samples : 0);
    std::copy_n(inverse.execute(), slot_samples, samples.begin());
    CHECK(floor_over_a_sample(97) == doctest::Approx(1).epsilon(0.06));
}

TEST_CASE("each search puts its signal first, and refinement pins it down")
{
    chance dice(6);
    const track sent{2.13, -71.3, -2.7};
    for (bool by_phase : {false, true}) {
        auto samples = noise_slot(dice);
        add_signal(samples, k1abc, sent, by_phase ? -32 : -28);
        const slot band(samples);
        const candidate first = (by_phase ? search_by_phase(band, 2) : search_by_power(band)).at(0);
        CHECK(std::abs(first.where.freq_hz - sent.freq_hz) < (by_phase ? 0.1 : 0.6));
        const auto result = attempt(band, first);
        REQUIRE(result);
        CHECK(result->signal.bits == k1abc);
        CHECK(std::abs(result->signal.where.dt_s - sent.dt_s) < 0.03);
        CHECK(std::abs(result->signal.where.freq_hz - sent.freq_hz) < 0.005);
        CHECK(std::abs(result->signal.where.drift_hz - sent.drift_hz) < 0.03);
    }
}

TEST_CASE("the likelihood is a probability, so that chance words cannot all gain")
{
    chance dice(7);
    auto samples = noise_slot(dice);
    add_signal(samples, k1abc, {}, -30);
    const slot band(samples);
    narrow_band near(band, 0);
    const refinement fitted(near, {}, 3);
    const demodulation demodulated(fitted.heard(), fitted.path());
    // With only a few symbols received, every pattern of their bits can be tried.
    tones few{};
    constexpr size_t first = 40, count = 6;
    std::copy_n(&fitted.heard().gains[first], count, &few.gains[first]);
    std::copy_n(&fitted.heard().weights[first], count, &few.weights[first]);
    const demodulation partial(few, fitted.path());
    double mean = 0;
    for (size_t pattern = 0; pattern < 1 << count; ++pattern) {
        codeword word{};
        for (size_t n = 0; n < count; ++n)
            word[first + n] = pattern >> n & 1;
        mean += std::exp2(partial.likelihood_bits(word)) / (1 << count);
    }
    CHECK(mean == doctest::Approx(1).epsilon(1e-6));
    CHECK(demodulated.likelihood_bits(encode(k1abc)) > 80);
    CHECK(demodulated.likelihood_bits(encode(pack("K1ABC FN42 33"))) < 60);
}

TEST_CASE("a signal of +20 dB is subtracted down to the noise")
{
    chance dice(8);
    auto samples = noise_slot(dice);
    add_signal(samples, k1abc, {0.517, 20.2, 1.5}, 20);
    slot band(samples);
    const double noise = mean_power(band.residual(), 2000);
    replica signal{k1abc, {0.53, 20.21, 1.45}, 4};
    signal.fit(band);
    signal.add_to(band, -1);
    CHECK(mean_power(band.residual(), slot_samples) < 1.15 * noise);
}

TEST_CASE("a weak signal decodes under a drifting carrier, whatever the threads")
{
    chance dice(9);
    auto samples = noise_slot(dice);
    add_signal(samples, k1abc, {1, 50}, -27);
    add_signal(samples, pack("PJ4/K1ABC 37"), {0, -50}, -20);
    for (size_t n = 0; n < slot_samples; ++n)
        samples[n] += 2.0f * dsp::phasor((49 + 1.0 * n / slot_samples) * n / slot_rate_hz);
    const auto lines_hz = flatten(slot(samples)).lines_hz;
    CHECK(std::any_of(lines_hz.begin(), lines_hz.end(),
                      [](double hz) { return std::abs(hz - 50) < 1; }));
    const auto alone = decode_slot(samples, 1), together = decode_slot(samples, 3);
    REQUIRE(alone.size() == 2);
    REQUIRE(together.size() == 2);
    CHECK(alone[1].sent.text() == "K1ABC FN42 37");
    CHECK(alone[1].margin_bits == together[1].margin_bits);
}

TEST_CASE("degenerate slots give no spot")
{
    std::vector<sample> impulse(slot_samples, 1e-20f);
    impulse[20'000] = 1e10f;
    for (const auto& samples : {std::vector<sample>(), std::vector<sample>(slot_samples),
                                std::vector<sample>(slot_samples, 1), impulse})
        CHECK(decode_slot(samples).empty());
}

TEST_CASE("a spot needs a wide margin where an undecoded signal shares its tones")
{
    const payload no_message = (payload{1} << 50) - 12345;
    size_t count = 0;
    for (unsigned seed = 0; seed < 6; ++seed) {
        chance dice(seed);
        auto samples = noise_slot(dice);
        add_signal(samples, k1abc, {1, 50}, -32.3);
        add_signal(samples, no_message, {1.2, 50.4}, -31);
        for (const spot& one : decode_slot(samples))
            CHECK((++count && one.sent.text() == "K1ABC FN42 37" && one.margin_bits >= 20));
    }
    CHECK(count > 0);
}
