// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/skywave/format.h"

namespace gr::skystation::skywave {

constexpr size_t max_frame_bytes = 4096;

struct block {
    block_kind kind;
    bytes payload;
};

//! The blocks of a burst, each as short as its frames allow. A frame is split only if no block
//! could hold it, so that a lost block takes no other's frames with it.
std::vector<block> pack(const std::vector<bytes>& frames, int gear_number, scheme sending);

//! Finds the frames in one block after another.
class unpacker {
public:
    //! `follows` says that the block began where the last one given ended.
    std::vector<bytes> unpack(const bytes& payload, bool follows);

private:
    bytes d_unfinished;
};

} // namespace gr::skystation::skywave
