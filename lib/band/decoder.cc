// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/decoder.h"

#include "framing/any.h"
#include "framing/hdlc_finder.h"
#include "framing/scheme.h"

namespace gr::skystation::band {
namespace {

heard_frame heard_as(framing::frame frame, transmitter sender)
{
    const std::string sought_as = sender.name.empty() ? modems::name_of(sender) : sender.name;
    if (!frame.mode.empty()) {
        sender.name = frame.mode;
    } else if (sender.framing == modems::any_framing) {
        sender.framing = frame.framing;
        sender.options = frame.options;
        sender.name = modems::name_of(sender);
    }
    return {std::move(frame), std::move(sender), sought_as};
}

} // namespace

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
      d_start_s(start_s),
      d_demodulator(
          first_mode().modem().make_demodulator(first_mode().sender, from, first_mode().weakest_db))
{
    if (from.cut_from)
        d_demodulator->expect_clean_input();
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
}

void decoder::flush(results& found)
{
    std::vector<dsp::soft_run> runs;
    d_demodulator->flush(runs);
    deframe(runs, true, found);
}

void decoder::deframe(std::vector<dsp::soft_run>& runs, bool is_last, results& found)
{
    if (runs.empty() && !is_last)
        return;
    for (dsp::soft_run& run : runs)
        run.start_s += d_start_s;
    auto sought = d_modes.begin();
    for (framing::deframer& deframer : d_deframers) {
        deframer.set_repair_patterns(d_options.repair_patterns);
        if (d_options.gives_soft_frames || d_options.gives_failures)
            deframer.on_soft_frames(
                [&](framing::soft_frame soft) {
                    found.soft_frames.push_back(
                        {heard_as(soft.heard, sought->sender).sender, std::move(soft)});
                },
                !d_options.gives_soft_frames);
        std::vector<framing::frame> frames;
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
