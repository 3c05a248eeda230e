// SPDX-License-Identifier: GPL-3.0-or-later
#include "pictures/jpeg_scan.h"

#include <cstdlib>

using namespace gr::skystation;

namespace {

//! Every word has eight bits, and all that baseline JPEG needs have a symbol.
fec::bytes table(bool is_dc)
{
    fec::bytes made(16);
    for (int zeros = 0; zeros < (is_dc ? 1 : 16); ++zeros)
        for (int size = 0; size <= (is_dc ? 11 : 10); ++size)
            made.push_back(static_cast<uint8_t>(zeros << 4 | size));
    made[7] = static_cast<uint8_t>(made.size() - 16);
    return made;
}

} // namespace

//! Whatever is decoded can be coded again, and then decodes to the same blocks.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const pictures::jpeg_scan scan({table(true), table(false), table(true), table(false)},
                                          4);
    const auto blocks = scan.decode({data, data + size}, 1000);
    if (scan.decode(scan.encode(blocks).data, blocks.size()) != blocks)
        std::abort();
    return 0;
}
