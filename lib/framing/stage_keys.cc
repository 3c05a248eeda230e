// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/stages.h"

namespace gr::skystation::framing {

const fec::whitening* read_whitening(settings& keys)
{
    return keys.choice<const fec::whitening*>("scrambler", {{"none", nullptr},
                                                            {"CCSDS", &fec::ccsds_whitening},
                                                            {"PN9", &fec::pn9_whitening},
                                                            {"PN9-MSB", &fec::pn9_msb_whitening},
                                                            {"Si4463", &fec::si4463_whitening},
                                                            {"Grizu", &fec::grizu_whitening}});
}

std::optional<fec::convolutional> read_convolutional(settings& keys)
{
    return keys.choice<std::optional<fec::convolutional>>(
        "convolutional", {{"none", std::nullopt},
                          {"CCSDS", fec::ccsds_code},
                          {"NASA-DSN", fec::nasa_dsn_code},
                          {"CCSDS uninverted", fec::ccsds_uninverted_code},
                          {"NASA-DSN uninverted", fec::nasa_dsn_uninverted_code},
                          {"CC11xx", fec::cc11xx_code}});
}

std::optional<trailing_crc> read_crc(settings& keys)
{
    const auto* named = keys.choice<const fec::crc*>("crc", {{"none", nullptr},
                                                             {"X.25", &fec::crc_x25},
                                                             {"CCITT-FALSE", &fec::crc_ccitt_false},
                                                             {"XMODEM", &fec::crc_xmodem},
                                                             {"SX12xx", &fec::crc_sx12xx},
                                                             {"CC11xx", &fec::crc_cc11xx},
                                                             {"ARC", &fec::crc_arc},
                                                             {"CRC-32", &fec::crc_32},
                                                             {"CRC-32C", &fec::crc_32c}});
    if (!named)
        return std::nullopt;
    const auto value = [&](const char* key, uint32_t usual) {
        if (!keys.has(key))
            return usual;
        const bits given = keys.pattern(key, named->width, named->width, "");
        return static_cast<uint32_t>(fec::word_of(given.data(), given.size()));
    };
    return trailing_crc{{named->width, value("crc_polynomial", named->polynomial),
                         value("crc_initial", named->initial), named->is_reflected,
                         value("crc_final_xor", named->final_xor)},
                        keys.choice<bool>("crc_order", {{"big", false}, {"little", true}}),
                        static_cast<size_t>(keys.number("crc_from", 0, 255, 0))};
}

bits read_sync(settings& keys) { return keys.pattern("sync", 16, 64, ""); }

} // namespace gr::skystation::framing
