// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <optional>

namespace gr::skystation {

//! Whether an input has given its last item. To outlive it, forecast that none is needed.
inline bool input_has_ended(const gr::block& block, unsigned port = 0)
{
    const auto input = block.detail()->input(port);
    const thread::scoped_lock lock(*input->mutex());
    return input->done() && input->items_available() == 0;
}

//! How many items an input still holds, once no more will come.
inline std::optional<int> items_before_end(const gr::block& block, unsigned port = 0)
{
    const auto input = block.detail()->input(port);
    const thread::scoped_lock lock(*input->mutex());
    return input->done() ? std::optional(input->items_available()) : std::nullopt;
}

} // namespace gr::skystation
