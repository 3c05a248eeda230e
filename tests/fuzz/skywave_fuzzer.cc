// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/records.h"

#include <cstdlib>

using namespace gr::skystation;

//! Anyone can send a payload whose CRC holds. The input's two halves are blocks, sent twice over.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    const skywave::bytes first(data, data + size / 2), second(data + size / 2, data + size);
    skywave::unpacker unpacker;
    for (const auto* payload : {&first, &second, &first, &second})
        for (const skywave::bytes& frame : unpacker.unpack(*payload, true))
            if (frame.empty() || frame.size() > skywave::max_frame_bytes)
                std::abort();
    return 0;
}
