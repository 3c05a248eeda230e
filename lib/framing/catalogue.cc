// SPDX-License-Identifier: GPL-3.0-or-later
// The built-in framings, in the keys that a user's description has.
#include "framing/scheme.h"

namespace gr::skystation::framing {
namespace {

description with(description changes, const description& base)
{
    changes.insert(base.begin(), base.end());
    return changes;
}

std::vector<built_in> listed()
{
    const description hdlc{
        {"layout", "HDLC"}, {"line_code", "NRZI"}, {"preamble", "7E"}, {"contents", "ax25"}};
    const description astrocast{{"layout", "Astrocast"}, {"preamble", "7E"}, {"contents", "ax25"}};
    const description ax100{{"layout", "GomSpace"}, {"sync", "930B51DE"}, {"contents", "csp"}};
    const description ccsds{{"sync", "1ACFFC1D"}, {"frame_size", "223"}, {"scrambler", "CCSDS"}};
    const description ccsds_rs = with({{"reed_solomon", "CCSDS"}, {"rs_basis", "dual"}}, ccsds);
    const description ao40{{"layout", "AO-40"}};
    const description ao40_crc = with({{"crc", "ARC"}, {"crc_order", "little"}}, ao40);
    const description nx{
        {"layout", "Mobitex"}, {"sync", "0EF0"}, {"line_code", "inverted"}, {"nx", "true"}};
    const description cc11xx{{"length_at", "0"}, {"scrambler", "PN9"}, {"crc", "CC11xx"}};
    const description endurosat{{"sync", "AA7E"},
                                {"length_at", "0"},
                                {"header_bytes", "0"},
                                {"frame_size", "131"},
                                {"crc", "CCITT-FALSE"}};
    const description snet{{"layout", "S-NET"}, {"sync", "04CF5FC8"}};
    const description fox_bpsk{{"layout", "Fox"},
                               {"sync", "0b1000111110011010010000101011101"},
                               {"line_code", "NRZI"},
                               {"frame_size", "476"},
                               {"rs_interleaving", "3"}};
    const description hades{{"layout", "HADES"}, {"sync", "BF35"}};
    // clang-format off
    return {
        {"g3ruh", {"AX.25 G3RUH"}, with({{"line_code", "NRZI G3RUH"}}, hdlc)},
        {"plain", {"AX.25"}, hdlc},
        {"fx25", {"FX.25"}, with({{"layout", "FX.25"}}, hdlc)},
        {"il2p", {"IL2P"},
         {{"layout", "IL2P"}, {"sync", "F15E48"}, {"preamble", "55"}, {"contents", "ax25"}}},
        {"usp", {"USP"},
         {{"layout", "USP"}, {"sync", "5072F64B2D90B1F5"}, {"preamble", "55"},
          {"contents", "ax25"}}},
        {"astrocast", {"Astrocast FX.25 NRZ-I"}, with({{"line_code", "NRZI"}}, astrocast)},
        {"astrocast-nrz", {"Astrocast FX.25 NRZ"}, astrocast},

        {"ax100", {"AX100 ASM+Golay"}, ax100},
        {"ax100-rs", {"AX100 Reed Solomon"},
         {{"sync", "930B51DE"}, {"line_code", "G3RUH"}, {"length_at", "0"}, {"length_extra", "0"},
          {"reed_solomon", "CCSDS"}, {"contents", "csp"}}},
        {"u482c", {"U482C"}, with({{"sync", "C3AA6655"}, {"flags", "true"}}, ax100)},
        {"foresail", {"FORESAIL-1"}, with({{"sync", "1ACFFC1D"}, {"contents", "unknown"}}, ax100)},

        {"ccsds", {"CCSDS Concatenated"}, with({{"convolutional", "CCSDS"}}, ccsds_rs)},
        {"ccsds-rs", {"CCSDS Reed-Solomon"}, ccsds_rs},
        {"ccsds-uncoded", {"CCSDS Uncoded"}, ccsds},
        {"cltu", {"CCSDS CLTU"}, {{"layout", "CLTU"}, {"sync", "EB90"}, {"preamble", "55"}}},

        {"ao40", {"AO-40 FEC"}, ao40},
        {"ao40-short", {"AO-40 FEC short"}, with({{"short", "true"}}, ao40)},
        {"ao40-crc", {"AO-40 FEC CRC-16-ARC"}, ao40_crc},
        {"ao40-crc-short", {"AO-40 FEC CRC-16-ARC short"}, with({{"short", "true"}}, ao40_crc)},
        {"ao40-uncoded", {"AO-40 uncoded"},
         {{"sync", "3915ED30"}, {"frame_size", "514"}, {"crc", "CCITT-FALSE"}}},

        {"mobitex", {"Mobitex"},
         with({{"sync", "5765"}, {"preamble", "CC"}, {"nx", "false"}}, nx)},
        {"mobitex-nx", {"Mobitex-NX"}, with({{"has_callsign", "true"}}, nx)},
        {"beesat1", {"BEESAT-1"}, nx},
        {"beesat9", {"BEESAT-9"}, with({{"has_callsign", "true"}, {"blocks", "32"}}, nx)},

        {"ngham", {"NGHam", "NGHam no Reed Solomon"}, {{"layout", "NGHam"}, {"sync", "5DE62A7E"}}},
        {"geoscan", {"GEOSCAN"},
         {{"sync", "930B51DE"}, {"frame_size", "66"}, {"scrambler", "PN9"}, {"crc", "CC11xx"}}},
        {"endurosat", {"Endurosat", "BINAR-1"}, endurosat},
        {"reaktor", {"Reaktor Hello World"}, with({{"sync", "352E352E"}}, cc11xx)},
        {"light1", {"Light-1"}, with({{"sync", "930B51DE"}}, cc11xx)},
        {"aalto1", {"AALTO-1"},
         with({{"sync", "352E352E"}, {"crc", "X.25"}, {"crc_order", "little"}}, cc11xx)},
        {"binar2", {"BINAR-2"}, with({{"sync", "D391D391"}, {"scrambler", "none"}}, cc11xx)},
        {"fossasat", {"FOSSASAT"},
         {{"sync", "55551212"}, {"preamble", "55"}, {"length_at", "0"}, {"scrambler", "PN9-MSB"},
          {"crc", "SX12xx"}}},
        {"grizu", {"Grizu-263A"},
         with({{"sync", "0123456789ABCDEF"}, {"scrambler", "Grizu"}}, cc11xx)},
        {"openlst", {"OpenLST"},
         with({{"sync", "D391D391"}, {"length_extra", "1"}, {"convolutional", "CC11xx"},
               {"crc_order", "little"}}, cc11xx)},
        {"lucky7", {"Lucky-7"},
         {{"sync", "2DD4"}, {"frame_size", "37"}, {"scrambler", "Si4463"}, {"crc", "CC11xx"}}},
        {"3cat1", {"3CAT-1"},
         {{"sync", "D391D391"}, {"frame_size", "223"}, {"scrambler", "PN9"},
          {"reed_solomon", "rscode"}}},
        {"tt64", {"TT-64"},
         {{"sync", "2DD4"}, {"frame_size", "48"}, {"reed_solomon", "rscode"}, {"rs_parity", "16"},
          {"crc", "ARC"}, {"crc_order", "little"}}},
        {"diy1", {"DIY-1"}, {{"sync", "2DD4"}, {"length_at", "4"}, {"crc", "XMODEM"}}},
        {"spino", {"SPINO"},
         {{"sync", "2EFC9827"}, {"length_at", "16"}, {"length_bytes", "2"},
          {"length_order", "little"}, {"length_extra", "16"}, {"frame_size", "240"},
          {"crc", "XMODEM"}, {"crc_order", "little"}, {"contents", "ax25"}}},
        {"sanosat", {"SanoSat"}, {{"layout", "SanoSat"}, {"sync", "B42B"}}},

        {"snet", {"S-NET"}, snet},
        {"salsat", {"SALSAT"}, with({{"true_crcs", "true"}}, snet)},
        {"fox-duv", {"Fox DUV"}, {{"layout", "Fox"}, {"frame_size", "64"}}},
        {"fox-hs", {"Fox high speed"},
         {{"layout", "Fox"}, {"frame_size", "4600"}, {"rs_interleaving", "21"}}},
        {"fox-bpsk", {"Fox BPSK"}, fox_bpsk},
        {"golf", {"GOLF"}, with({{"frame_size", "669"}}, fox_bpsk)},
        {"hades-r", {"HADES-R"}, with({{"series", "R"}}, hades)},
        {"hades-d", {"HADES-D"}, with({{"series", "D"}}, hades)},
        {"hades-sa", {"HADES-SA"}, with({{"series", "SA"}}, hades)},

        // The text link of the HF lab: a guard and a sync word before every 16 characters.
        {"unchecked", {},
         {{"sync", "0b111111010101100110111011010010 01110001011110010100"},
          {"preamble", "2C8EEC73CD8390E6"}, {"gap_bytes", "0"}, // unlike the sync word at any shift
          {"frame_size", "16"}, {"padding", "20"}, {"contents", "text"}}},

        {"custom", {}, {}},
    };
    // clang-format on
}

} // namespace

const std::vector<built_in>& catalogue()
{
    static const std::vector<built_in> all = listed();
    return all;
}

} // namespace gr::skystation::framing
