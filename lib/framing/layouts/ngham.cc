// SPDX-License-Identifier: GPL-3.0-or-later
// NGHam: a tag gives the size of a block of header byte, payload, CRC, padding and parity.
#include "framing/size_tags.h"
#include "framing/stages.h"

namespace gr::skystation::framing {
namespace {

constexpr size_tag tags[] = {{0x3b49cd, 31, 16},  {0x4dda57, 63, 16},  {0x76939a, 95, 16},
                             {0x9bb4ae, 127, 32}, {0xa0fd63, 159, 32}, {0xd66ef9, 191, 32},
                             {0xed2734, 223, 32}};
constexpr size_t tag_bits = 24;
constexpr size_t overhead_bytes = 3;
constexpr uint8_t padding_mask = 0x1f; // of the header byte
constexpr trailing_crc crc{fec::crc_x25};

size_t unpadded_bytes(const bytes& data) { return data.size() - (data[0] & padding_mask); }

class ngham : public codec {
public:
    explicit ngham(settings& keys) : d_sync(read_sync(keys)) {}

    std::vector<sync_word> sync_words() const override { return {{d_sync}}; }
    double weakest_snr_db() const override { return block_code_snr_db; }
    size_t most_bytes() const override { return std::rbegin(tags)->data_bytes - overhead_bytes; }

    bits encode(const bytes& payload) const override
    {
        const size_tag& tag = first_that_fits(tags, payload.size() + overhead_bytes);
        bytes data{static_cast<uint8_t>(tag.data_bytes - overhead_bytes - payload.size())};
        fec::append(data, payload);
        data = crc.appended_to(data);
        data.resize(tag.data_bytes);
        bits sent = d_sync;
        fec::append_bits(sent, tag.word, tag_bits);
        fec::append(sent, stages_for(tag).encode(data));
        return sent;
    }

    reading decode(const candidate& heard) const override
    {
        const size_t first = d_sync.size() + tag_bits;
        if (heard.symbols.size() < first)
            return wait_for(first);
        const size_tag& tag = likeliest_tag(tags, &heard.symbols[d_sync.size()], tag_bits);
        stages block = stages_for(tag);
        const size_t count = block.symbols_for_data(tag.data_bytes);
        if (heard.symbols.size() < first + count)
            return wait_for(first + count);

        const data_test test{[](const bytes& data) { return crc.ends(data, unpadded_bytes(data)); },
                             16};
        reading found = block.decode(heard.part(first, count), tag.data_bytes, test);
        if (!found) { // some satellites send parity that is not the protocol's
            block.reed_solomon.reset();
            found = block.decode(heard.part(first, 8 * tag.data_bytes), tag.data_bytes, test,
                                 heard.repair_patterns);
        }
        if (found)
            found.data.resize(unpadded_bytes(found.data) - crc.size());
        return found;
    }

private:
    static stages stages_for(const size_tag& tag)
    {
        stages block{fec::reed_solomon(fec::reed_solomon::ccsds, tag.parity_bytes)};
        block.whitening = &fec::ccsds_whitening;
        return block;
    }

    bits d_sync;
};

} // namespace

codec_ptr make_ngham(settings& keys) { return std::make_shared<ngham>(keys); }

} // namespace gr::skystation::framing
