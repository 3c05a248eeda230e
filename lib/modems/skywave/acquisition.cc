// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/acquisition.h"

#include "dsp/power.h"
#include "dsp/vectorised.h"
#include "modems/skywave/channel.h"

#include <numeric>

namespace gr::skystation::skywave {
namespace {

using dsp::sample;

//! For one antenna and for two. Noise passes about twice a second, and is then told by its header.
constexpr std::array<float, most_antennas> detection_thresholds{12.5f, 15.3f};
constexpr double bin_hz = baud / 2 / preamble_length;
constexpr int short_run = 32, long_run = 256; // symbols that keep their phase: at 30 Hz, at 2 Hz

constexpr int pairs = preamble_length / 2;

//! Every `stride`th sample, laid out so that loops over them vectorise.
struct planes {
    planes(const signal& samples, size_t first, size_t stride)
    {
        for (size_t n = first; n < samples.size(); n += stride) {
            re.push_back(samples[n].real());
            im.push_back(samples[n].imag());
        }
    }

    std::vector<float> re, im;
};

//! Adds the samples from `first` on, less half of a preamble, to `sums`. Gives their energy.
SKYSTATION_VECTORISED
float despread(const planes& samples, size_t first, const planes& known, float* sums)
{
    const float *re = &samples.re[first], *im = &samples.im[first];
    const float *known_re = known.re.data(), *known_im = known.im.data();
    float energy = 1e-30f;
#pragma omp simd reduction(+ : energy)
    for (int n = 0; n < pairs; ++n) {
        sums[2 * n] += re[n] * known_re[n] + im[n] * known_im[n];
        sums[2 * n + 1] += im[n] * known_re[n] - re[n] * known_im[n];
        energy += re[n] * re[n] + im[n] * im[n];
    }
    return energy;
}

SKYSTATION_VECTORISED
void add_powers(float scale, const sample* values, float* sums, int count)
{
#pragma omp simd
    for (int n = 0; n < count; ++n)
        sums[n] +=
            scale * (values[n].real() * values[n].real() + values[n].imag() * values[n].imag());
}

//! A correlation, and the variance that it would have by chance.
struct correlation {
    sample sum;
    float variance = 0;
};

SKYSTATION_VECTORISED
correlation correlate(const sample* samples, const sample* known, int count)
{
    float re = 0, im = 0, variance = 0;
#pragma omp simd reduction(+ : re, im, variance)
    for (int n = 0; n < count; ++n) {
        const float a = samples[n].real(), b = samples[n].imag();
        const float c = known[n].real(), d = known[n].imag();
        re += a * c + b * d;
        im += b * c - a * d;
        variance += (a * a + b * b) * (c * c + d * d);
    }
    return {{re, im}, variance};
}

//! Correlations whose phases are unrelated.
struct tally {
    void add(const correlation& each)
    {
        if (each.variance > 0)
            power += std::norm(each.sum) / each.variance, ++count;
    }

    //! The generalised log-likelihood ratio of Rayleigh fading against noise.
    float evidence() const
    {
        return power > count ? power - count - count * std::log(power / count) : 0;
    }

    float power = 0, count = 0;
};

std::vector<signal> known_to(const block_kind& kind, int length)
{
    std::vector<signal> known;
    for (int antenna = 0; antenna < kind.antennas(); ++antenna) {
        const signal all = known_symbols(kind, antenna, length);
        known.emplace_back(all.begin() + preamble_length, all.end());
    }
    return known;
}

} // namespace

std::vector<signal> decorrelated(std::vector<signal> antennas)
{
    if (antennas.size() == 1)
        return antennas;
    signal &first = antennas[0], &second = antennas[1];
    const sample shared = correlate(second.data(), first.data(), first.size()).sum /
                          (dsp::energy_of(first.data(), first.size()) + 1e-30f);
    for (size_t n = 0; n < first.size(); ++n)
        second[n] -= shared * first[n];
    return antennas;
}

void preamble_search::search(front_end& input, arrival first, int count, double reach_hz,
                             std::vector<detection>& found)
{
    static const planes known[most_antennas][2] = {{{preamble(0), 0, 2}, {preamble(0), 1, 2}},
                                                   {{preamble(1), 0, 2}, {preamble(1), 1, 2}}};
    // Neighbouring symbols are summed, which halves the transform. Each pair is four samples.
    std::vector<std::vector<planes>> antennas;
    for (const signal& samples : decorrelated(input.read(first, count + preamble_length, 2)))
        antennas.push_back({{samples, 0, 4}, {samples, 1, 4}, {samples, 2, 4}, {samples, 3, 4}});
    const int side = std::ceil(reach_hz / bin_hz);
    std::fill_n(d_transform.input(), preamble_length, 0);
    std::vector<float> powers(2 * side + 1);
    for (int half = 0; half < 2 * count; ++half)
        for (int sender = 0; sender < most_antennas; ++sender) {
            std::fill(powers.begin(), powers.end(), 0);
            for (const auto& phases : antennas) {
                std::fill_n(d_transform.input(), pairs, 0);
                float energy = 0;
                for (int odd : {0, 1})
                    energy +=
                        despread(phases[(half + 2 * odd) % 4], (half + 2 * odd) / 4,
                                 known[sender][odd], reinterpret_cast<float*>(d_transform.input()));
                const float scale = 1 / energy;
                const sample* spectrum = d_transform.execute();
                add_powers(scale, spectrum + preamble_length - side, powers.data(), side);
                add_powers(scale, spectrum, &powers[side], side + 1);
            }
            const float threshold = detection_thresholds[antennas.size() - 1];
            if (dsp::highest_power(powers.data(), powers.size()) < threshold * threshold)
                continue;
            const auto peak = std::max_element(powers.begin(), powers.end());
            const double offset_hz = first.offset_hz + (peak - powers.begin() - side) * bin_hz;
            found.push_back({{first.halves + half, offset_hz}, *peak});
        }
}

kind_test::kind_test(const std::vector<signal>& samples)
{
    std::array<tally, taps> powers{};
    for (int tap = 0; tap < taps; ++tap)
        for (const signal& heard : samples)
            for (int sender = 0; sender < most_antennas; ++sender)
                powers[tap].add(correlate(&heard[tap], preamble(sender).data(), preamble_length));
    std::array<int, taps> order;
    std::iota(order.begin(), order.end(), 0);
    std::partial_sort_copy(order.begin(), order.end(), d_taps.begin(), d_taps.end(),
                           [&](int a, int b) { return powers[a].power > powers[b].power; });
}

//! The best over one, two and three paths, and over slow and fast fading.
float kind_test::evidence(const std::vector<signal>& known,
                          const std::vector<signal>& samples) const
{
    tally fast, slow;
    float best = 0;
    for (int tap : d_taps) {
        for (const signal& heard : samples)
            for (const signal& sent : known)
                for (size_t first = 0; first < sent.size(); first += long_run) {
                    correlation whole;
                    for (size_t n = first; n < first + long_run; n += short_run) {
                        const correlation part =
                            correlate(&heard[preamble_length + n + tap], &sent[n], short_run);
                        fast.add(part);
                        whole.sum += part.sum;
                        whole.variance += part.variance;
                    }
                    slow.add(whole);
                }
        best = std::max({best, fast.evidence(), slow.evidence()});
    }
    return best;
}

std::vector<float> kind_test::headers(const std::vector<signal>& samples) const
{
    static const auto all = [] {
        std::vector<std::vector<signal>> made;
        for (int number = 0; number < block_kind::count; ++number)
            made.push_back(known_to(block_kind::numbered(number), preamble_length + header_length));
        return made;
    }();
    std::vector<float> found;
    for (const auto& known : all)
        found.push_back(evidence(known, samples));
    return found;
}

float kind_test::whole_block(const block_kind& kind, const std::vector<signal>& samples) const
{
    return evidence(known_to(kind, kind.length()), samples);
}

} // namespace gr::skystation::skywave
