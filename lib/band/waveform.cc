// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/waveform.h"

#include "framing/any.h"
#include "framing/codec.h"
#include "modems/bpsk/demodulator.h"
#include "modems/hf/demodulator.h"

namespace gr::skystation::band {
namespace {

using spectrum::modulation;

constexpr double least_width_bauds = 0.4, most_width_bauds = 4;
constexpr double fm_channel_hz = 30e3; // wide FSK fills one, and so may a receiver's passband
constexpr double least_fm_baud = 600;  // slower AFSK goes over SSB
constexpr double same_baud = 0.01;
constexpr double hf_baud = 200e3 / 30;
const std::string any_suffix = "-auto";

bool ends_with(const std::string& text, const std::string& end)
{
    return text.size() >= end.size() &&
           text.compare(text.size() - end.size(), end.size(), end) == 0;
}

bool is_near(double baud, double other) { return std::abs(baud / other - 1) < same_baud; }

//! The usual tones for the rate and the band, or else a shift that the demodulator can correct.
fsk::afsk_tones tones_for(double baud, double centre_hz)
{
    if (is_near(baud, 300))
        return {1600, 1800, true};
    if (is_near(baud, 1200) && centre_hz < 2400)
        return {1200, 2200, false};
    if (is_near(baud, 2400))
        return centre_hz < 2600 ? fsk::afsk_tones{1200, 2400, false}
                                : fsk::afsk_tones{2400, 4400, false};
    if (is_near(baud, 4800) && centre_hz < 4500)
        return {2400, 4800, false};
    return {centre_hz - 0.35 * baud, centre_hz + 0.35 * baud, baud < least_fm_baud};
}

//! `make` takes a rate, a search and the weakest Es/N0 that is worth following.
template <class Make>
waveform with_any_framing(const std::string& modulation, double baud, Make make)
{
    const auto down_to = [=](dsp::snr_limit weakest_db) -> waveform::factory {
        return [=](double rate_hz, std::optional<double> search_hz) {
            return make(rate_hz, search_hz.value_or(0), weakest_db);
        };
    };
    const std::string mode = modulation + std::to_string(std::lround(baud)) + any_suffix;
    return {modulation,
            baud,
            down_to(framing::concatenated_snr_db),
            {{mode, framing::any_framing()}},
            {},
            down_to({})};
}

waveform afsk(double baud, const fsk::afsk_tones& tones, bool is_iq)
{
    waveform found =
        with_any_framing("afsk", baud, [=](double rate_hz, double search_hz, auto weakest_db) {
            return fsk::make_afsk_demodulator(rate_hz, baud, tones, is_iq, search_hz, weakest_db);
        });
    found.tones = tones;
    return found;
}

waveform equalised_bpsk(double baud, double centre_hz)
{
    const bool is_hf = is_near(baud, hf_baud);
    const auto make = [=](double rate_hz, std::optional<double> search_hz) {
        return std::make_unique<hf::demodulator>(rate_hz, is_hf ? hf_baud : baud, centre_hz,
                                                 search_hz.value_or(0.3 * baud));
    };
    const std::string mode = is_hf ? "hf" : "hf" + std::to_string(std::lround(baud));
    return {"hf", is_hf ? hf_baud : baud, make, {{mode + any_suffix, framing::any_framing()}}};
}

} // namespace

bool waveform::may_have_width(double width_hz) const
{
    return width_hz > least_width_bauds * baud &&
           width_hz < std::max(most_width_bauds * baud, fm_channel_hz);
}

bool waveform::is_for_fading() const { return modulation == "hf" || modulation == "skywave"; }

bool waveform::may_be_all_lines() const
{
    return modulation == "afsk" ||
           std::any_of(framings.begin(), framings.end(),
                       [](const deframing& one) { return ends_with(one.mode, "-plain"); });
}

std::optional<modulation> waveform::stepped_as(bool is_iq) const
{
    if (modulation == "bpsk")
        return modulation::bpsk;
    if ((modulation == "fsk" && is_iq) || (modulation == "afsk" && baud < least_fm_baud))
        return modulation::fsk;
    return {};
}

bool waveform::is_like(const waveform& other) const
{
    const std::string &mode = framings[0].mode, &other_mode = other.framings[0].mode;
    const bool are_both_blind = ends_with(mode, any_suffix) && ends_with(other_mode, any_suffix);
    return modulation == other.modulation && is_near(baud, other.baud) &&
           (are_both_blind || mode == other_mode) &&
           (!tones || !other.tones ||
            std::abs(tones->centre_hz() - other.tones->centre_hz()) < baud / 4);
}

std::string mode_of(const framing::frame& found, const std::string& mode)
{
    const size_t suffix = mode.rfind(any_suffix);
    if (!found.mode.empty() || suffix == std::string::npos)
        return found.mode.empty() ? mode : found.mode;
    const bool is_usual = found.framing == (mode.rfind("afsk", 0) == 0 ? "plain" : "g3ruh");
    return mode.substr(0, suffix) + (is_usual ? "" : "-" + found.framing);
}

waveform waveform_for(const spectrum::estimate& found, bool is_iq)
{
    const double baud = found.baud;
    if (found.kind == modulation::bpsk) {
        if (is_near(baud, hf_baud))
            return equalised_bpsk(baud, found.audio_hz);
        return with_any_framing("bpsk", baud,
                                [=](double rate_hz, double search_hz, auto weakest_db) {
                                    return std::make_unique<bpsk::demodulator>(
                                        rate_hz, baud, is_iq, search_hz, weakest_db);
                                });
    }
    if (found.kind == modulation::afsk)
        return afsk(baud, tones_for(baud, found.audio_hz), is_iq);
    // In IQ, the two tones of HF packet are FSK.
    return with_any_framing(is_iq && is_near(baud, 300) ? "afsk" : "fsk", baud,
                            [=](double rate_hz, double search_hz, auto weakest_db) {
                                return fsk::make_fsk_demodulator(rate_hz, baud, is_iq, search_hz,
                                                                 weakest_db);
                            });
}

const char* name_of(modulation kind)
{
    return kind == modulation::bpsk ? "bpsk" : kind == modulation::fsk ? "fsk" : "afsk";
}

} // namespace gr::skystation::band
