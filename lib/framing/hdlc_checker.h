// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/hdlc_finder.h"

namespace gr::skystation::framing {

//! Checks HDLC's soft frames, and repairs them by Chase decoding.
class hdlc_checker : public checker {
public:
    explicit hdlc_checker(hdlc_kind kind) : d_kind(std::move(kind)) {}

    std::optional<finding> check(const soft_frame& soft, size_t repair_patterns) const override;

private:
    hdlc_kind d_kind;
};

} // namespace gr::skystation::framing
