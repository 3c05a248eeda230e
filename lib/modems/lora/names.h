// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/lora/format.h"

#include <map>
#include <string>

namespace gr::skystation::lora {

//! Reads a name such as `lora125000-sf10-cr8`, if it begins with `lora`. Throws
//! std::invalid_argument if the rest is wrong.
std::optional<settings> parse_name(const std::string& name);
//! The name up to the spreading factor, which is all that a receiver needs.
std::string stem_of(const settings& sent);
//! What a receiver has found out, for people to read.
std::map<std::string, std::string> describe(const settings& heard);

} // namespace gr::skystation::lora
