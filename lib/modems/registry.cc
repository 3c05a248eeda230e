// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/registry.h"

#include "framing/scheme.h"
#include "modems/bpsk/modem.h"
#include "modems/fsk/modem.h"
#include "modems/hf/modem.h"
#include "modems/lora/modem.h"
#include "modems/lrpt/modem.h"
#include "modems/psk/modem.h"
#include "modems/skywave/modem.h"

#include <algorithm>
// GCC 12 warns wrongly of its own header when the sanitizers are on.
#pragma GCC diagnostic push
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <regex>
#pragma GCC diagnostic pop

namespace gr::skystation::modems {
namespace {

constexpr double followed_rate_error = 0.025;                      // The demodulators follow 4%.
constexpr double least_width_ratio = 0.35, most_width_ratio = 1.8; // A weak signal looks narrower.

std::string checked_framing(const std::string& name, const std::string& suffix)
{
    if (suffix == any_framing)
        return suffix;
    try {
        return framing::scheme(suffix).name;
    } catch (const std::invalid_argument&) {
        std::string known = any_framing;
        for (const framing::built_in& one : framing::catalogue())
            if (one.name != "custom")
                known += ", " + one.name;
        throw std::invalid_argument("mode " + name.substr(0, 40) + ": the framing must be one of " +
                                    known);
    }
}

} // namespace

const std::vector<const modem*>& all()
{
    static const std::vector<const modem*> listed{
        &hf::modem(),       &bpsk::modem(),      &fsk::modem(),
        &fsk::afsk_modem(), &skywave::modem(),   &lora::modem(),
        &psk::qpsk_modem(), &psk::oqpsk_modem(), &lrpt::modem(),
    };
    return listed;
}

const modem& modem_of(const transmitter& sender)
{
    for (const modem* one : all())
        if (one->about.name == sender.modulation)
            return *one;
    throw std::invalid_argument("there is no modulation called " + sender.modulation);
}

transmitter parse(const std::string& name)
{
    std::string known;
    for (const modem* one : all()) {
        if (std::optional<transmitter> found = one->parse(name))
            return *found;
        known += one->about.name + "N, ";
    }
    throw std::invalid_argument("unknown mode '" + name.substr(0, 40) + "'; use " + known +
                                "hf or wspr, as in bpsk1200, fsk9600-ax100 or skywave3");
}

std::string name_of(const transmitter& sender)
{
    for (const modem* other : all())
        if (other->is_known_as(sender))
            return other->stem(sender);
    const modem& kind = modem_of(sender);
    if (sender.framing == kind.about.usual_framing)
        return kind.stem(sender);
    return kind.stem(sender) + "-" + sender.framing;
}

bool is_same_signal(const transmitter& one, const transmitter& other)
{
    return one.modulation == other.modulation && one.is_subaudio == other.is_subaudio &&
           std::abs(one.baud / other.baud - 1) < followed_rate_error &&
           std::abs(one.af_carrier_hz - other.af_carrier_hz) < one.baud / 4;
}

std::optional<transmitter> modem::parse(const std::string& name) const
{
    static const std::regex form(R"(([a-z]+)(\d{1,9}(?:\.\d+)?)(?:-(.+))?)");
    std::smatch parts;
    if (name.size() > 200 || !std::regex_match(name, parts, form) || parts[1] != about.name)
        return {};
    double baud = 0;
    std::istringstream(parts[2]) >> baud; // Unlike stod, this ignores the C library's locale.
    dsp::require(baud >= lowest_baud && baud <= highest_baud,
                 "mode " + name + ": the baud rate must be from 30 to 10,000,000");
    const std::string framing =
        parts[3].matched ? checked_framing(name, parts[3]) : about.usual_framing;
    return transmitter{name, about.name, baud, framing, options_for(framing)};
}

std::string modem::stem(const transmitter& sender) const
{
    std::ostringstream text;
    text.precision(10);
    text << about.name << std::round(100 * sender.baud) / 100;
    return text.str();
}

std::map<std::string, std::string> modem::options_for(const std::string& framing) const
{
    if (framing == "fx25" && about.usual_framing == "g3ruh")
        return {{"line_code", "NRZI G3RUH"}};
    return {};
}

bool modem::may_be(const transmitter& sender, double seen_hz) const
{
    const double ratio = seen_hz / width_hz(sender);
    return ratio > least_width_ratio && ratio < most_width_ratio;
}

std::unique_ptr<dsp::modulator> modem::make_modulator(const transmitter&, double, bool) const
{
    throw std::invalid_argument("this modem takes frames, and not bits");
}

std::vector<hypothesis> modem::hypotheses(const std::vector<spectrum::clock_line>& lines) const
{
    std::vector<hypothesis> made;
    for (const spectrum::clock_line& line : lines)
        made.push_back({{"", about.name, line.nominal_baud, any_framing}, line});
    return made;
}

} // namespace gr::skystation::modems
