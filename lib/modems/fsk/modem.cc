// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/modem.h"

#include "modems/modulator.h"
#include "spectrum/retuning.h"

namespace gr::skystation::fsk {
namespace {

using spectrum::view;

constexpr double usual_deviation_bauds = 3000.0 / 9600, usual_bt = 0.5;
constexpr double subaudio_deviation_hz = 500; // A CTCSS tone has as much.
constexpr double fm_channel_hz = 30e3;        // Wide FSK fills one, and so may a receiver's noise.
constexpr double seen_width_bauds = 0.9;      // It holds for an index from 0.5 to 0.8.

double deviation_hz(const transmitter& sender)
{
    if (sender.deviation_hz)
        return sender.deviation_hz;
    return sender.is_subaudio ? subaudio_deviation_hz : usual_deviation_bauds * sender.baud;
}

class frequency_shift : public modems::modem {
public:
    frequency_shift() : modem({"fsk", "FSK", "g3ruh"}) {}

    double width_hz(const transmitter& sender) const override
    {
        return sender.baud + 2 * std::abs(deviation_hz(sender));
    }

    //! Descriptions often lack the deviation, or have it wrong.
    bool may_be(const transmitter& sender, double seen_hz) const override
    {
        return seen_hz > spectrum::least_width_bauds * sender.baud &&
               seen_hz < std::max(2 * width_hz(sender), fm_channel_hz);
    }

    bool is_fm(const transmitter&) const override { return true; }

    std::unique_ptr<dsp::demodulator> make_demodulator(const transmitter& sender,
                                                       const modems::input& from,
                                                       dsp::snr_limit weakest) const override
    {
        return make_fsk_demodulator(from.rate_hz, sender.baud, from.is_iq, from.search_hz, weakest,
                                    sender.deviation_hz, sender.is_subaudio);
    }

    std::unique_ptr<dsp::modulator> make_modulator(const transmitter& sender, double rate_hz,
                                                   bool is_iq) const override
    {
        std::vector<swing> chain;
        if (is_iq)
            chain.push_back({0, deviation_hz(sender)});
        return std::make_unique<modulator>(rate_hz, sender.baud, usual_bt, chain);
    }

    //! A discriminator shows the clock at any index, but only above its threshold.
    std::vector<modems::hypothesis> propose(spectrum::observation& seen) const override
    {
        if (seen.kind == view::ssb_audio)
            return {};
        std::vector<spectrum::clock_line> lines = seen.level_clocks();
        // Sharp symbols may show only the second harmonic of their clock.
        for (const spectrum::clock_line& line : seen.level_clocks())
            if (seen.kind == view::fm_audio && std::fmod(line.nominal_baud, 2400) == 0)
                lines.push_back({line.baud / 2, line.nominal_baud / 2,
                                 line.evidence - spectrum::feature_evidence, true, line.is_common});
        if (seen.kind == view::fm_audio)
            return hypotheses(lines);
        for (const spectrum::clock_line& line : narrow_clocks(seen))
            lines.push_back(line);
        std::vector<modems::hypothesis> found = hypotheses(lines);
        for (modems::hypothesis& one : found)
            note_deviation(one.sender, (seen.width_hz - one.sender.baud) / 2);
        return found;
    }

    void fit(spectrum::observation& seen, modems::hypothesis& proposed) const override
    {
        // At a low index the power lies in a band that is too narrow for the symbols.
        const double baud = proposed.clock.baud;
        const bool is_narrow = seen.kind == view::iq && seen.width_hz < seen_width_bauds * baud;
        proposed.fit = is_narrow ? spectrum::fit_two_levels(seen.discriminated(1.3 * baud), baud)
                                 : spectrum::fit_two_levels(seen.fm_audio(), baud);
        if (seen.kind == view::fm_audio) // The radio has dropped the carrier and the scale.
            proposed.fit.offset_hz = 0;
        else if (proposed.fit.is_good())
            note_deviation(proposed.sender, proposed.fit.deviation_hz);
    }

    bool remove_steps(const transmitter& sender, spectrum::series& signal) const override
    {
        return spectrum::remove_steps(signal, spectrum::keying::frequency, sender.baud);
    }

private:
    //! The demodulator finds an index of up to 1 unaided.
    static void note_deviation(transmitter& sender, double measured_hz)
    {
        sender.deviation_hz = measured_hz > sender.baud / 2 ? std::round(measured_hz) : 0;
    }
};

} // namespace

std::vector<spectrum::clock_line> narrow_clocks(spectrum::observation& seen)
{
    return spectrum::weighed_by_width(seen.turn_clocks(), seen.width_hz, seen_width_bauds,
                                      seen.squares_to_a_line() ? -spectrum::feature_evidence : 0);
}

const modems::modem& modem()
{
    static const frequency_shift one;
    return one;
}

} // namespace gr::skystation::fsk
