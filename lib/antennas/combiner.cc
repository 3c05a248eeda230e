// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/combiner.h"

namespace gr::skystation::antennas {
namespace {

constexpr size_t steps_each_side = 4, steps_averaged = 2 * steps_each_side + 1;
constexpr double least_spectra = 36; // in an average; more would widen the bins
constexpr size_t least_bins = 16, most_bins = 1 << 16;
constexpr double spike_s = 2;
constexpr float loudest = 1e9; // keeps sums of powers finite

size_t size_for(double sample_rate_hz, double averaging_s)
{
    dsp::require(sample_rate_hz >= 1 && sample_rate_hz <= 1e8,
                 "the sample rate must be from 1 S/s to 100 MS/s");
    dsp::require(averaging_s >= 0.01 && averaging_s * sample_rate_hz <= 5e7,
                 "the averaging time must be at least 0.01 s, and hold at most 50 million samples");
    const size_t size = dsp::next_power_of_two(sample_rate_hz * averaging_s / 2 / least_spectra);
    return std::clamp(size, least_bins, most_bins);
}

} // namespace

double averaging_s_for(double baud, double sample_rate_hz)
{
    constexpr double least_s = 0.2, symbols = 120, most_samples = 2e7;
    return std::min(std::max(symbols / baud, least_s), most_samples / sample_rate_hz);
}

combiner::combiner(double sample_rate_hz, double averaging_s, steering kind)
    : d_forward(size_for(sample_rate_hz, averaging_s)),
      d_inverse(d_forward.size(), dsp::fft::direction::inverse),
      d_size(d_forward.size()),
      d_spectra_per_step(std::ceil(2 * sample_rate_hz * averaging_s / d_size / steps_averaged)),
      d_kind(kind),
      d_maximal_ratio(d_size),
      d_most_spike_spectra(2 * spike_s * sample_rate_hz / d_size + 1),
      d_tails(kind == steering::fixed_beams ? beam_count : 1)
{
    // A sine window, used twice, sums to 1. Its alternating sign puts 0 Hz in the middle bin.
    for (size_t n = 0; n < d_size; ++n)
        d_window.push_back(std::sin(dsp::pi * (n + 0.5) / d_size) * (n % 2 ? -1 : 1) /
                           std::sqrt(d_size));
    std::copy(d_window.begin(), d_window.end(), d_forward.input());
    const sample* shape = d_forward.execute();
    d_spike_shape.assign(shape, shape + d_size);
    d_held.fill(std::vector<sample>(d_size / 2));
}

void combiner::push(const sample* first, const sample* second, size_t count, streams& outputs)
{
    d_owed += count;
    for (size_t done = 0; done < count;) {
        const size_t taken = std::min(count - done, d_size - d_held[0].size());
        for (size_t antenna = 0; antenna < 2; ++antenna) {
            const sample* begin = (antenna ? second : first) + done;
            std::transform(
                begin, begin + taken, std::back_inserter(d_held[antenna]),
                [](sample value) { return norm(value) < loudest * loudest ? value : 0; });
        }
        done += taken;
        if (d_held[0].size() == d_size)
            analyse(outputs);
    }
}

void combiner::flush(streams& outputs)
{
    for (int last = 0; last < 2; ++last) {
        for (auto& held : d_held)
            held.resize(d_size);
        analyse(outputs);
    }
    while (d_next < d_steps.size())
        synthesise(outputs);
}

void combiner::analyse(streams& outputs)
{
    if (d_steps.empty() || d_steps.back().spectra[0].size() == d_spectra_per_step * d_size) {
        if (d_next + steps_each_side < d_steps.size())
            synthesise(outputs);
        d_steps.push_back({{}, std::vector<covariance>(d_size)});
    }
    step& latest = d_steps.back();
    d_spike_spectra = std::min(d_spike_spectra + 1, d_most_spike_spectra);
    std::array<const sample*, 2> spectra;
    for (size_t antenna = 0; antenna < 2; ++antenna) {
        auto& held = d_held[antenna];
        std::transform(held.begin(), held.end(), d_window.begin(), d_forward.input(),
                       std::multiplies<>());
        held.erase(held.begin(), held.begin() + d_size / 2);
        const sample* spectrum = d_forward.execute();
        auto& kept = latest.spectra[antenna];
        spectra[antenna] = &*kept.insert(kept.end(), spectrum, spectrum + d_size);
        const sample mean = spectrum[d_size / 2] / d_spike_shape[d_size / 2];
        d_spikes[antenna] += (mean - d_spikes[antenna]) / d_spike_spectra;
    }
    // A radio's spike is left out, or it would get weights of its own in the middle of a signal.
    for (size_t bin = 0; bin < d_size; ++bin) {
        const sample first = spectra[0][bin] - d_spikes[0] * d_spike_shape[bin];
        const sample second = spectra[1][bin] - d_spikes[1] * d_spike_shape[bin];
        latest.bins[bin] += {norm(first), norm(second), first * conj(second)};
    }
}

void combiner::synthesise(streams& outputs)
{
    std::vector<covariance> bins(d_size);
    size_t spectra = 0;
    for (const step& one : d_steps) {
        spectra += one.spectra[0].size() / d_size;
        for (size_t bin = 0; bin < d_size; ++bin)
            bins[bin] += one.bins[bin];
    }
    outputs.resize(output_count());
    const size_t before = outputs[0].size();
    if (d_kind == steering::maximal_ratio) {
        const auto& steered = d_maximal_ratio.steer(bins, spectra);
        add_overlapped(
            d_steps[d_next], 0, [&](size_t bin) { return steered[bin]; }, outputs[0]);
    } else {
        const auto beams = fixed_beams(bins);
        for (size_t beam = 0; beam < beam_count; ++beam)
            add_overlapped(
                d_steps[d_next], beam, [&](size_t) { return beams[beam]; }, outputs[beam]);
    }
    const size_t given = std::min(outputs[0].size() - before, d_owed);
    d_owed -= given;
    for (auto& samples : outputs)
        samples.resize(before + given); // the rest is what flush() added
    if (d_next == steps_each_side)
        d_steps.pop_front();
    else
        ++d_next;
}

template <typename Weigh>
void combiner::add_overlapped(const step& from, size_t output, Weigh weigh,
                              std::vector<sample>& samples)
{
    const size_t hop = d_size / 2;
    std::vector<sample>& tail = d_tails[output];
    for (size_t start = 0; start < from.spectra[0].size(); start += d_size) {
        for (size_t bin = 0; bin < d_size; ++bin) {
            const weights both = weigh(bin);
            d_inverse.input()[bin] =
                both[0] * from.spectra[0][start + bin] + both[1] * from.spectra[1][start + bin];
        }
        const sample* piece = d_inverse.execute();
        for (size_t n = 0; n < tail.size(); ++n)
            tail[n] += piece[n] * d_window[n];
        samples.insert(samples.end(), tail.begin(), tail.end());
        tail.resize(hop);
        std::transform(piece + hop, piece + d_size, d_window.begin() + hop, tail.begin(),
                       std::multiplies<>());
    }
}

} // namespace gr::skystation::antennas
