// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/block_code.h"

#include "fec/permutation.h"

#include <boost/crc.hpp>
#include <random>

namespace gr::skystation::skywave {
namespace {

constexpr int turbo_iterations = 3; // for each pass of the equaliser
constexpr size_t feedback_group =
    64; // amplitudes that share a variance; they span less than a fade
constexpr float most_own_share = 0.8f;  // beyond it, taking that share out magnifies errors
constexpr float least_variance = 1e-3f; // keeps the equaliser's subtractions within float precision

uint32_t crc32(const bytes& data, size_t count)
{
    boost::crc_32_type crc;
    crc.process_bytes(data.data(), count);
    return crc.checksum();
}

void append_crc(bytes& payload)
{
    const uint32_t crc = crc32(payload, payload.size());
    for (size_t n = 0; n < crc_bytes; ++n)
        payload.push_back(crc >> 8 * n);
}

} // namespace

block_code::block_code(const block_kind& kind)
    : kind(kind),
      places(placements(kind)),
      order(fec::random_permutation(places.size() * kind.gear().bits_per_axis)),
      turbo(8 * (kind.payload_bytes() + crc_bytes), order.size()),
      whitening(kind.payload_bytes() + crc_bytes)
{
    std::mt19937 random;
    std::generate(whitening.begin(), whitening.end(), [&] { return random() >> 24; });
}

std::vector<signal> block_code::encode(bytes payload) const
{
    payload.resize(kind.payload_bytes());
    append_crc(payload);
    std::vector<uint8_t> data(8 * payload.size());
    for (size_t n = 0; n < data.size(); ++n)
        data[n] = (payload[n / 8] ^ whitening[n / 8]) >> (7 - n % 8) & 1;
    const auto coded = turbo.encode(data);

    std::vector<signal> symbols;
    for (int antenna = 0; antenna < kind.antennas(); ++antenna)
        symbols.push_back(known_symbols(kind, antenna, kind.length()));
    const int width = kind.gear().bits_per_axis;
    for (size_t n = 0; n < places.size(); ++n) {
        unsigned bits = 0;
        for (int k = 0; k < width; ++k)
            bits = 2 * bits + coded[order[n * width + k]];
        for (const auto& term : places[n])
            symbols[term.antenna][term.symbol] += term.weight * amplitude(bits, width);
    }
    return symbols;
}

soft_decoder::soft_decoder(const block_code& code)
    : d_code(code),
      d_bits_per_axis(code.kind.gear().bits_per_axis),
      d_turbo(code.turbo),
      d_channel(code.order.size(), 1),
      d_priors(d_channel)
{
}

//! Of each level of an amplitude, given the equaliser and the decoder, on any scale.
std::array<float, 4> soft_decoder::chances(size_t index, const belief& equalised) const
{
    const unsigned levels = 1 << d_bits_per_axis;
    std::array<float, 4> misfits{}, found{};
    for (unsigned bits = 0; bits < levels; ++bits) {
        const float level = amplitude(bits, d_bits_per_axis);
        misfits[bits] = level * (level / 2 - equalised.mean) / equalised.variance;
    }
    const float least = *std::min_element(misfits.begin(), misfits.begin() + levels);
    for (unsigned bits = 0; bits < levels; ++bits) {
        found[bits] = std::exp(std::max(least - misfits[bits], -30.0f));
        for (int k = 0; k < d_bits_per_axis; ++k)
            if (bits >> (d_bits_per_axis - 1 - k) & 1)
                found[bits] *= d_priors[d_code.order[index * d_bits_per_axis + k]];
    }
    return found;
}

std::optional<bytes> soft_decoder::decode(const std::vector<belief>& equalised)
{
    constexpr float highest = fec::turbo_decoder::highest_odds;
    for (size_t n = 0; n < equalised.size(); ++n) {
        const auto found = chances(n, equalised[n]);
        for (int k = 0; k < d_bits_per_axis; ++k) {
            std::array<float, 2> sums{};
            for (unsigned bits = 0; bits < found.size(); ++bits)
                sums[bits >> (d_bits_per_axis - 1 - k) & 1] += found[bits];
            const size_t place = d_code.order[n * d_bits_per_axis + k];
            d_channel[place] =
                std::clamp(sums[1] / d_priors[place] / sums[0], 1 / highest, highest);
        }
    }
    for (int iteration = 0; iteration < turbo_iterations; ++iteration) {
        d_turbo.iterate(d_channel);
        bytes heard = d_code.whitening;
        const auto data = d_turbo.data(d_channel);
        for (size_t n = 0; n < data.size(); ++n)
            heard[n / 8] ^= data[n] << (7 - n % 8);
        bytes payload(heard.begin(), heard.end() - crc_bytes);
        append_crc(payload);
        if (payload == heard) {
            payload.resize(d_code.kind.payload_bytes());
            return payload;
        }
    }
    d_priors = d_turbo.extrinsic();
    return std::nullopt;
}

std::vector<belief> soft_decoder::feedback(const std::vector<belief>& equalised) const
{
    std::vector<belief> found(equalised.size());
    for (size_t first = 0; first < found.size(); first += feedback_group) {
        const size_t end = std::min(first + feedback_group, found.size());
        float variance = 0, own = 0;
        for (size_t n = first; n < end; ++n) {
            const auto weights = chances(n, equalised[n]);
            float total = 0, sum = 0, squares = 0;
            for (unsigned bits = 0; bits < 1u << d_bits_per_axis; ++bits) {
                const float level = amplitude(bits, d_bits_per_axis);
                total += weights[bits];
                sum += weights[bits] * level;
                squares += weights[bits] * level * level;
            }
            found[n].mean = sum / total;
            const float spread = std::max(squares / total - found[n].mean * found[n].mean, 0.0f);
            variance += spread / (end - first);
            own += spread / equalised[n].variance / (end - first);
        }
        // The equaliser must not be fed its own noise: take out the share that it put in.
        own = std::min(own, most_own_share);
        for (size_t n = first; n < end; ++n)
            found[n] = {(found[n].mean - own * equalised[n].mean) / (1 - own),
                        std::clamp(variance / (1 - own), least_variance, 0.5f)};
    }
    return found;
}

float soft_decoder::doubt() const
{
    double sum = 0;
    for (size_t n = 0; n < d_priors.size(); ++n) {
        const float odds = d_priors[n] * d_channel[n];
        sum += 4 * odds / ((1 + odds) * (1 + odds));
    }
    return static_cast<float>(sum / d_priors.size());
}

} // namespace gr::skystation::skywave
