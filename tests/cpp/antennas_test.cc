// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/combiner.h"
#include "signals.h"

#include <doctest/doctest.h>
#include <functional>

using namespace gr::skystation;
using dsp::sample;

namespace {

constexpr double rate_hz = 48'000;
constexpr size_t length = 96'000;
using samples = std::vector<sample>;
using polarisation = std::function<antennas::weights(double time_s)>;

//! Of unit power, with 2400 symbols a second.
samples bpsk(testing::chance& chance, double freq_hz)
{
    const auto bits = chance.bytes(length / 20 + 2, 2);
    samples signal(length);
    for (size_t n = 0; n < length; ++n) {
        const float turn = (1 - std::cos(dsp::pi * (n % 20) / 20)) / 2;
        const float level = 2 * (bits[n / 20] * (1 - turn) + bits[n / 20 + 1] * turn) - 1;
        signal[n] = level / std::sqrt(0.75f) * dsp::phasor(freq_hz * n / rate_hz);
    }
    return signal;
}

struct pair_of_antennas {
    std::array<samples, 2> streams{samples(length), samples(length)};

    void add(const samples& signal, const polarisation& at)
    {
        for (size_t n = 0; n < length; ++n)
            for (size_t antenna = 0; antenna < 2; ++antenna)
                streams[antenna][n] += signal[n] * at(n / rate_hz)[antenna];
    }

    antennas::combiner::streams
    combined(testing::chance& chance,
             antennas::steering kind = antennas::steering::maximal_ratio) const
    {
        antennas::combiner combiner(rate_hz, 0.2, kind);
        antennas::combiner::streams outputs;
        for (size_t done = 0, count; done < length; done += count) {
            count = std::min(length - done, chance.below(5000));
            combiner.push(&streams[0][done], &streams[1][done], count, outputs);
        }
        combiner.flush(outputs);
        return outputs;
    }
};

polarisation steady(sample first, sample second)
{
    return [=](double) { return antennas::weights{first, second}; };
}

//! With one gain for each signal over the whole stream, so that a wandering phase counts as noise.
double snr_db(samples output, const std::vector<samples>& signals, size_t wanted = 0)
{
    REQUIRE(output.size() == length);
    double power = 0, noise = 0;
    for (size_t index = 0; index < signals.size(); ++index) {
        std::complex<double> gain = 0;
        for (size_t n = 0; n < length; ++n)
            gain += output[n] * conj(signals[index][n]) / float{length};
        for (size_t n = 0; n < length; ++n)
            output[n] -= sample(gain) * signals[index][n];
        power = index == wanted ? norm(gain) : power;
    }
    for (const sample value : output)
        noise += norm(value) / length;
    return dsp::to_db(power / noise);
}

} // namespace

TEST_CASE("a spinning satellite is heard as if it stood still")
{
    testing::chance chance(1);
    const samples signal = bpsk(chance, 300);
    pair_of_antennas both;
    both.add(signal, [](double time_s) {
        const sample turn = dsp::phasor(time_s / 3);
        return antennas::weights{turn.real(), turn.imag() * sample(0, 3)};
    });
    both.add(samples(length, 1), steady(0.02f, -0.06f));
    chance.add_noise(both.streams[0], 10);
    chance.add_noise(both.streams[1], 90);
    CHECK(snr_db(both.combined(chance)[0], {signal}) > -10.25);
}

TEST_CASE("each signal gets its own weights")
{
    testing::chance chance(2);
    const std::vector<samples> signals{bpsk(chance, -9000), bpsk(chance, 4000)};
    pair_of_antennas both;
    both.add(signals[0], steady(3, 3));
    both.add(signals[1], steady(std::sqrt(0.5f), -std::sqrt(0.5f)));
    for (auto& stream : both.streams)
        chance.add_noise(stream, 10);
    const samples output = both.combined(chance)[0];
    CHECK(snr_db(output, signals, 0) > dsp::to_db(1.8) - 0.25);
    CHECK(snr_db(output, signals, 1) > -10.25);
}

TEST_CASE("a dead or noisy antenna does no harm")
{
    for (const size_t good : {0, 1})
        for (const double other_noise : {0.0, 1e-4, 1e4}) {
            testing::chance chance(3);
            const samples signal = bpsk(chance, 5000);
            pair_of_antennas both;
            both.streams[good] = signal;
            chance.add_noise(both.streams[good], 10);
            chance.add_noise(both.streams[1 - good], other_noise);
            both.streams[1 - good][1000] = NAN;
            CHECK(snr_db(both.combined(chance)[0], {signal}) >
                  snr_db(both.streams[good], {signal}) - 0.1);
        }
}

TEST_CASE("noise that both antennas hear is cancelled, and a spike draws no weights")
{
    testing::chance chance(4);
    const samples signal = bpsk(chance, 0), spike(length, 1);
    samples hash(length);
    chance.add_noise(hash, 100);
    pair_of_antennas both;
    both.add(signal, steady(1, -1));
    both.add(hash, steady(1, 1));
    both.add(spike, steady(10, 0));
    for (auto& stream : both.streams)
        chance.add_noise(stream, 10);
    CHECK(snr_db(both.combined(chance)[0], {spike, signal}, 1) > dsp::to_db(0.2) - 0.4);
}

TEST_CASE("one of the fixed beams is near any polarisation")
{
    testing::chance chance(5);
    for (int trial = 0; trial < 3; ++trial) {
        const samples signal = bpsk(chance, 1500);
        const sample share = dsp::phasor(chance.between(0, 1));
        pair_of_antennas both;
        both.add(signal,
                 steady(share.real(), 5 * share.imag() * dsp::phasor(chance.between(0, 1))));
        chance.add_noise(both.streams[0], 10);
        chance.add_noise(both.streams[1], 250);
        double best_db = -100;
        for (const samples& beam : both.combined(chance, antennas::steering::fixed_beams))
            best_db = std::max(best_db, snr_db(beam, {signal}));
        CHECK(best_db > -11.15);
    }
}
