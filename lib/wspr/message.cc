// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/message.h"

#include "dsp/numbers.h"

#include <iterator>
#include <sstream>
#include <vector>

namespace gr::skystation::wspr {
namespace {

using dsp::require;

// A payload is a call sign of 28 bits, then 15 bits of square, affix or hash, then 7 of power.
constexpr uint32_t middle_values = 1 << 15;
constexpr int power_values = 1 << 7;
constexpr int power_zero = 64;
constexpr uint32_t first_suffix = 60000; // lower affixes are prefixes
constexpr uint32_t two_digit_suffix = first_suffix + 26;

constexpr std::string_view characters = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ ";
constexpr std::string_view alphanumerics = characters.substr(0, 36);
constexpr std::string_view digits = characters.substr(0, 10);
constexpr std::string_view letters_or_blank = characters.substr(10);
constexpr std::string_view field_letters = characters.substr(10, 18);
constexpr std::string_view subsquare_letters = characters.substr(10, 24);

//! The characters that each place of a field may hold.
using layout = std::initializer_list<std::string_view>;
constexpr layout call_layout = {characters,       alphanumerics,    digits,
                                letters_or_blank, letters_or_blank, letters_or_blank};
constexpr layout prefix_layout = {characters, characters, characters};
constexpr layout square_layout = {field_letters, field_letters, digits, digits};
constexpr layout locator_layout = {field_letters, field_letters,     digits,
                                   digits,        subsquare_letters, subsquare_letters};

bool fits(const std::string& text, const layout& places)
{
    return std::equal(text.begin(), text.end(), places.begin(), places.end(),
                      [](char c, std::string_view place) { return place.find(c) != place.npos; });
}

uint32_t to_number(const std::string& text, const layout& places)
{
    size_t number = 0;
    auto character = text.begin();
    for (std::string_view place : places)
        number = number * place.size() + place.find(*character++);
    return static_cast<uint32_t>(number);
}

//! Without blanks; packing the result again shows whether they stood where they should.
std::string to_text(uint32_t number, const layout& places)
{
    std::string text;
    for (auto place = std::rbegin(places); place != std::rend(places); ++place) {
        if (const char c = (*place)[number % place->size()]; c != ' ')
            text.insert(text.begin(), c);
        number /= static_cast<uint32_t>(place->size());
    }
    return text;
}

bool is_power(int dbm)
{
    return dbm >= 0 && dbm <= 60 && (dbm % 10 == 0 || dbm % 10 == 3 || dbm % 10 == 7);
}

int parse_power(const std::string& word)
{
    const bool is_number = fits(word, {digits}) || fits(word, {digits, digits});
    require(is_number && is_power(std::stoi(word)),
            "the power must be 0 to 60 dBm and end in 0, 3 or 7, not " + word);
    return std::stoi(word);
}

//! The call sign in six places with its last digit in the third, if it can be so written.
std::optional<uint32_t> call_number(const std::string& call)
{
    for (std::string padded : {call, " " + call}) {
        padded.resize(std::max(padded.size(), call_layout.size()), ' ');
        if (fits(padded, call_layout))
            return to_number(padded, call_layout);
    }
    return std::nullopt;
}

uint32_t pack_call(const std::string& call)
{
    const auto number = call_number(call);
    require(number.has_value(), "the call sign must be one or two letters or digits, a digit and "
                                "up to three letters, not " +
                                    call);
    return *number;
}

struct compound {
    uint32_t call, affix;
};

compound pack_compound(const std::string& call)
{
    const size_t stroke = call.find('/');
    const std::string left = call.substr(0, stroke), right = call.substr(stroke + 1);
    if (fits(right, {alphanumerics}))
        return {pack_call(left), first_suffix + to_number(right, {alphanumerics})};
    if (fits(right, {digits.substr(1), digits}))
        return {pack_call(left), two_digit_suffix + to_number(right, {digits, digits})};
    const std::string prefix = std::string(3 - std::min<size_t>(left.size(), 3), ' ') + left;
    require(!left.empty() && fits(prefix, prefix_layout) && right.size() > 2 &&
                right.find('/') == right.npos,
            "a call sign may have a prefix of up to three characters, or a suffix of one "
            "character or of 10 to 99, unlike " +
                call);
    return {pack_call(right), to_number(prefix, prefix_layout)};
}

std::string compound_text(const std::string& call, uint32_t affix)
{
    if (affix < first_suffix)
        return to_text(affix, prefix_layout) + "/" + call;
    if (affix < first_suffix + alphanumerics.size())
        return call + "/" + alphanumerics[affix - first_suffix];
    return call + "/" + std::to_string(affix - two_digit_suffix);
}

uint32_t pack_square(const std::string& square)
{
    require(fits(square, square_layout),
            "the locator must be two letters from A to R and two digits, not " + square);
    const int east = 10 * (square[0] - 'A') + (square[2] - '0');
    const int north = 10 * (square[1] - 'A') + (square[3] - '0');
    return (179 - east) * 180 + north;
}

std::string square_text(uint32_t number)
{
    const int east = 179 - static_cast<int>(number / 180), north = number % 180;
    return {char('A' + east / 10), char('A' + north / 10), char('0' + east % 10),
            char('0' + north % 10)};
}

payload join(uint32_t call, uint32_t middle, int power_code)
{
    return (payload{call} * middle_values + middle) * power_values + (power_code + power_zero);
}

payload pack_hashed(int hash, const std::string& locator, int power_dbm)
{
    require(fits(locator, locator_layout),
            "a call sign in <> needs a six-character locator such as FN42AX, not " + locator);
    // With its first letter moved to the end, a locator has the form of a call sign.
    return join(pack_call(locator.substr(1) + locator[0]), hash, -1 - power_dbm);
}

payload pack_words(const std::vector<std::string>& words)
{
    const std::string& call = words[0];
    const bool is_compound = call.find('/') != call.npos;
    if (words.size() == 2) {
        require(is_compound, "a plain call sign needs a locator and a power: " + call + " FN42 37");
        const auto [base, affix] = pack_compound(call);
        const int carry = static_cast<int>(affix / middle_values);
        return join(base, affix % middle_values, parse_power(words[1]) + 1 + carry);
    }
    const std::string& locator = words[1];
    const int power_dbm = parse_power(words[2]);
    if (call.front() == '<' && call.back() == '>') {
        const std::string inner = call.substr(1, call.size() - 2);
        is_compound ? pack_compound(inner).call
                    : pack_call(inner); // others must be able to learn it
        return pack_hashed(call_sign_hash(inner), locator, power_dbm);
    }
    const std::string hashed = "'<" + call + "> " + (locator.size() == 6 ? locator : "FN42AX");
    require(!is_compound, "a compound call sign leaves no room for a locator: send '" + call + " " +
                              words[2] + "' and " + hashed + " " + words[2] + "' in turn");
    require(locator.size() != 6, "a six-character locator leaves no room for the call sign: give "
                                 "four characters, or send " +
                                     hashed + " " + words[2] + "'");
    return join(pack_call(call), pack_square(locator), power_dbm);
}

message read_fields(payload bits)
{
    const int power_code = static_cast<int>(bits % power_values) - power_zero;
    const auto middle = static_cast<uint32_t>(bits / power_values % middle_values);
    const auto number = static_cast<uint32_t>(bits / power_values / middle_values);
    const std::string call = to_text(number, call_layout);
    if (power_code < 0) {
        const std::string locator = call.back() + call.substr(0, call.size() - 1);
        return {3, "", locator, -1 - power_code, static_cast<int>(middle)};
    }
    if (is_power(power_code))
        return {1, call, square_text(middle), power_code};
    const int carry = !is_power(power_code - 1);
    return {2, compound_text(call, middle + carry * middle_values), "", power_code - 1 - carry};
}

} // namespace

std::string message::text() const
{
    const std::string name = call_sign.empty() ? "..." : call_sign;
    return (type == 3 ? "<" + name + ">" : name) + (type == 2 ? "" : " " + locator) + " " +
           std::to_string(power_dbm);
}

payload pack(const std::string& text)
{
    std::string upper = text;
    for (char& c : upper)
        c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    std::istringstream stream(upper);
    const std::vector<std::string> words(std::istream_iterator<std::string>(stream), {});
    require(words.size() == 2 || words.size() == 3,
            "a message is a call sign, a locator and a power in dBm, such as 'K1ABC FN42 37'");
    return pack_words(words);
}

std::optional<message> unpack(payload bits)
{
    message read = read_fields(bits);
    if (!is_power(read.power_dbm))
        return std::nullopt;
    try {
        if (read.type == 3 ? pack_hashed(read.call_hash, read.locator, read.power_dbm) != bits
                           : pack(read.text()) != bits)
            return std::nullopt;
    } catch (const std::invalid_argument&) {
        return std::nullopt;
    }
    if (read.type != 3)
        read.call_hash = call_sign_hash(read.call_sign);
    return read;
}

//! Bob Jenkins's lookup3 with the seed 146. A key this short needs only its final mixing.
int call_sign_hash(const std::string& call_sign)
{
    require(call_sign.size() <= 12, "a call sign has 12 characters at most");
    std::array<uint32_t, 3> words;
    words.fill(0xdeadbeef + static_cast<uint32_t>(call_sign.size()) + 146);
    for (size_t n = 0; n < call_sign.size(); ++n)
        words[n / 4] += uint32_t{static_cast<uint8_t>(call_sign[n])} << 8 * (n % 4);
    size_t last = 1;
    for (int turn : {14, 11, 25, 16, 4, 14, 24}) {
        const uint32_t source = words[last];
        last = (last + 1) % 3;
        words[last] = (words[last] ^ source) - (source << turn | source >> (32 - turn));
    }
    return static_cast<int>(words[2] % middle_values);
}

} // namespace gr::skystation::wspr
