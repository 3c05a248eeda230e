// SPDX-License-Identifier: GPL-3.0-or-later
// Sputnix's USP: a tag gives one of two sizes of concatenated block, which holds an AX.25 frame.
#include "framing/evidence.h"
#include "framing/size_tags.h"
#include "framing/stages.h"

namespace gr::skystation::framing {
namespace {

// The vendor's description has these the other way round; its satellites send them so.
constexpr size_tag tags[] = {{0x719d83c953422dfa, 48, 32}, {0x24c8d69c061778af, 223, 32}};
constexpr size_t tag_bits = 64;
constexpr size_t header_bytes = 4; // AX.25's EtherType, and the length

class usp : public codec {
public:
    explicit usp(settings& keys) : d_sync(read_sync(keys))
    {
        d_block.reed_solomon.emplace(fec::reed_solomon::ccsds_dual, tags[0].parity_bytes);
        d_block.whitening = &fec::ccsds_whitening;
        d_block.convolutional = fec::ccsds_code;
    }

    std::vector<sync_word> sync_words() const override { return {{d_sync}}; }
    double weakest_snr_db() const override { return concatenated_snr_db; }
    size_t most_bytes() const override { return tags[1].data_bytes - header_bytes; }

    bits encode(const bytes& payload) const override
    {
        bytes data{0x08, 0xff, static_cast<uint8_t>(payload.size()), 0};
        fec::append(data, payload);
        const size_tag& tag = first_that_fits(tags, data.size());
        data.resize(tag.data_bytes);
        bits sent = d_sync;
        fec::append_bits(sent, tag.word, tag_bits);
        fec::append(sent, d_block.encode(data));
        return sent;
    }

    reading decode(const candidate& heard) const override
    {
        const size_t first = d_sync.size() + tag_bits;
        if (heard.symbols.size() < first)
            return wait_for(first);
        const size_tag& tag = likeliest_tag(tags, &heard.symbols[d_sync.size()], tag_bits);
        const size_t count = d_block.symbols_for_data(tag.data_bytes);
        if (heard.symbols.size() < first + count)
            return wait_for(first + count);
        reading found = d_block.decode(heard.part(first, count), tag.data_bytes);
        if (found) {
            // Both codes pass an inverted block, as after a slip of the phase, but no length is so
            // long.
            if (found.data[3] == 0xff) {
                std::transform(found.data.begin(), found.data.end(), found.data.begin(),
                               std::bit_not<>());
                found.checked = check::corrected;
            }
            const size_t length = found.data[2] | found.data[3] << 8;
            found.data.erase(found.data.begin(), found.data.begin() + header_bytes);
            found.data.resize(std::min(length, found.data.size()));
        } else {
            const size_t errors = __builtin_popcountll(
                fec::word_of(&heard.symbols[d_sync.size()], tag_bits) ^ tag.word);
            found.evidence_bits = std::max(0.0, word_evidence_bits(tag_bits, errors) - 1);
        }
        return found;
    }

private:
    bits d_sync;
    stages d_block;
};

} // namespace

codec_ptr make_usp(settings& keys) { return std::make_shared<usp>(keys); }

} // namespace gr::skystation::framing
