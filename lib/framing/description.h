// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/bits.h"

#include <map>
#include <set>
#include <string>

namespace gr::skystation::framing {

//! A framing as data: keys and their values, as a user writes them.
using description = std::map<std::string, std::string>;

//! Reads a description's values. Its errors are std::invalid_argument, and begin with the key.
class settings {
public:
    explicit settings(description keys) : d_keys(std::move(keys)) {}

    bool has(const std::string& key) const { return d_keys.count(key); }
    std::string text(const std::string& key, const std::string& otherwise = "");
    long number(const std::string& key, long least, long most, long otherwise);
    //! From `least` to `most` bits, in hexadecimal or, after 0b, in binary.
    fec::bits pattern(const std::string& key, size_t least, size_t most,
                      const std::string& otherwise);
    //! A number of up to so many bits, in hexadecimal.
    uint64_t hexadecimal(const std::string& key, unsigned most_bits, uint64_t otherwise);
    //! With its highest term: in hexadecimal, or written out as x^9+x^5+1.
    uint64_t polynomial(const std::string& key, unsigned highest_degree);
    bool flag(const std::string& key, bool otherwise = false);

    //! The value of the choice that is named, in any case; the first one if the key is absent.
    template <typename Value>
    Value choice(const std::string& key, const std::vector<std::pair<const char*, Value>>& choices)
    {
        std::vector<std::string> names;
        for (const auto& one : choices)
            names.push_back(one.first);
        return choices[index_in(key, text(key, names[0]), names)].second;
    }

    //! Refuses a key that nothing has read.
    void refuse_the_rest() const;

    static size_t index_in(const std::string& key, const std::string& name,
                           const std::vector<std::string>& names);
    [[noreturn]] static void refuse(const std::string& key, const std::string& why);

private:
    description d_keys;
    std::set<std::string> d_read;
};

//! Whether two names differ only in case, spaces and punctuation.
bool is_same_name(const std::string& one, const std::string& other);

} // namespace gr::skystation::framing
