// SPDX-License-Identifier: GPL-3.0-or-later
// Each fast kernel beside a plain twin.
#include "dsp/carrier_loop.h"
#include "dsp/curve_rotator.h"
#include "dsp/decimator.h"
#include "dsp/fft.h"
#include "dsp/oscillator.h"
#include "dsp/power.h"
#include "dsp/spike_remover.h"
#include "dsp/taps.h"
#include "signals.h"

#include <doctest/doctest.h>

using namespace gr::skystation;
using namespace gr::skystation::testing;

namespace {

std::vector<sample> tone(double cycles, size_t count, float amplitude = 1, double turns = 0)
{
    std::vector<sample> samples(count);
    for (size_t n = 0; n < count; ++n)
        samples[n] = amplitude * dsp::phasor(turns + cycles * n);
    return samples;
}

dsp::curve_rotator rotator_on(const dsp::frequency_curve& curve, double rate_hz, double start_s)
{
    dsp::curve_rotator rotator(
        rate_hz, 1, [&](double, double) -> const auto& { return curve; });
    rotator.set_time(start_s);
    return rotator;
}

struct tracked {
    std::vector<sample> samples;
    std::vector<float> frequency_hz, lock;
};

tracked track(dsp::carrier_loop loop, const std::vector<sample>& input, size_t longest_call = 4096)
{
    tracked out{input, std::vector<float>(input.size()), std::vector<float>(input.size())};
    chance(1).in_pieces(input.size(), longest_call, [&](size_t at, size_t count) {
        loop.track(&input[at], count,
                   {&out.samples[at], nullptr, nullptr, &out.frequency_hz[at], &out.lock[at]});
    });
    return out;
}

} // namespace

TEST_CASE("the oscillator equals its formula")
{
    chance random(1);
    for (size_t count : {0, 1, 7, 100, 4099, 100'000}) {
        const double turns = random.between(-9, 9), cycles = random.between(-0.5, 0.5);
        const double chirp = random.between(-1e-5, 1e-5);
        std::vector<sample> fast(count), plain(count);
        dsp::oscillate(turns, cycles, chirp, fast.data(), count);
        for (size_t n = 0; n < count; ++n)
            plain[n] = dsp::phasor(turns + cycles * n + chirp * n * n / 2);
        CHECK(largest_difference(fast, plain) < 1e-3);
    }
}

TEST_CASE("a curve is straight between its knots and level beyond them")
{
    const dsp::frequency_curve curve({10, 20, 30}, {100, 300, -100});
    CHECK(curve.at_hz(0) == 100);
    CHECK(curve.at_hz(15) == doctest::Approx(200));
    CHECK(curve.at_hz(99) == -100);
    CHECK(curve.mean_hz(0, 40) == doctest::Approx((1000 + 2000 + 1000 - 1000) / 40.0));
    CHECK_THROWS(dsp::frequency_curve({2, 1}, {0, 0}));
    CHECK_THROWS(dsp::frequency_curve({1, 2}, {0}));
    CHECK_THROWS(dsp::frequency_curve({1, 2}, {0, NAN}));
}

TEST_CASE("the rotator keeps its phase for 15 minutes")
{
    constexpr double rate_hz = 12'500, start_s = 1.8e9, first_hz = 5e4, slope_hz_s = -111;
    const dsp::frequency_curve curve({start_s, start_s + 900},
                                     {first_hz, first_hz + 900 * slope_hz_s});
    auto rotator = rotator_on(curve, rate_hz, start_s);
    const std::vector<sample> ones(12'500, 1);
    std::vector<sample> turned(ones.size()), exact(ones.size());
    for (int second = 0; second < 900; ++second)
        rotator.rotate(ones.data(), turned.data(), ones.size());
    for (size_t n = 0; n < exact.size(); ++n) {
        const double time_s = 899 + n / rate_hz;
        exact[n] = dsp::phasor(time_s * (first_hz + slope_hz_s * time_s / 2));
    }
    CHECK(largest_difference(turned, exact) < 0.005);
}

TEST_CASE("the rotator's output does not depend on the size of its calls")
{
    const dsp::frequency_curve curve({0, 0.3, 1}, {900, -400, 2000});
    const std::vector<sample> ones(48'000, 1);
    std::vector<sample> whole(ones.size()), cut(ones.size());
    rotator_on(curve, 48e3, 0).rotate(ones.data(), whole.data(), ones.size());
    auto rotator = rotator_on(curve, 48e3, 0);
    chance(2).in_pieces(ones.size(), 300, [&](size_t at, size_t count) {
        rotator.rotate(&ones[at], &cut[at], count);
    });
    CHECK(largest_difference(whole, cut) < 1e-6);
}

TEST_CASE("at whole factors the resampler equals a plain convolution")
{
    chance random(3);
    for (size_t factor : {1, 2, 5, 12}) {
        const std::vector<float> taps = dsp::low_pass_taps(0.2 / factor, 0.45 / factor);
        std::vector<sample> input(3000), fast, plain;
        random.add_noise(input, 1);
        dsp::resampler<sample> filter(factor, 1, 0.2, 0.45, 60);
        random.in_pieces(input.size(), 200,
                         [&](size_t at, size_t count) { filter.push(&input[at], count, fast); });
        const size_t half = taps.size() / 2;
        for (size_t centre = 0; centre + half < input.size(); centre += factor) {
            sample sum = 0;
            for (size_t n = centre < half ? half - centre : 0; n < taps.size(); ++n)
                sum += taps[n] * input[centre + n - half];
            plain.push_back(sum);
        }
        CHECK(largest_difference(fast, plain) < 1e-5);
    }
}

TEST_CASE("the dot product and the mixer match their plain twins")
{
    chance random(4);
    for (size_t count : {0, 7, 32, 77, 5000}) {
        std::vector<sample> input(count), mixed(count), plain(count);
        random.add_noise(input, 1);
        const double turns = dsp::mix(input.data(), mixed.data(), count, 0.3, 0.011);
        double energy = 0;
        for (size_t n = 0; n < count; ++n) {
            plain[n] = input[n] * dsp::phasor(0.3 + 0.011 * n);
            energy += std::norm(input[n]);
        }
        CHECK(largest_difference(mixed, plain) < 4e-3);
        CHECK(turns == doctest::Approx(std::fmod(0.3 + 0.011 * count, 1)));
        CHECK(dsp::energy_of(input.data(), count) == doctest::Approx(energy));
    }
}

TEST_CASE("the decimator keeps its band, with no delay, and rejects aliases")
{
    constexpr double rate_hz = 2e6;
    const auto middle_output = [&](double tone_hz) {
        dsp::decimator filter(rate_hz, 25e3, 10e3);
        std::vector<sample> output;
        filter.push(tone(tone_hz / rate_hz, 40'000).data(), 40'000, output);
        return output.at(200) * dsp::phasor(-tone_hz / rate_hz * 200 * filter.factor());
    };
    const double output_rate_hz = rate_hz / dsp::decimator(rate_hz, 25e3, 10e3).factor();
    CHECK(std::abs(middle_output(9.5e3) - 1.0f) < 0.01);
    for (int image : {1, 2, 5, 16})
        CHECK(std::abs(middle_output(image * output_rate_hz - 9.5e3)) < 0.003);
}

TEST_CASE("the loop locks to each kind of signal at any level")
{
    chance random(4);
    for (int order : {1, 2, 4}) {
        for (float level : {1e-5f, 1.0f, 3e4f}) {
            CAPTURE(order);
            CAPTURE(level);
            const double offset_turns = order == 4 ? 0.125 : 0;
            std::vector<sample> input = tone(40 / 9600.0, 9600, level, 0.07 + offset_turns);
            for (sample& value : input)
                value *= dsp::phasor(static_cast<double>(random.below(order)) / order);
            random.add_noise(input, 1e-3 * level * level);
            const tracked out = track({9600, order, 60, 500}, input);
            const sample stripped =
                std::pow(out.samples.back() * dsp::phasor(-offset_turns) / level, order);
            CHECK(std::abs(std::arg(stripped)) < 0.1 * order);
            CHECK(std::abs(out.frequency_hz.back() - 40) < 1);
            CHECK(out.lock.back() > 0.9);
        }
    }
}

TEST_CASE("the loop's output does not depend on the size of its calls")
{
    std::vector<sample> input = tone(0.002, 5000);
    chance(5).add_noise(input, 0.1);
    const dsp::carrier_loop loop(9600, 2, 100, 500);
    CHECK(largest_difference(track(loop, input).samples, track(loop, input, 11).samples) < 1e-5);
}

TEST_CASE("the loop stays put through noise, silence and NaN")
{
    std::vector<sample> input = tone(100 / 9600.0, 9600), gap(300'000);
    chance(6).add_noise(gap, 0.1);
    std::fill_n(&gap[1000], 5000, 0);
    std::fill_n(&gap[9000], 50, sample(NAN, INFINITY));
    input.insert(input.end(), gap.begin(), gap.end());
    const tracked out = track({9600, 2, 100, 2000}, input);
    CHECK(std::abs(out.frequency_hz.back() - 100) < 100);
    CHECK(out.lock.back() < 0.3);
    CHECK(largest_difference(out.samples, out.samples) == 0);
}

TEST_CASE("the loop keeps to its frequency limit")
{
    const tracked out = track({9600, 1, 200, 50}, tone(150 / 9600.0, 9600));
    CHECK(*std::max_element(out.frequency_hz.begin(), out.frequency_hz.end()) ==
          doctest::Approx(50));
}

TEST_CASE("a spike is removed, however the samples are cut, and all else stays")
{
    constexpr size_t count = 48'000, silent_from = 30'000, damaged = 9000;
    std::vector<sample> wanted = tone(0.01, count), input = wanted;
    for (sample& value : input)
        value += sample{3, -2};
    input[damaged] = NAN;
    std::fill(input.begin() + silent_from, input.end(), 0);
    std::fill(wanted.begin() + silent_from, wanted.end(), 0);

    std::vector<sample> whole(count), cut = input;
    dsp::spike_remover(count).remove(input.data(), whole.data(), count);
    dsp::spike_remover in_place(count);
    chance(1).in_pieces(count, 100,
                        [&](size_t at, size_t now) { in_place.remove(&cut[at], &cut[at], now); });
    for (std::vector<sample>* samples : {&whole, &cut, &wanted})
        samples->erase(samples->begin(), samples->begin() + damaged + 1);
    CHECK(largest_difference(whole, wanted) < 0.01);
    CHECK(largest_difference(whole, cut) < 1e-6);
    CHECK(whole.back() == 0.0f);
}

TEST_CASE("a spike that is held stays under a signal's own line, but not once it has gone")
{
    constexpr size_t second = 48'000;
    dsp::spike_remover remover(second);
    const auto left_of = [&](sample line, size_t count) {
        std::vector<sample> samples = tone(0.125, count);
        for (sample& value : samples)
            value += line;
        remover.remove(samples.data(), samples.data(), count);
        return std::reduce(samples.end() - 800, samples.end()) / 800.0f;
    };
    CHECK(std::abs(left_of(2, second / 10)) < 0.01);
    remover.set_measuring(false);
    CHECK(std::abs(left_of({2, 1}, 5 * second) - sample(0, 1)) < 0.01);
    CHECK(std::abs(left_of(0, second)) < 0.01);
}

TEST_CASE("a fast size is the least that will do, and bins wrap around it")
{
    for (auto [count, size] :
         {std::pair{1, 4}, {16, 16}, {17, 20}, {21, 24}, {25, 32}, {18351, 20480}})
        CHECK(dsp::next_fast_size(count) == size);
    CHECK(dsp::wrapped(-1, 20) == 19);
    CHECK(dsp::wrapped(45, 20) == 5);
}
