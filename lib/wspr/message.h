// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wspr/protocol.h"

#include <optional>
#include <string>

namespace gr::skystation::wspr {

struct message {
    //! 1: call sign, square and power. 2: compound call sign and power.
    //! 3: the hash of a call sign, six-character locator and power.
    int type = 1;
    std::string call_sign; //!< empty in type 3 until someone who knows the hash fills it in
    std::string locator;
    int power_dbm = 0;
    int call_hash = 0;

    //! "K1ABC FN42 37", "PJ4/K1ABC 37", "<PJ4/K1ABC> FK52UD 37" or "<...> FK52UD 37".
    std::string text() const;
};

//! Throws std::invalid_argument, with the reason, if WSPR cannot carry the text.
payload pack(const std::string& text);

//! Nothing if no message packs to these bits.
std::optional<message> unpack(payload bits);

//! The 15 bits that stand for a call sign, of 12 characters at most, in a type 3 message.
int call_sign_hash(const std::string& call_sign);

} // namespace gr::skystation::wspr
