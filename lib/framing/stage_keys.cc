// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/stages.h"

namespace gr::skystation::framing {

namespace {

constexpr unsigned longest_register = 32;

//! The register shifts right, and its lowest bit is the output.
fec::whitening read_shift_register(settings& keys)
{
    const uint64_t polynomial = keys.polynomial("scrambler_polynomial", longest_register);
    if (polynomial < 5 || polynomial % 2 == 0)
        settings::refuse("scrambler_polynomial",
                         "give its highest term and its 1 too, as in x^9+x^5+1, which is 221");
    const unsigned degree = 63 - __builtin_clzll(polynomial);
    const uint64_t state = keys.hexadecimal("scrambler_seed", degree, (uint64_t{1} << degree) - 1);
    if (!state)
        settings::refuse("scrambler_seed", "a register of zeros stays so, and whitens nothing");
    std::string seed;
    std::vector<size_t> delays;
    for (unsigned power = 0; power < degree; ++power) {
        seed.push_back(state >> power & 1 ? '1' : '0');
        if (polynomial >> power & 1)
            delays.push_back(degree - power);
    }
    return {seed, delays, keys.choice<bool>("scrambler_order", {{"MSB", false}, {"LSB", true}})};
}

} // namespace

const std::vector<std::pair<const char*, const fec::whitening*>>& named_whitenings()
{
    static const std::vector<std::pair<const char*, const fec::whitening*>> all{
        {"none", nullptr},
        {"CCSDS", &fec::ccsds_whitening},
        {"PN9", &fec::pn9_whitening},
        {"PN9-MSB", &fec::pn9_msb_whitening},
        {"Si4463", &fec::si4463_whitening},
        {"Grizu", &fec::grizu_whitening}};
    return all;
}

const std::vector<std::pair<const char*, const fec::crc*>>& named_crcs()
{
    static const std::vector<std::pair<const char*, const fec::crc*>> all{
        {"none", nullptr},
        {"X.25", &fec::crc_x25},
        {"CCITT-FALSE", &fec::crc_ccitt_false},
        {"XMODEM", &fec::crc_xmodem},
        {"SX12xx", &fec::crc_sx12xx},
        {"CC11xx", &fec::crc_cc11xx},
        {"ARC", &fec::crc_arc},
        {"CRC-32", &fec::crc_32},
        {"CRC-32C", &fec::crc_32c}};
    return all;
}

const fec::whitening* read_whitening(settings& keys, std::optional<fec::whitening>& own)
{
    const fec::whitening* named = keys.choice("scrambler", named_whitenings());
    if (keys.has("scrambler_sequence"))
        own.emplace(keys.pattern("scrambler_sequence", 8, fec::whitening::most_bits, ""));
    else if (keys.has("scrambler_polynomial"))
        own = read_shift_register(keys);
    return own ? &*own : named;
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

stages read_inner_code(settings& keys)
{
    stages inner;
    inner.convolutional = read_convolutional(keys);
    inner.is_precoded = keys.choice<bool>("precoding", {{"none", false}, {"differential", true}});
    inner.has_cc11xx_interleaver =
        inner.convolutional && inner.convolutional->taps == fec::cc11xx_code.taps;
    return inner;
}

std::optional<fec::reed_solomon> read_reed_solomon(settings& keys)
{
    using code = fec::reed_solomon;
    const auto* family =
        keys.choice<const code::family*>("reed_solomon", {{"none", nullptr},
                                                          {"CCSDS", &code::ccsds},
                                                          {"DVB", &code::dvb},
                                                          {"rscode", &code::rscode}});
    if (!family)
        return std::nullopt;
    const size_t parity_bytes = keys.number("rs_parity", 2, code::most_parity_bytes, 32);
    code::family roots = *family;
    if (family == &code::ccsds) {
        roots.is_dual = keys.choice<bool>("rs_basis", {{"conventional", false}, {"dual", true}});
        if (parity_bytes == 16)
            roots.first_root = code::ccsds_first_root_of_16;
    }
    roots.first_root = keys.number("rs_first_root", 0, 254, roots.first_root);
    return code(roots, parity_bytes);
}

std::optional<trailing_crc> read_crc(settings& keys)
{
    const fec::crc* named = keys.choice("crc", named_crcs());
    if (!named && !keys.has("crc_width") && !keys.has("crc_polynomial"))
        return std::nullopt;
    if (!named && !keys.has("crc_width"))
        settings::refuse("crc_width", "is missing; give it, or name a crc to change");
    const auto width =
        static_cast<unsigned>(keys.number("crc_width", 1, 64, named ? named->width : 0));
    const fec::crc usual =
        named && named->width == width ? *named : fec::crc(width, 0, 0, false, 0);
    // The highest term is implied, and may be given all the same.
    uint64_t polynomial = usual.polynomial;
    if (keys.has("crc_polynomial"))
        polynomial = width < 64 ? keys.polynomial("crc_polynomial", width) & ~(uint64_t{1} << width)
                                : keys.hexadecimal("crc_polynomial", width, 0);
    if (!polynomial)
        settings::refuse("crc_polynomial",
                         "is missing or zero; give it as 1021 or x^16+x^12+x^5+1");
    return trailing_crc{{width, polynomial, keys.hexadecimal("crc_initial", width, usual.initial),
                         keys.flag("crc_reflected", usual.is_reflected),
                         keys.hexadecimal("crc_final_xor", width, usual.final_xor)},
                        keys.choice<bool>("crc_order", {{"big", false}, {"little", true}}),
                        static_cast<size_t>(keys.number("crc_from", 0, 255, 0))};
}

bits read_sync(settings& keys) { return keys.pattern("sync", 16, 64, ""); }

} // namespace gr::skystation::framing
