// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/decoder.h"

#include "framing/any.h"
#include "framing/hdlc_finder.h"
#include "framing/scheme.h"

#include <atomic>

namespace gr::skystation::band {
namespace {

std::atomic<uint64_t> stream_count = 0;

std::unique_ptr<dsp::demodulator> demodulator_for(const mode& wanted, const modems::input& from,
                                                  dsp::snr_limit weakest_db)
{
    auto made = wanted.modem().make_demodulator(wanted.sender, from, weakest_db);
    if (from.cut_from)
        made->expect_clean_input();
    return made;
}

} // namespace

heard_frame heard_as(framing::frame frame, transmitter sender)
{
    const std::string sought_as = sender.name.empty() ? modems::name_of(sender) : sender.name;
    if (!frame.mode.empty()) {
        sender.name = frame.mode;
    } else if (sender.framing == modems::any_framing) {
        // A demodulator that was made for a guessed rate follows the true one.
        if (const auto common = spectrum::common_rate(frame.baud);
            common && sender.name.empty() && std::abs(*common / sender.baud - 1) < 0.05)
            sender.baud = *common;
        sender.framing = frame.framing;
        sender.options = frame.options;
        sender.name = modems::name_of(sender);
    }
    return {std::move(frame), std::move(sender), sought_as};
}

mode::mode(transmitter described) : sender(std::move(described))
{
    if (modem().about.usual_framing.empty()) {
        make_finder = modem().own_framing();
    } else if (sender.framing == modems::any_framing) {
        make_finder = framing::any_framing();
        weakest_db = framing::concatenated_snr_db;
    } else if (const framing::scheme framed(sender.framing, sender.options); framed.packets) {
        make_finder = framing::finder_for({framed});
        weakest_db = framed.weakest_snr_db;
    } else {
        make_finder = framing::hdlc(framed.line_code.is_g3ruh);
    }
    make_finder = modem().finder_around(std::move(make_finder));
}

bool mode::shares_demodulator_with(const mode& other) const
{
    const auto shape = [](const transmitter& one) {
        return std::tie(one.baud, one.deviation_hz, one.fm_deviation_hz);
    };
    return modems::is_same_signal(sender, other.sender) && shape(sender) == shape(other.sender) &&
           modem().width_hz(sender) == modem().width_hz(other.sender) &&
           weakest_db == other.weakest_db;
}

decoder::decoder(std::vector<mode> modes, const modems::input& from, double start_s)
    : d_modes(std::move(modes)),
      d_input(from),
      d_start_s(start_s),
      d_demodulator(demodulator_for(first_mode(), from, first_mode().weakest_db))
{
    for (const mode& one : d_modes)
        d_deframers.emplace_back(one.make_finder);
}

void decoder::push(const dsp::sample* const* samples, size_t count, const deframing& options,
                   results& found)
{
    d_options = options;
    std::vector<dsp::soft_run> runs;
    d_demodulator->push_antennas(samples, count, runs);
    deframe(runs, false, found);
    // A modem that makes the frames itself gives no LLRs.
    if (d_deep || (options.gives_soft_bits && !first_mode().modem().about.usual_framing.empty()))
        listen_deeply(samples, count, found);
    d_sample_count += count;
}

void decoder::flush(results& found)
{
    std::vector<dsp::soft_run> runs;
    d_demodulator->flush(runs);
    deframe(runs, true, found);
    if (d_deep) {
        runs.clear();
        d_deep->demodulator->flush(runs);
        give_soft_bits(std::move(runs), true, found);
    }
}

void decoder::listen_deeply(const dsp::sample* const* samples, size_t count, results& found)
{
    if (!d_deep)
        d_deep = {demodulator_for(first_mode(), d_input, framing::concatenated_snr_db),
                  d_start_s + d_sample_count / d_input.rate_hz,
                  stream_count.fetch_add(d_modes.size())};
    std::vector<dsp::soft_run> runs;
    d_deep->demodulator->push_antennas(samples, count, runs);
    give_soft_bits(std::move(runs), false, found);
}

void decoder::give_soft_bits(std::vector<dsp::soft_run> runs, bool is_last, results& found) const
{
    if (is_last)
        runs.emplace_back();
    for (dsp::soft_run& run : runs) {
        run.start_s += d_deep->start_s;
        for (size_t n = 0; n < d_modes.size(); ++n)
            found.soft_runs.push_back({d_deep->first_stream + n, d_modes[n].sender, run,
                                       is_last && &run == &runs.back()});
    }
}

void decoder::deframe(std::vector<dsp::soft_run>& runs, bool is_last, results& found)
{
    if (runs.empty() && !is_last)
        return;
    for (dsp::soft_run& run : runs)
        run.start_s += d_start_s;
    d_second.note(runs);
    auto sought = d_modes.begin();
    for (framing::deframer& deframer : d_deframers) {
        deframer.set_repair_patterns(d_options.repair_patterns);
        std::vector<framing::frame> frames;
        const bool gives_failures = d_options.gives_soft_frames || d_options.gives_failures;
        const auto take = [&](framing::soft_frame soft) {
            if (std::optional<framing::frame> frame = d_second.retry(soft, deframer))
                frames.push_back(std::move(*frame));
            else if (gives_failures)
                found.soft_frames.push_back(
                    {heard_as(soft.heard, sought->sender).sender, std::move(soft)});
        };
        if (gives_failures || d_second.is_ready())
            deframer.on_soft_frames(take, !d_options.gives_soft_frames);
        for (const dsp::soft_run& run : runs)
            deframer.push(run, frames);
        if (is_last)
            deframer.flush(frames);
        for (framing::frame& frame : frames)
            found.frames.push_back(heard_as(std::move(frame), sought->sender));
        deframer.on_soft_frames(nullptr);
        ++sought;
    }
    for (dsp::soft_run& run : runs)
        if (!run.symbols.empty()) {
            run.bits.clear();
            found.constellations.push_back(std::move(run));
        }
}

} // namespace gr::skystation::band
