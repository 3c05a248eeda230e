// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/modem.h"
#include "modems/modulator.h"
#include "spectrum/retuning.h"

namespace gr::skystation::fsk {
namespace {

using spectrum::view;

constexpr double least_fm_baud = 600;
constexpr double usual_fm_deviation_hz = 3000;

//! The tones that are in use at a baud rate. A mode's name means the first of its rate.
struct tone_pair_in_use {
    double baud;
    afsk_tones tones;
};
const tone_pair_in_use in_use[] = {
    {300, {1600, 1800, true}},   // HF packet
    {1200, {1200, 2200, false}}, // Bell 202
    {2400, {2400, 4400, false}}, // Bell 202, twice as fast
    {2400, {1200, 2400, false}}, // GomSpace
    {4800, {2400, 4800, false}}, // GomSpace
};

//! Mark is the tone for 1.
afsk_tones tones_of(const transmitter& sender)
{
    const bool is_ssb = sender.baud < least_fm_baud;
    if (sender.af_carrier_hz && sender.deviation_hz)
        return {sender.af_carrier_hz + sender.deviation_hz,
                sender.af_carrier_hz - sender.deviation_hz, sender.is_ssb};
    if (sender.framing == "snet" || sender.framing == "salsat")
        return {sender.baud, 1.5 * sender.baud, false};
    if (sender.framing == "u482c")
        return {sender.baud / 2, sender.baud, false};
    const afsk_tones& usual = in_use[is_ssb ? 0 : 1].tones;
    const double scale = std::max(sender.baud / in_use[1].baud, 1.0);
    return {scale * usual.mark_hz, scale * usual.space_hz, is_ssb};
}

double fm_deviation_hz(const transmitter& sender)
{
    return sender.fm_deviation_hz ? std::abs(sender.fm_deviation_hz) : usual_fm_deviation_hz;
}

//! The band in a receiver's audio that holds the tones.
spectrum::span band_of(const afsk_tones& tones, double baud)
{
    return spectrum::span_around(tones.centre_hz(), tones.shift_hz() + 0.6 * baud);
}

class audio_tones : public modems::modem {
public:
    audio_tones() : modem({"afsk", "AFSK", "plain"}) {}

    double width_hz(const transmitter& sender) const override
    {
        const afsk_tones tones = tones_of(sender);
        if (tones.is_ssb)
            return tones.shift_hz() + sender.baud;
        return 2 * (fm_deviation_hz(sender) + std::max(tones.mark_hz, tones.space_hz));
    }

    bool is_fm(const transmitter& sender) const override { return !tones_of(sender).is_ssb; }

    std::unique_ptr<dsp::demodulator> make_demodulator(const transmitter& sender,
                                                       const modems::input& from,
                                                       dsp::snr_limit weakest) const override
    {
        // Two tones that have been cut out of a band are FSK.
        if (from.cut_from && !is_fm(sender))
            return make_fsk_demodulator(from.rate_hz, sender.baud, true, from.search_hz, weakest);
        return make_afsk_demodulator(from.rate_hz, sender.baud, tones_of(sender), from.is_iq,
                                     from.search_hz, weakest, fm_deviation_hz(sender));
    }

    std::unique_ptr<dsp::modulator> make_modulator(const transmitter& sender, double rate_hz,
                                                   bool is_iq) const override
    {
        return make_afsk_modulator(rate_hz, sender.baud, tones_of(sender), is_iq,
                                   fm_deviation_hz(sender));
    }

    std::vector<modems::hypothesis> propose(spectrum::observation& seen) const override
    {
        return seen.kind == view::ssb_audio ? propose_any_tones(seen) : propose_usual_tones(seen);
    }

    void fit(spectrum::observation& seen, modems::hypothesis& proposed) const override
    {
        if (seen.kind == view::ssb_audio) {
            proposed.fit = spectrum::fit_two_levels(seen.fm_audio(), proposed.clock.baud);
            return;
        }
        spectrum::observation& tones =
            seen.audio_band(band_of(tones_of(proposed.sender), proposed.sender.baud));
        proposed.fit = spectrum::fit_two_levels(tones.fm_audio(), proposed.clock.baud);
        proposed.fit.offset_hz = seen.kind == view::iq ? seen.fm_audio().mean() : tones.centre_hz;
    }

    bool remove_steps(const transmitter& sender, spectrum::series& signal) const override
    {
        return !is_fm(sender) &&
               spectrum::remove_steps(signal, spectrum::keying::frequency, sender.baud);
    }

private:
    static void set_tones(transmitter& sender, const afsk_tones& tones)
    {
        sender.af_carrier_hz = std::round(tones.centre_hz());
        sender.deviation_hz = std::round(tones.shift_hz() / 2);
        sender.is_ssb = tones.is_ssb;
    }

    //! Any FSK within audio is AFSK. Its demodulator finds the shift.
    std::vector<modems::hypothesis> propose_any_tones(spectrum::observation& seen) const
    {
        std::vector<modems::hypothesis> found = hypotheses(narrow_clocks(seen));
        // What is faster than a voice channel carries is too rare to be guessed at.
        const auto is_unlikely = [](const modems::hypothesis& one) {
            return !one.clock.is_clear && one.sender.baud > in_use[1].baud;
        };
        found.erase(std::remove_if(found.begin(), found.end(), is_unlikely), found.end());
        for (modems::hypothesis& one : found) {
            const double half_shift_hz = one.sender.baud / 3;
            set_tones(one.sender,
                      {seen.centre_hz - half_shift_hz, seen.centre_hz + half_shift_hz, true});
        }
        return found;
    }

    std::vector<modems::hypothesis> propose_usual_tones(spectrum::observation& seen) const
    {
        const double highest_hz =
            seen.kind == view::iq ? seen.width_hz / 2 : seen.samples.rate_hz() / 2;
        std::vector<modems::hypothesis> found;
        for (const auto& [baud, tones] : in_use) {
            if (tones.is_ssb || tones.centre_hz() > highest_hz)
                continue;
            std::vector<spectrum::clock_line> lines =
                seen.audio_band(band_of(tones, baud)).turn_clocks();
            // Tones of whole cycles look like levels, most of all where a filter has weakened one.
            for (spectrum::clock_line line : seen.level_clocks())
                if (line.nominal_baud == baud && tones.space_hz == baud) {
                    line.evidence -= spectrum::feature_evidence;
                    lines.push_back(line);
                }
            for (modems::hypothesis& one : hypotheses(lines)) {
                // Real transmitters are as much as 3% off, and the demodulator follows them.
                if (std::abs(one.sender.baud / baud - 1) > 0.04)
                    continue;
                one.sender.baud = baud;
                set_tones(one.sender, tones);
                // Flags make a comb of lines, among which the commonest mode's clock is lost.
                const bool is_bell_202 = baud == in_use[1].baud;
                one.needs_no_clock =
                    is_bell_202 && !one.clock.is_clear && seen.kind == view::fm_audio;
                if ((one.clock.is_clear || is_bell_202) &&
                    (seen.kind != view::iq || may_be(one.sender, seen.width_hz)))
                    found.push_back(one);
            }
        }
        return found;
    }
};

} // namespace

std::unique_ptr<dsp::modulator> make_afsk_modulator(double sample_rate_hz, double baud,
                                                    const afsk_tones& tones, bool is_iq,
                                                    double fm_deviation_hz)
{
    constexpr double bt = 1.5; // It smooths only enough to change tone between two samples.
    tones.check(baud);
    std::vector<swing> chain{{tones.centre_hz(), (tones.mark_hz - tones.space_hz) / 2}};
    if (is_iq && !tones.is_ssb)
        chain.push_back({0, fm_deviation_hz});
    return std::make_unique<modulator>(sample_rate_hz, baud, bt, chain);
}

const modems::modem& afsk_modem()
{
    static const audio_tones one;
    return one;
}

} // namespace gr::skystation::fsk
