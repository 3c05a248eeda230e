// SPDX-License-Identifier: GPL-3.0-or-later
// GomSpace's AX100 and U482C: a Golay word gives the block's length, and flags for its stages.
#include "fec/short_code.h"
#include "framing/packet_start.h"

namespace gr::skystation::framing {
namespace {

constexpr unsigned length_mask = 0xff, convolved = 0x100, whitened = 0x200, has_parity = 0x400;

class gomspace : public codec {
public:
    explicit gomspace(settings& keys)
        : d_sync(read_sync(keys)),
          d_obeys_flags(keys.flag("flags")),
          d_flags(has_parity |
                  keys.choice<unsigned>("scrambler", {{"CCSDS", whitened}, {"none", 0}}))
    {
        if (d_obeys_flags)
            d_flags |= keys.choice<unsigned>("convolutional",
                                             {{"none", 0}, {"NASA-DSN uninverted", convolved}});
    }

    std::vector<sync_word> sync_words() const override { return {{d_sync}}; }
    double weakest_snr_db() const override { return stages_for(d_flags).weakest_snr_db(); }
    size_t most_bytes() const override
    {
        return word_bytes(d_flags | length_mask) - d_code.parity_bytes();
    }

    bits encode(const bytes& payload) const override
    {
        const bits block = stages_for(d_flags).encode(payload);
        bits sent = d_sync;
        const unsigned field =
            (d_obeys_flags ? d_flags : 0) | static_cast<unsigned>(block.size() / 8);
        fec::append_bits(sent, fec::golay.encode(field), fec::golay.length());
        fec::append(sent, block);
        return sent;
    }

    reading decode(const candidate& heard) const override
    {
        const size_t first = d_sync.size() + fec::golay.length();
        if (heard.symbols.size() < first)
            return wait_for(first);
        const float* header = &heard.symbols[d_sync.size()];
        const unsigned value = fec::golay.decode(header);
        const unsigned field = d_obeys_flags ? value : d_flags | (value & length_mask);
        const stages block = stages_for(field);
        const long data_bytes = word_bytes(field) - static_cast<long>(block.parity_bytes());
        const bool is_whole = fec::golay.encode(value) == fec::word_of(header, fec::golay.length());
        if (data_bytes < 1 || !(block.reed_solomon || is_whole))
            return {};
        const size_t count = block.symbols_for_data(data_bytes);
        if (heard.symbols.size() < first + count)
            return wait_for(first + count);
        reading found = block.decode(heard.part(first, count), data_bytes);
        bits known = d_sync;
        fec::append_bits(known, fec::golay.encode(value), fec::golay.length());
        if (found && has_slipped(known, block, found.data, heard.symbols))
            return failed(outcome::misaligned);
        found.evidence_bits += is_whole ? fec::golay.length() / 2 : 0;
        if (found && !d_obeys_flags)
            found.scrambled = block.scrambling_of(data_bytes);
        return found;
    }

private:
    static long word_bytes(unsigned field)
    {
        const long sent = field & length_mask;
        return field & convolved ? sent / 2 - 1 : sent;
    }

    stages stages_for(unsigned flags) const
    {
        stages block;
        if (flags & has_parity)
            block.reed_solomon = d_code;
        if (flags & whitened)
            block.whitening = &fec::ccsds_whitening;
        if (flags & convolved)
            block.convolutional = fec::nasa_dsn_uninverted_code, block.tail_bits = 8;
        return block;
    }

    bits d_sync;
    bool d_obeys_flags;
    unsigned d_flags;
    fec::reed_solomon d_code{fec::reed_solomon::ccsds, 32};
};

} // namespace

codec_ptr make_gomspace(settings& keys) { return std::make_shared<gomspace>(keys); }

} // namespace gr::skystation::framing
