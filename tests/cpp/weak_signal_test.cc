// SPDX-License-Identifier: GPL-3.0-or-later
// The detectors for coded signals, judged by the error rates of theory's ideal receivers.
#include "dsp/oscillator.h"
#include "modems/bpsk/demodulator.h"
#include "modems/fsk/demodulator.h"
#include "modems/modulator.h"
#include "signals.h"

#include <doctest/doctest.h>
#include <map>

using namespace gr::skystation;
using namespace gr::skystation::testing;

namespace {

constexpr double rate_hz = 48'000;
constexpr size_t lead_bits = 1000; // of the data, in which a detector may find its feet

double bpsk_error_rate(double snr_db) { return std::erfc(std::sqrt(dsp::from_db(snr_db))) / 2; }

//! A burst between silences, with noise that makes an Es/N0 of `snr_db`.
std::vector<sample> on_air(dsp::modulator&& modulator, const std::vector<uint8_t>& bits,
                           double snr_db, double offset_hz = 0, bool is_iq = true)
{
    std::vector<sample> samples(9000);
    modulator.push(bits.data(), bits.size(), samples);
    modulator.finish(samples);
    dsp::mix(samples.data(), samples.data(), samples.size(), 0.3, offset_hz / rate_hz);
    double energy = 0;
    for (sample& value : samples)
        energy += std::norm(value = is_iq ? value : value.real());
    samples.resize(samples.size() + 9000);
    chance(bits.size()).add_noise(samples, energy / bits.size() / dsp::from_db(snr_db));
    return samples;
}

//! Each unbroken stream of the detectors for weak signals.
std::vector<std::vector<float>> streams_of(dsp::demodulator& demodulator,
                                           const std::vector<sample>& samples,
                                           size_t longest_piece = 5000)
{
    std::vector<dsp::soft_run> runs;
    chance(1).in_pieces(samples.size(), longest_piece, [&](size_t at, size_t count) {
        demodulator.push(&samples[at], count, runs);
    });
    demodulator.flush(runs);
    std::vector<std::vector<float>> streams;
    std::map<int, size_t> latest;
    for (const dsp::soft_run& run : runs) {
        if (run.detector < 5)
            continue;
        if (!run.continues)
            latest[run.detector] = streams.size(), streams.emplace_back();
        auto& stream = streams[latest.at(run.detector)];
        stream.insert(stream.end(), run.bits.begin(), run.bits.end());
    }
    return streams;
}

struct error_rates {
    double measured = 0.5, predicted = 0; // by the LLRs
};

//! Of the stream that holds all the data at one alignment, so that a slip or a gap gives about 0.5.
error_rates errors_in(const std::vector<std::vector<float>>& streams,
                      const std::vector<uint8_t>& bits)
{
    error_rates best;
    const size_t count = bits.size() - lead_bits;
    for (const auto& llrs : streams)
        for (size_t first = 0; first + count <= llrs.size(); ++first) {
            const auto wrong = [&](size_t among) {
                double sum = 0;
                for (size_t n = 0; n < among; ++n)
                    sum += (llrs[first + n] > 0) != bits[lead_bits + n];
                return std::min(sum, among - sum) / among;
            };
            if (wrong(200) > 0.33 || wrong(count) >= best.measured)
                continue;
            best = {wrong(count), 0};
            for (size_t n = 0; n < count; ++n)
                best.predicted += 1 / (1 + std::exp(std::abs(llrs[first + n]))) / count;
        }
    return best;
}

} // namespace

TEST_CASE("GFSK of any usual deviation is followed at 1 dB, with true LLRs")
{
    // MSK is BPSK that is decoded differentially.
    const double bound = 2 * bpsk_error_rate(1) * (1 - bpsk_error_rate(1));
    for (double shift : {0.48, 0.5, 0.625, 0.75}) {
        CAPTURE(shift);
        const auto bits = chance(shift * 1000).bytes(9000, 2);
        const auto samples =
            on_air(fsk::modulator(rate_hz, 9601, 0.5, {{0, shift * 4800}}), bits, 1, -3210);
        const auto errors = errors_in(
            streams_of(*fsk::make_fsk_demodulator(rate_hz, 9600, true, 0, -4), samples), bits);
        CHECK(errors.measured < 1.3 * bound);
        CHECK(errors.predicted == doctest::Approx(errors.measured).scale(0).epsilon(0.25));
    }
}

TEST_CASE("wide FSK is followed at 4 dB, better than by an ideal noncoherent receiver")
{
    for (double shift : {1.0, 1.6, 2.0, 4.3}) {
        CAPTURE(shift);
        const auto bits = chance(shift * 1000).bytes(4000, 2);
        const auto samples =
            on_air(fsk::modulator(rate_hz, 1200, 4, {{0, shift * 600}}), bits, 4, 777);
        const auto demodulator = fsk::make_fsk_demodulator(rate_hz, 1200, true, 0, -4, shift * 600);
        CHECK(errors_in(streams_of(*demodulator, samples), bits).measured <
              std::exp(-dsp::from_db(4) / 2) / 2);
    }
}

TEST_CASE("audio tones are followed at 2 dB")
{
    const auto bits = chance(2).bytes(6000, 2);
    const auto samples =
        on_air(fsk::modulator(rate_hz, 4800, 1.5, {{3600, -1200}}), bits, 2, 0, false);
    const auto demodulator =
        fsk::make_afsk_demodulator(rate_hz, 4800, {2400, 4800, false}, false, 0, -4);
    CHECK(errors_in(streams_of(*demodulator, samples), bits).measured < 2 * bpsk_error_rate(1));
}

TEST_CASE("a discriminator's audio is followed at 0 dB, and through 400 bits without a change")
{
    auto bits = chance(3).bytes(8000, 2);
    const auto errors_at = [&](double snr_db) {
        const auto samples = on_air(fsk::modulator(rate_hz, 9600, 0.5, {}), bits, snr_db, 0, false);
        return errors_in(
                   streams_of(*fsk::make_fsk_demodulator(rate_hz, 9600, false, 0, -4), samples),
                   bits)
            .measured;
    };
    CHECK(errors_at(0) < bpsk_error_rate(-1.5));
    std::fill_n(&bits[4000], 400, 0);
    CHECK(errors_at(12) < 0.002);
}

TEST_CASE("a discriminator's clicks at 3 dB cost less than 1.5 dB against IQ")
{
    const auto bits = chance(4).bytes(9000, 2);
    std::vector<sample> iq, audio;
    const auto wide = on_air(fsk::modulator(rate_hz, 9600, 0.5, {{0, 2400}}), bits, 3);
    dsp::resampler<sample>(rate_hz, rate_hz, 5000, 7500).push(wide.data(), wide.size(), iq);
    for (size_t n = 1; n < iq.size(); ++n)
        audio.push_back(std::arg(iq[n] * std::conj(iq[n - 1])));
    const auto streams = streams_of(*fsk::make_fsk_demodulator(rate_hz, 9600, false, 0, -4), audio);
    CHECK(errors_in(streams, bits).measured < 2 * bpsk_error_rate(1.5));
}

TEST_CASE("signals on the edge of the limit do not deafen the receiver to the next")
{
    const auto demodulator = fsk::make_fsk_demodulator(rate_hz, 9600, true, 0, 3);
    std::vector<sample> samples;
    std::vector<uint8_t> bits;
    for (double snr_db : {-1, 0, -1, 0, 3}) {
        bits = chance(samples.size()).bytes(5000, 2);
        const auto burst = on_air(fsk::modulator(rate_hz, 9600, 0.5, {{0, 2400}}), bits, snr_db);
        samples.insert(samples.end(), burst.begin(), burst.end());
    }
    CHECK(errors_in(streams_of(*demodulator, samples), bits).measured < 0.07);
}

TEST_CASE("BPSK is followed at -2 dB, with true LLRs")
{
    for (double baud : {1200, 9600}) {
        const auto bits = chance(baud).bytes(9000, 2);
        bpsk::demodulator demodulator(rate_hz, baud, true, 0, -4);
        const auto samples =
            on_air(bpsk::modulator(rate_hz, baud * 1.0001, 0.35, 0), bits, -2, 4321);
        const auto errors = errors_in(streams_of(demodulator, samples), bits);
        CHECK(errors.measured < bpsk_error_rate(-2.4));
        CHECK(errors.predicted == doctest::Approx(errors.measured).scale(0).epsilon(0.15));
    }
}

TEST_CASE("subaudio FSK is heard under a voice that deviates six times as far")
{
    const auto bits = chance(5).bytes(2000, 2);
    auto audio = on_air(fsk::modulator(rate_hz, 200, 0.5, {}), bits, 60, 0, false), iq = audio;
    double turns = 0;
    for (size_t n = 0; n < audio.size(); ++n) {
        for (double voice_hz : {330, 470, 1130})
            audio[n] += 2 * dsp::phasor(voice_hz * n / rate_hz).real();
        iq[n] = dsp::phasor(turns += (2000 + 500 * audio[n].real()) / rate_hz);
    }
    chance(6).add_noise(iq, 0.3);
    for (bool is_iq : {false, true}) {
        CAPTURE(is_iq);
        const auto demodulator = fsk::make_fsk_demodulator(rate_hz, 200, is_iq, 0, 0, 0, true);
        CHECK(errors_in(streams_of(*demodulator, is_iq ? iq : audio), bits).measured < 0.003);
    }
}

TEST_CASE("the LLRs are finite, and do not depend on how the samples are cut")
{
    const auto bits = chance(7).bytes(3000, 2);
    auto samples = on_air(fsk::modulator(rate_hz, 9600, 0.5, {{0, 2400}}), bits, 3);
    std::fill_n(&samples[14'000], 7000, 0);
    for (bool is_iq : {false, true}) {
        const auto in_pieces = [&](size_t longest) {
            return streams_of(*fsk::make_fsk_demodulator(rate_hz, 9600, is_iq, 0, -4), samples,
                              longest);
        };
        const auto streams = in_pieces(77);
        REQUIRE(!streams.empty());
        CHECK((streams == in_pieces(30'000))); // NaN equals nothing
    }
}
