// SPDX-License-Identifier: GPL-3.0-or-later
// FX.25: a tag, which is also the sync word, gives the size of a block around an HDLC frame.
#include "framing/hdlc.h"
#include "framing/size_tags.h"
#include "framing/stages.h"

namespace gr::skystation::framing {
namespace {

constexpr size_tag tags[] = {
    {0x4a4abec4a724b796, 64, 64},  {0xab69db6a543188d6, 128, 64}, {0x3adb0c13deae2836, 191, 64},
    {0xdbf869bd2dbb1776, 32, 32},  {0x1eb7b9cdbc09c00e, 64, 32},  {0xff94dc634f1cff4e, 128, 32},
    {0x6e260b1ac5835fae, 223, 32}, {0x8f056eb4369660ee, 32, 16},  {0xc7dc0508f3d9b09e, 64, 16},
    {0x26ff60a600cc8fde, 128, 16}, {0xb74db7df8a532f3e, 239, 16}};
constexpr const size_tag& astrocast_tag = tags[6];
constexpr size_t tag_bits = 64;
constexpr trailing_crc fcs{fec::crc_x25, true, 1};

bits bits_of(const size_tag& tag)
{
    bits sent;
    fec::append_bits(sent, tag.word, tag_bits);
    return {sent.rbegin(), sent.rend()};
}

stages stages_for(const fec::reed_solomon::family& family, const size_tag& tag)
{
    stages block{fec::reed_solomon(family, tag.parity_bytes)};
    block.is_lsb_first = true;
    return block;
}

//! The frame that `unwrap` finds in the block that follows a tag.
reading decode_block(const candidate& heard, const stages& block, const size_tag& tag,
                     std::optional<bytes> (*unwrap)(const bytes&))
{
    const size_t count = block.symbols_for_data(tag.data_bytes);
    if (heard.symbols.size() < tag_bits + count)
        return wait_for(tag_bits + count);
    reading found = block.decode(heard.part(tag_bits, count), tag.data_bytes,
                                 {[=](const bytes& data) { return unwrap(data).has_value(); }, 16});
    if (found)
        found.data = *unwrap(found.data);
    return found;
}

class fx25 : public codec {
public:
    explicit fx25(settings& keys)
        : d_parity_bytes(keys.choice<size_t>("rs_parity", {{"32", 32}, {"16", 16}, {"64", 64}}))
    {
        for (const size_tag& tag : tags)
            d_blocks.push_back(stages_for(fec::reed_solomon::fx25, tag));
    }

    std::vector<sync_word> sync_words() const override
    {
        std::vector<sync_word> words;
        for (const size_tag& tag : tags)
            words.push_back({bits_of(tag)});
        return words;
    }

    double weakest_snr_db() const override { return block_code_snr_db; }
    size_t most_bytes() const override { return max_frame_bytes; }

    //! A frame that is too long for the parity asked for gets less, or goes as plain HDLC.
    bits encode(const bytes& frame) const override
    {
        const bits flag = fec::unpack({hdlc_flag});
        bits inner = flag;
        fec::append(inner, stuffed(frame));
        fec::append(inner, flag);
        for (size_t n = 0; n < std::size(tags); ++n) {
            if (tags[n].parity_bytes > d_parity_bytes || 8 * tags[n].data_bytes < inner.size())
                continue;
            bytes data(tags[n].data_bytes);
            for (size_t bit = 0; bit < 8 * data.size(); ++bit)
                data[bit / 8] |= (bit < inner.size() ? inner[bit] : flag[(bit - inner.size()) % 8])
                                 << bit % 8;
            bits sent = bits_of(tags[n]);
            fec::append(sent, d_blocks[n].encode(data));
            return sent;
        }
        return inner;
    }

    reading decode(const candidate& heard) const override
    {
        return decode_block(heard, d_blocks[heard.sync_index], tags[heard.sync_index], unstuffed);
    }

private:
    static std::optional<bytes> unstuffed(const bytes& data)
    {
        bit_string inner;
        for (uint8_t byte : data)
            inner.append(byte, 8);
        for (auto opening = find_flag(inner, {0, inner.size()}); opening;) {
            const auto closing = find_flag(inner, {*opening + flag_bits - 1, inner.size()});
            if (auto frame =
                    closing ? read_frame(inner, {*opening + flag_bits, *closing}) : std::nullopt)
                return frame;
            opening = closing;
        }
        return std::nullopt;
    }

    size_t d_parity_bytes;
    std::vector<stages> d_blocks; // by tag
};

//! Astrocast's variant has one tag, CCSDS's code, and no stuffing.
class astrocast : public codec {
public:
    std::vector<sync_word> sync_words() const override { return {{bits_of(astrocast_tag)}}; }
    double weakest_snr_db() const override { return block_code_snr_db; }
    size_t most_bytes() const override { return astrocast_tag.data_bytes - fcs.size() - 2; }

    bits encode(const bytes& frame) const override
    {
        bytes data = frame;
        data.insert(data.begin(), hdlc_flag);
        data = fcs.appended_to(data);
        data.resize(astrocast_tag.data_bytes, hdlc_flag);
        bits sent = bits_of(astrocast_tag);
        fec::append(sent, d_block.encode(data));
        return sent;
    }

    reading decode(const candidate& heard) const override
    {
        return decode_block(heard, d_block, astrocast_tag, between_flags);
    }

private:
    static std::optional<bytes> between_flags(const bytes& data)
    {
        for (size_t end = fcs.size() + 2; end < data.size(); ++end)
            if (data[end] == hdlc_flag && fcs.ends(data, end))
                return bytes(data.begin() + 1, data.begin() + end - fcs.size());
        return std::nullopt;
    }

    stages d_block = stages_for(fec::reed_solomon::ccsds_dual, astrocast_tag);
};

} // namespace

codec_ptr make_fx25(settings& keys) { return std::make_shared<fx25>(keys); }
codec_ptr make_astrocast(settings&) { return std::make_shared<astrocast>(); }

} // namespace gr::skystation::framing
