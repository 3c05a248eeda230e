// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/block_decoder.h"

#include "modems/skywave/equaliser.h"

#include <utility>

namespace gr::skystation::skywave {
namespace {

constexpr int most_turns = 10;
constexpr float least_progress = 0.04f;    // the share of the doubt that a turn must remove
constexpr float least_shared_noise = 0.1f; // of its power; taking out less gains under 0.5 dB
constexpr double snr_width_hz = 3000;
constexpr size_t most_shown = 1024;

std::vector<soft_symbols> as_symbols(const block_code& code, const std::vector<belief>& amplitudes)
{
    std::vector<soft_symbols> sent;
    for (int antenna = 0; antenna < code.kind.antennas(); ++antenna)
        sent.emplace_back(known_symbols(code.kind, antenna, code.kind.length()));
    for (size_t n = 0; n < amplitudes.size(); ++n)
        for (const auto& term : code.places[n]) {
            sent[term.antenna].means()[term.symbol] += term.weight * amplitudes[n].mean;
            sent[term.antenna].variances()[term.symbol] += amplitudes[n].variance;
        }
    return sent;
}

//! Noise on HF mostly comes from outside, and may reach both antennas alike. If the residuals of
//! the preamble and header show that, takes it out of the second, and says so.
bool cancel_shared_noise(std::vector<antenna>& antennas)
{
    const signal &first = antennas.front().residual, &second = antennas.back().residual;
    dsp::sample shared = 0;
    float first_energy = 1e-20f, second_energy = 1e-20f;
    for (int n = taps; n < preamble_length + header_length; ++n) {
        shared += second[n] * std::conj(first[n]);
        first_energy += std::norm(first[n]);
        second_energy += std::norm(second[n]);
    }
    if (antennas.size() == 1 ||
        std::norm(shared) < least_shared_noise * first_energy * second_energy)
        return false;
    for (size_t n = 0; n < first.size(); ++n)
        antennas[1].samples[n] -= shared / first_energy * antennas[0].samples[n];
    return true;
}

signal constellation(const std::vector<belief>& amplitudes)
{
    signal symbols;
    for (size_t n = 0; n < amplitudes.size(); n += 2 * (amplitudes.size() / 2 / most_shown + 1))
        symbols.emplace_back(amplitudes[n].mean, amplitudes[n + 1].mean);
    return symbols;
}

} // namespace

decoded_block block_decoder::decode(const block_kind& kind, std::vector<signal> samples)
{
    if (!d_code || d_code->kind.number() != kind.number())
        d_code.emplace(kind);
    std::vector<antenna> antennas;
    for (signal& each : samples)
        antennas.push_back({std::move(each)});
    soft_decoder decoder(*d_code);
    std::vector<belief> priors(d_code->places.size(), {0, 0.5f}), equalised;
    const auto estimate_afresh = [&] {
        d_estimator.start(kind, antennas);
        d_estimator.refine(as_symbols(*d_code, priors), antennas);
    };
    estimate_afresh();
    if (cancel_shared_noise(antennas))
        estimate_afresh();

    std::optional<bytes> payload;
    float doubt = INFINITY;
    for (int turn = 0; turn < most_turns; ++turn) {
        d_estimator.refine(as_symbols(*d_code, priors), antennas);
        equalised = equalise(d_code->places, priors, antennas, d_estimator.span());
        payload = decoder.decode(equalised);
        const float earlier = std::exchange(doubt, decoder.doubt());
        if (payload || doubt > (1 - least_progress) * earlier)
            break;
        priors = decoder.feedback(equalised);
    }

    float snr = 0;
    for (const antenna& heard : antennas)
        snr += heard.signal_power / heard.noise_power / antennas.size();
    return {payload, static_cast<float>(dsp::to_db(snr * baud / snr_width_hz)),
            d_estimator.shift_hz(), constellation(equalised)};
}

} // namespace gr::skystation::skywave
