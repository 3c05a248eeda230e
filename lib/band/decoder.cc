// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/decoder.h"

#include <numeric>

namespace gr::skystation::band {

namespace {

//! Whether the bits change only at every second or third place, as when they are read at a multiple
//! of their rate. A whitening sequence that is read so can still be a Reed-Solomon codeword.
bool is_oversampled(const framing::bytes& data)
{
    constexpr size_t least_changes = 64; // chance then never lines them up
    const auto bit = [&](size_t n) { return data[n / 8] >> (7 - n % 8) & 1; };
    size_t changes = 0, last = 0, spacing = 0;
    for (size_t n = 1; n < 8 * data.size() && spacing != 1; ++n)
        if (bit(n) != bit(n - 1)) {
            spacing = changes++ ? std::gcd(spacing, n - last) : 0;
            last = n;
        }
    return changes >= least_changes && spacing > 1;
}

} // namespace

decoder::decoder(waveform wanted, const input& samples)
    : d_wanted(std::move(wanted)),
      d_start_s(samples.start_s),
      d_demodulator(d_wanted.make_demodulator(samples.rate_hz, samples.search_hz))
{
    if (samples.search_hz)
        d_demodulator->expect_no_spike();
    if (samples.excised_width_hz)
        d_excisor.emplace(samples.rate_hz, *samples.excised_width_hz);
    for (const waveform::deframing& one : d_wanted.framings)
        d_deframers.emplace_back(one.make_finder);
}

void decoder::push(const dsp::sample* samples, size_t count, const std::vector<double>& carriers_hz,
                   size_t repair_patterns, harvest& results)
{
    for (framing::deframer& deframer : d_deframers)
        deframer.set_repair_patterns(repair_patterns);
    std::vector<dsp::sample> cleaned;
    if (d_excisor) {
        d_excisor->push(samples, count, carriers_hz, cleaned);
        samples = cleaned.data();
        count = cleaned.size();
    }
    std::vector<dsp::soft_run> runs;
    d_demodulator->push(samples, count, runs);
    deframe(runs, results);
}

void decoder::flush(const std::vector<double>& carriers_hz, harvest& results)
{
    std::vector<dsp::soft_run> runs;
    if (d_excisor) {
        std::vector<dsp::sample> cleaned;
        d_excisor->flush(carriers_hz, cleaned);
        d_demodulator->push(cleaned.data(), cleaned.size(), runs);
    }
    d_demodulator->flush(runs);
    deframe(runs, results);
    std::vector<framing::frame> frames;
    for (size_t n = 0; n < d_deframers.size(); ++n) {
        d_deframers[n].flush(frames);
        gather(n, frames, results);
    }
}

void decoder::deframe(std::vector<dsp::soft_run>& runs, harvest& results)
{
    constexpr float clear_snr_db = 3; // demodulators also give runs of what may be noise
    std::vector<framing::frame> frames;
    for (dsp::soft_run& run : runs) {
        run.start_s += d_start_s;
        for (size_t n = 0; n < d_deframers.size(); ++n) {
            d_deframers[n].push(run, frames);
            gather(n, frames, results);
        }
        run.bits.clear();
        if (!run.symbols.empty())
            results.constellations.push_back(run);
        run.symbols.clear();
        if (run.snr_db > clear_snr_db)
            d_last_signal = std::move(run);
    }
}

void decoder::gather(size_t framing, std::vector<framing::frame>& frames, harvest& results) const
{
    const std::string& sought = d_wanted.framings[framing].mode;
    for (const framing::frame& found : frames)
        if (!d_wanted.make_for_hdlc || !is_oversampled(found.data)) // that has a guessed rate
            results.frames.push_back({found, mode_of(found, sought), sought, d_wanted.modulation,
                                      d_wanted.baud, d_wanted.tones});
    frames.clear();
}

} // namespace gr::skystation::band
