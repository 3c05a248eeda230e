// SPDX-License-Identifier: GPL-3.0-or-later
// CCSDS's telecommand link transmission unit: a start sequence, BCH blocks and a tail. The blocks
// hold a TC transfer frame, which is either given or made here around the payload.
#include "framing/evidence.h"
#include "framing/stages.h"

namespace gr::skystation::framing {
namespace {

constexpr size_t block_bits = 64, block_bytes = 7;
constexpr uint64_t tail = 0xc5c5c5c5c5c5c579;
constexpr size_t most_tail_errors = 6;
constexpr uint8_t fill = 0x55;
constexpr size_t most_frame_bytes = 1024, header_bytes = 5;
constexpr uint8_t bypass_flag = 0x20; // No COP-1 runs here, so no sequence number is checked.
constexpr uint8_t whole_segment = 0xc0;
constexpr float weak_share = 0.5f; // of a block's mean magnitude
constexpr trailing_crc fecf{fec::crc_ccitt_false};
//! The parity of BCH(63, 56) is a remainder, and so a CRC.
constexpr fec::crc bch_parity{7, 0x45, 0, false, 0x7f};

bytes data_of(uint64_t block)
{
    bytes data;
    for (size_t n = block_bytes; n > 0; --n)
        data.push_back(block >> 8 * n & 0xff);
    return data;
}

bool is_code_word(uint64_t block)
{
    return bch_parity(data_of(block).data(), block_bytes) == (block & 0xff) >> 1;
}

//! The index of the wrong bit, or `block_bits` if there is none. Two errors give nothing.
std::optional<size_t> error_in(uint64_t block)
{
    if (is_code_word(block))
        return block_bits;
    for (size_t n = 0; n + 1 < block_bits; ++n)
        if (is_code_word(block ^ uint64_t{1} << (block_bits - 1 - n)))
            return n;
    return std::nullopt;
}

bytes randomised(const bytes& data)
{
    bits unpacked = fec::unpack(data);
    fec::telecommand_whitening.apply(unpacked);
    return fec::pack(unpacked);
}

//! The length of the TC frame in the blocks' data, if only fill follows it. Senders differ in
//! whether they randomise the fill.
std::optional<size_t> frame_length(const bytes& data, const bytes& as_sent)
{
    const size_t length = ((data[2] & 3) << 8 | data[3]) + 1;
    if (data[0] & 0xcc || length <= header_bytes || data.size() - length >= block_bytes)
        return std::nullopt;
    for (size_t n = length; n < data.size(); ++n)
        if (data[n] != fill && as_sent[n] != fill)
            return std::nullopt;
    return length;
}

class cltu : public codec {
public:
    explicit cltu(settings& keys)
        : d_sync(read_sync(keys)),
          d_may_be_randomised(!keys.has("scrambler")),
          d_is_randomised(keys.choice<bool>("scrambler", {{"none", false}, {"CCSDS", true}}))
    {
        if (keys.has("spacecraft_id")) {
            const long craft = keys.number("spacecraft_id", 0, 1023, 0);
            const long channel = keys.number("virtual_channel", 0, 63, 0);
            d_header = {uint8_t(bypass_flag | craft >> 8), uint8_t(craft), uint8_t(channel << 2), 0,
                        0};
            if (keys.has("map_id"))
                d_header.push_back(whole_segment | keys.number("map_id", 0, 63, 0));
            d_has_fecf = keys.flag("fecf", true);
        }
    }

    std::vector<sync_word> sync_words() const override { return {{d_sync}}; }
    size_t most_bytes() const override
    {
        return most_frame_bytes - d_header.size() - (d_has_fecf ? fecf.size() : 0);
    }

    bits encode(const bytes& payload) const override
    {
        bytes data = d_header.empty() ? payload : frame_around(payload);
        if (d_is_randomised)
            data = randomised(data);
        data.resize((data.size() + block_bytes - 1) / block_bytes * block_bytes, fill);
        bits sent = d_sync;
        for (size_t n = 0; n < data.size(); n += block_bytes) {
            fec::append(sent, fec::unpack({&data[n], &data[n] + block_bytes}));
            fec::append_bits(sent, bch_parity(&data[n], block_bytes) << 1, 8);
        }
        fec::append_bits(sent, tail, block_bits);
        return sent;
    }

    //! Each call brings one more block.
    reading decode(const candidate& heard) const override
    {
        const size_t blocks =
            (std::max(heard.symbols.size(), d_sync.size()) - d_sync.size()) / block_bits;
        const size_t end = d_sync.size() + blocks * block_bits;
        if (blocks > 0) {
            const uint64_t last = fec::word_of(&heard.symbols[end - block_bits], block_bits);
            const size_t tail_errors = __builtin_popcountll(last ^ tail);
            const bool is_data = error_in(last) && (tail_errors > 1 || is_code_word(last));
            if (blocks > 1 && tail_errors <= most_tail_errors && !is_data)
                return read_blocks(heard, blocks - 1, word_evidence_bits(block_bits, tail_errors));
            if (!is_data)
                return failed(outcome::too_many_errors);
            if ((blocks - 1) * block_bytes >= most_frame_bytes)
                return failed(outcome::bad_header);
        }
        return wait_for(end + block_bits);
    }

private:
    bytes frame_around(const bytes& payload) const
    {
        bytes frame = d_header;
        fec::append(frame, payload);
        const size_t last = frame.size() + (d_has_fecf ? fecf.size() : 0) - 1;
        frame[2] |= last >> 8;
        frame[3] = last & 0xff;
        return d_has_fecf ? fecf.appended_to(frame) : frame;
    }

    reading read_blocks(const candidate& heard, size_t blocks, double tail_bits) const
    {
        reading found{{}, check::clean, tail_bits};
        for (size_t n = 0; n < blocks; ++n) {
            const float* soft = &heard.symbols[d_sync.size() + n * block_bits];
            uint64_t block = fec::word_of(soft, block_bits);
            if (const size_t wrong = error_in(block).value_or(block_bits); wrong < block_bits) {
                // Three errors look like one elsewhere, and that bit is seldom a weak one.
                const float mean = fec::correlation(soft, block, block_bits) / block_bits;
                const bool is_weak = std::abs(soft[wrong]) < weak_share * mean;
                found.checked =
                    std::max(found.checked, is_weak ? check::corrected : check::repaired);
                found.repaired_bits += !is_weak;
                block ^= uint64_t{1} << (block_bits - 1 - wrong);
            }
            fec::append(found.data, data_of(block));
        }
        return as_frame(std::move(found));
    }

    //! Only a TC frame's header tells the fill from the data.
    reading as_frame(reading found) const
    {
        const bytes as_sent = found.data, other = randomised(as_sent);
        const auto is_whole = [&](const bytes& data) {
            return fecf.ends(data, frame_length(data, as_sent).value_or(0));
        };
        if (d_may_be_randomised && is_whole(other))
            found.options["scrambler"] = "CCSDS";
        if (d_is_randomised || !found.options.empty())
            found.data = other;
        const std::optional<size_t> length = frame_length(found.data, as_sent);
        const bool passes = is_whole(found.data);
        if (!d_header.empty() && (!length || (d_has_fecf && !passes))) {
            reading failure = failed(length ? outcome::bad_crc : outcome::bad_header);
            failure.damaged = found.data;
            return failure;
        }
        if (passes) {
            found.checked = std::min(found.checked, check::corrected);
            found.repaired_bits = 0;
        }
        found.data.resize(length.value_or(found.data.size()) - (d_has_fecf ? fecf.size() : 0));
        return found;
    }

    bits d_sync;
    bool d_may_be_randomised, d_is_randomised;
    bytes d_header; // It is empty if the payload is sent as it is.
    bool d_has_fecf = false;
};

} // namespace

codec_ptr make_cltu(settings& keys) { return std::make_shared<cltu>(keys); }

} // namespace gr::skystation::framing
