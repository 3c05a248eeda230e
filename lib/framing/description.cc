// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/description.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <sstream>
#include <stdexcept>

namespace gr::skystation::framing {
namespace {

constexpr size_t longest_quote = 40;

//! The letters and digits, in lower case.
std::string folded(const std::string& text)
{
    std::string kept;
    for (unsigned char letter : text)
        if (std::isalnum(letter))
            kept.push_back(static_cast<char>(std::tolower(letter)));
    return kept;
}

std::string quoted(std::string text)
{
    text.resize(std::min(text.size(), longest_quote));
    std::replace_if(
        text.begin(), text.end(), [](char one) { return one < ' ' || one > '~'; }, '?');
    return "'" + text + "'";
}

} // namespace

bool is_same_name(const std::string& one, const std::string& other)
{
    return folded(one) == folded(other);
}

void settings::refuse(const std::string& key, const std::string& why)
{
    throw std::invalid_argument(key + ": " + why);
}

size_t settings::index_in(const std::string& key, const std::string& name,
                          const std::vector<std::string>& names)
{
    std::string listed;
    for (size_t n = 0; n < names.size(); ++n) {
        if (is_same_name(name, names[n]))
            return n;
        listed += (n ? ", " : "") + names[n];
    }
    refuse(key, quoted(name) + " is not one of " + listed);
}

std::string settings::text(const std::string& key, const std::string& otherwise)
{
    d_read.insert(key);
    return has(key) ? d_keys[key] : otherwise;
}

long settings::number(const std::string& key, long least, long most, long otherwise)
{
    const std::string given = text(key, std::to_string(otherwise));
    long value = 0;
    const auto [end, error] = std::from_chars(given.data(), given.data() + given.size(), value);
    if (error != std::errc() || *end || value < least || value > most)
        refuse(key, quoted(given) + " is not a whole number from " + std::to_string(least) +
                        " to " + std::to_string(most));
    return value;
}

fec::bits settings::pattern(const std::string& key, size_t least, size_t most,
                            const std::string& otherwise)
{
    const std::string given = text(key, otherwise);
    std::string digits = folded(given);
    for (size_t prefix; (prefix = digits.find("0x")) != std::string::npos;)
        digits.erase(prefix, 2);
    // Up to 16 digits can be hexadecimal that begins with 0B.
    const bool is_binary = digits.size() > 16 && digits.rfind("0b", 0) == 0;
    digits.erase(0, is_binary ? 2 : 0);
    const size_t width = is_binary ? 1 : 4, count = width * digits.size();
    if (count < least || count > most ||
        digits.find_first_not_of(is_binary ? "01" : "0123456789abcdef") != std::string::npos)
        refuse(key, (has(key) ? quoted(given) + " is not " : "is missing; give ") +
                        (least < most ? std::to_string(least) + " to " : "") +
                        std::to_string(most) + " bits in hexadecimal");
    fec::bits all;
    for (char digit : digits)
        fec::append_bits(all, digit < 'a' ? digit - '0' : digit - 'a' + 10, width);
    return all;
}

uint64_t settings::hexadecimal(const std::string& key, unsigned most_bits, uint64_t otherwise)
{
    if (!has(key))
        return otherwise;
    std::string digits = folded(text(key));
    digits.erase(0, digits.rfind("0x", 0) == 0 ? 2 : 0);
    uint64_t value = 0;
    const auto [end, error] =
        std::from_chars(digits.data(), digits.data() + digits.size(), value, 16);
    if (error != std::errc() || *end || value >> (most_bits - 1) > 1)
        refuse(key,
               quoted(text(key)) + " is not " + std::to_string(most_bits) + " bits in hexadecimal");
    return value;
}

uint64_t settings::polynomial(const std::string& key, unsigned highest_degree)
{
    if (text(key).find('+') == std::string::npos)
        return hexadecimal(key, highest_degree + 1, 0);
    uint64_t terms = 0;
    std::istringstream sum(text(key));
    for (std::string term; std::getline(sum, term, '+');) {
        term = folded(term);
        unsigned power = term == "1" ? 0 : term == "x" ? 1 : highest_degree + 1;
        const bool has_power = term.size() > 1 && term[0] == 'x';
        if ((has_power && *std::from_chars(&term[1], &term[term.size()], power).ptr) ||
            power > highest_degree)
            refuse(key, quoted(text(key)) + " is not a sum such as x^9+x^5+1, up to x^" +
                            std::to_string(highest_degree));
        terms |= uint64_t{1} << power;
    }
    return terms;
}

bool settings::flag(const std::string& key, bool otherwise)
{
    return index_in(key, text(key, otherwise ? "true" : "false"), {"false", "true", "no", "yes"}) %
           2;
}

void settings::refuse_the_rest() const
{
    for (const auto& [key, value] : d_keys)
        if (!d_read.count(key))
            refuse(key, "this key has no meaning with the others, or in this framing");
}

} // namespace gr::skystation::framing
