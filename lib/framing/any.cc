// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/any.h"

namespace gr::skystation::framing {
namespace {

//! Those that have no check, or that another framing's search hears.
const std::set<std::string> not_as_listed{"custom",         "unchecked",     "ccsds",
                                          "ccsds-rs",       "ccsds-uncoded", "ao40-crc",
                                          "ao40-crc-short", "beesat9"};

const std::vector<std::pair<std::string, description>> variants{
    {"fx25", {{"line_code", "NRZI G3RUH"}}},
    {"il2p", {{"line_code", "NRZI"}, {"preamble", "00"}}},
    {"ao40", {{"line_code", "NRZI"}}},
    {"ao40", {{"line_code", "differential Manchester"}}},
    {"ao40-uncoded", {{"line_code", "differential Manchester"}}},
    {"ax100", {{"scrambler", "none"}}},
    {"geoscan", {{"frame_size", "74"}}},
};

scheme ccsds_with(const std::string& convolutional, bool is_precoded)
{
    description given;
    description inner{{"sync", "1ACFFC1D"}, {"convolutional", convolutional}};
    if (convolutional != "none" && convolutional != "CCSDS")
        given["convolutional"] = convolutional;
    if (is_precoded)
        given["precoding"] = inner["precoding"] = "differential";
    scheme searched(convolutional == "none" ? "ccsds-rs" : "ccsds", given);
    settings keys(inner);
    searched.packets = make_ccsds_search(keys);
    return searched;
}

std::vector<scheme> every_scheme()
{
    std::vector<scheme> all;
    for (const built_in& one : catalogue())
        if (!not_as_listed.count(one.name))
            all.emplace_back(one.name);
    for (const auto& [name, options] : variants)
        all.emplace_back(name, options);
    for (const char* code :
         {"none", "CCSDS", "NASA-DSN", "CCSDS uninverted", "NASA-DSN uninverted"})
        for (bool is_precoded : {false, true})
            all.push_back(ccsds_with(code, is_precoded));
    return all;
}

} // namespace

finder_factory any_framing()
{
    static const finder_factory factory = finder_for(every_scheme(), true);
    return factory;
}

} // namespace gr::skystation::framing
