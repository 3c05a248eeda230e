// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lora/names.h"

#include "dsp/numbers.h"

#include <iomanip>
#include <sstream>

namespace gr::skystation::lora {
namespace {

constexpr double least_bandwidth_hz = 1000, most_bandwidth_hz = 2e6;
constexpr int least_preamble_chirps = 6, most_preamble_chirps = 65535;

//! Data sheets round the narrow bandwidths, which are exact fractions of 500 kHz.
double exact_bandwidth_hz(double named_hz)
{
    for (int divisor : {12, 16, 24, 32, 48, 64})
        if (std::abs(named_hz * divisor / 500e3 - 1) < 0.007)
            return 500e3 / divisor;
    return named_hz;
}

//! The number that follows `key` and ends the word, if the word is such.
std::optional<int> number_in(const std::string& word, const std::string& key, int least, int most,
                             int base = 10)
{
    const char* digits = base == 16 ? "0123456789abcdef" : "0123456789";
    if (word.size() <= key.size() || word.compare(0, key.size(), key) != 0 ||
        word.find_first_not_of(digits, key.size()) != std::string::npos)
        return {};
    const long value = std::strtol(&word[key.size()], nullptr, base);
    std::ostringstream range;
    range << std::setbase(base) << key << " must be from " << least << " to " << most;
    dsp::require(value >= least && value <= most, range.str());
    return value;
}

void take_word(const std::string& word, settings& named)
{
    if (const auto spreading = number_in(word, "sf", least_spreading, most_spreading))
        named.spreading = *spreading;
    else if (const auto code_bits = number_in(word, "cr", 5, 8))
        named.parity_bits = *code_bits - 4;
    else if (const auto length = number_in(word, "implicit", 1, most_payload_bytes))
        named.implicit_bytes = *length;
    else if (const auto sync_word = number_in(word, "sync", 0, 0xff, 16))
        named.sync_word = *sync_word;
    else if (const auto chirps =
                 number_in(word, "preamble", least_preamble_chirps, most_preamble_chirps))
        named.preamble_chirps = *chirps;
    else if (word == "ldro" || word == "noldro")
        named.is_low_rate = word == "ldro";
    else if (word == "nocrc")
        named.has_crc = false;
    else if (word == "inverted")
        named.is_inverted = true;
    else if (word == "sx127x")
        named.is_sx127x = true;
    else
        throw std::invalid_argument("a name is like lora125000-sf10, and may go on with -cr5 to "
                                    "-cr8, -implicitBYTES, -nocrc, -ldro, -noldro, -syncHEX, "
                                    "-preambleCHIRPS, -inverted or -sx127x");
}

settings parse_words(const std::string& name)
{
    settings named;
    std::istringstream words(name);
    std::string word;
    std::getline(words, word, '-');
    if (word != "lora") {
        std::istringstream number(word.substr(4));
        dsp::require(number >> named.bandwidth_hz && number.eof() &&
                         named.bandwidth_hz >= least_bandwidth_hz &&
                         named.bandwidth_hz <= most_bandwidth_hz,
                     "the bandwidth must be from 1000 to 2000000 Hz, as in lora125000-sf10");
        named.bandwidth_hz = exact_bandwidth_hz(named.bandwidth_hz);
    }
    while (std::getline(words, word, '-'))
        take_word(word, named);
    dsp::require(!named.implicit_bytes || (named.bandwidth_hz && named.spreading),
                 "an implicit header needs the bandwidth and the spreading factor too");
    dsp::require(!named.is_sx127x || named.spreading > 6 ||
                     (named.spreading == 6 && named.implicit_bytes),
                 "an SX127x has no SF5, and sends SF6 only with an implicit header");
    return named;
}

} // namespace

std::optional<settings> parse_name(const std::string& name)
{
    if (name.compare(0, 4, "lora") != 0)
        return {};
    try {
        return parse_words(name);
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument("mode " + name.substr(0, 60) + ": " + error.what());
    }
}

std::string stem_of(const settings& sent)
{
    return "lora" + (sent.bandwidth_hz ? std::to_string(std::lround(sent.bandwidth_hz)) : "") +
           (sent.spreading ? "-sf" + std::to_string(sent.spreading) : "");
}

std::map<std::string, std::string> describe(const settings& heard)
{
    std::ostringstream sync_word;
    sync_word << "0x" << std::hex << std::setw(2) << std::setfill('0') << heard.sync_word;
    return {{"code_rate", "4/" + std::to_string(4 + heard.parity_bits)},
            {"header", heard.implicit_bytes ? "implicit" : "explicit"},
            {"crc", heard.has_crc ? "on" : "off"},
            {"low_data_rate", heard.later_rows() < heard.spreading ? "on" : "off"},
            {"sync_word", sync_word.str()},
            {"iq", heard.is_inverted ? "inverted" : "normal"}};
}

} // namespace gr::skystation::lora
