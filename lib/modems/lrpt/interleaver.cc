// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lrpt/interleaver.h"

#include "dsp/power.h"

#include <random>

namespace gr::skystation::lrpt {
namespace {

constexpr uint8_t marker_pattern[marker_bits] = {0, 0, 1, 0, 0, 1, 1, 1};
constexpr size_t searched_bits = 40 * group_bits, run_bits = 64 * data_bits;
constexpr float chance_deviations = 6;
//! The code cannot fill in half of its bits, so no frame comes from a ring that is so empty.
constexpr size_t hopeless_bits = span_bits / 2;

} // namespace

// Random bits fill the branches at first, since constant ones would be sent as a carrier.
interleaver::interleaver() : d_ring(span_bits)
{
    std::mt19937 random;
    std::generate(d_ring.begin(), d_ring.end(), [&] { return random() & 1; });
}

void interleaver::push(const fec::bits& coded, fec::bits& sent)
{
    for (uint8_t bit : coded) {
        if (d_count % data_bits == 0)
            sent.insert(sent.end(), std::begin(marker_pattern), std::end(marker_pattern));
        d_ring[(d_count + branch_delay_bits * (d_count % branches)) % span_bits] = bit;
        sent.push_back(d_ring[d_count++ % span_bits]);
    }
}

std::optional<marker> find_marker(const float* bits, size_t count)
{
    const size_t groups = count / group_bits;
    std::vector<float> folded(3 * group_bits); // It repeats, so that a marker can wrap round.
    for (size_t n = 0; n < groups * group_bits; ++n)
        folded[n % group_bits] += bits[n];
    for (size_t n = group_bits; n < folded.size(); ++n)
        folded[n] = folded[n - group_bits];

    std::optional<marker> best;
    float best_sum = chance_deviations * std::sqrt(dsp::dot(bits, bits, groups * group_bits) *
                                                   marker_bits / group_bits);
    for (const psk::arrangement& way : psk::arrangements_of(psk::keying::oqpsk)) {
        std::vector<float> arranged = folded;
        psk::rearranger(way).apply(arranged);
        for (size_t first = 1; first <= group_bits; ++first) {
            float sum = 0;
            for (size_t n = 0; n < marker_bits; ++n)
                sum += marker_pattern[n] ? arranged[first + n] : -arranged[first + n];
            if (std::abs(sum) > best_sum) {
                best_sum = std::abs(sum);
                best = marker{way, first, std::copysign(1.0f, sum)};
            }
        }
    }
    return best;
}

void deinterleaver::push(const dsp::sample* samples, size_t count, std::vector<dsp::soft_run>& runs)
{
    std::vector<dsp::soft_run> heard;
    d_source->push(samples, count, heard);
    for (const dsp::soft_run& run : heard)
        take(run, runs);
}

void deinterleaver::flush(std::vector<dsp::soft_run>& runs)
{
    std::vector<dsp::soft_run> heard;
    d_source->flush(heard);
    for (const dsp::soft_run& run : heard)
        take(run, runs);
    advance_to(INFINITY, runs);
}

void deinterleaver::take(const dsp::soft_run& heard, std::vector<dsp::soft_run>& runs)
{
    if (!heard.continues)
        d_heard.clear();
    fec::append(d_heard, heard.bits);
    if (d_heard.size() < searched_bits)
        return;
    const std::optional<marker> found = find_marker(d_heard.data(), d_heard.size());
    if (!found)
        return d_heard.clear();

    const double end_s = heard.start_s + heard.bits.size() * heard.bit_s;
    const double first_s = end_s - (d_heard.size() - found->first) * heard.bit_s;
    advance_to(first_s, runs);
    d_ring.resize(span_bits);
    // One run's clock is too rough to count the groups of a long fade by.
    d_group_s += (group_bits * heard.bit_s - d_group_s) / (d_count ? 64 : 1);
    d_next_s = first_s;
    d_output.snr_db = heard.snr_db;
    d_output.freq_hz = heard.freq_hz;
    if (!heard.symbols.empty())
        d_output.symbols = heard.symbols;

    std::vector<float> arranged = d_heard;
    psk::rearranger(found->way).apply(arranged);
    size_t next = found->first;
    for (; next + group_bits <= arranged.size(); next += group_bits)
        add_group(&arranged[next + marker_bits], found->sign, runs);
    // Some bits stay, so that the next marker is still found after a slip of the clock.
    d_heard.erase(d_heard.begin(), d_heard.begin() + (next - marker_bits) / 2 * 2);
}

//! Erasures stand in for the groups that were missed.
void deinterleaver::advance_to(double time_s, std::vector<dsp::soft_run>& runs)
{
    if (!d_count)
        return;
    const double missed_bits = data_bits * std::round((time_s - d_next_s) / d_group_s);
    const float erasures[data_bits] = {};
    for (size_t n = 0; n < std::min<double>(missed_bits, hopeless_bits); n += data_bits)
        add_group(erasures, 1, runs);
    if (missed_bits > hopeless_bits) {
        d_ring.clear();
        d_output.bits.clear();
        d_count = 0;
    }
}

void deinterleaver::add_group(const float* data, float sign, std::vector<dsp::soft_run>& runs)
{
    if (d_output.bits.empty()) {
        d_output.continues = d_count > hopeless_bits;
        d_output.start_s = d_next_s;
        d_output.bit_s = d_group_s / data_bits;
    }
    for (size_t n = 0; n < data_bits; ++n, ++d_count) {
        const size_t delay = branch_delay_bits * (branches - 1 - n % branches);
        d_ring[(d_count + delay) % span_bits] = sign * data[n];
        if (d_count >= hopeless_bits)
            d_output.bits.push_back(d_ring[d_count % span_bits]);
    }
    d_next_s += d_group_s;
    if (d_output.bits.size() >= run_bits) {
        runs.push_back(d_output);
        d_output.bits.clear();
        d_output.symbols.clear();
    }
}

} // namespace gr::skystation::lrpt
