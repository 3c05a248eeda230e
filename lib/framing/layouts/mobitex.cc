// SPDX-License-Identifier: GPL-3.0-or-later
// Mobitex and Mobitex-NX: control bytes, perhaps a call sign, and blocks that each have a CRC.
#include "fec/short_code.h"
#include "framing/stages.h"

namespace gr::skystation::framing {
namespace {

const fec::short_code& hamming = fec::mobitex_hamming;
constexpr trailing_crc block_crc{fec::crc_x25}, callsign_crc{fec::crc_xmodem};
constexpr size_t control_bits = 24, callsign_letters = 6, callsign_bits = 64;
constexpr size_t block_bytes = 18, block_words = 20, word_bits = 12;
constexpr size_t block_bits = block_words * word_bits, most_blocks = 32;
//! Noise has so many whole words in one block of 28; a block that can be corrected has over ten.
constexpr size_t least_whole_words = 4;
constexpr double block_evidence_bits = 16; // its CRC's; the gate pays for trying 32 blocks
constexpr size_t callsign_patterns = 64;
constexpr float least_control_margin = 1.2f; // with hard bits, a single error leaves 1

struct block {
    bytes data;
    bool is_whole, passes;
};

block decode_block(const float* heard)
{
    std::array<std::array<float, word_bits>, block_words> words;
    block found{};
    std::vector<size_t> damaged;
    for (size_t n = 0; n < block_words; ++n) {
        for (size_t bit = 0; bit < word_bits; ++bit)
            words[n][bit] = heard[bit * block_words + n];
        const uint64_t hard = fec::word_of(words[n].data(), word_bits);
        found.data.push_back(static_cast<uint8_t>(hard >> 4));
        if (hamming.encode(found.data[n]) != hard)
            damaged.push_back(n);
    }
    if (block_words - damaged.size() >= least_whole_words) {
        for (size_t n : damaged)
            found.data[n] = static_cast<uint8_t>(hamming.decode(words[n].data()));
        found.passes = block_crc.ends(found.data, block_words);
    }
    found.is_whole = damaged.empty();
    found.data.resize(block_bytes);
    return found;
}

//! By how many bits of the word's mean strength this value beats the next likeliest.
float margin_of(unsigned value, const llrs& word)
{
    const auto score = [&](unsigned one) {
        float sum = 0;
        for (size_t bit = 0; bit < word_bits; ++bit)
            sum += (hamming.encode(one) >> (word_bits - 1 - bit) & 1) * word[bit];
        return sum;
    };
    float second = -INFINITY, strength = 0;
    for (unsigned other = 0; other < 256; ++other)
        second = other == value ? second : std::max(second, score(other));
    for (float llr : word)
        strength += std::abs(llr) / word_bits;
    return (score(value) - second) / strength;
}

class mobitex : public codec {
public:
    explicit mobitex(settings& keys)
        : d_sync(read_sync(keys)),
          d_is_nx(keys.flag("nx")),
          d_has_callsign(keys.flag("has_callsign")),
          d_fixed_blocks(keys.number("blocks", 0, most_blocks, 0))
    {
        std::string callsign = keys.text("callsign");
        if (callsign.size() > callsign_letters)
            settings::refuse("callsign", "it has at most six characters");
        d_knows_callsign = !callsign.empty();
        callsign.resize(callsign_letters, ' ');
        d_callsign = callsign_crc.appended_to({callsign.begin(), callsign.end()});
    }

    std::vector<sync_word> sync_words() const override { return {{d_sync}}; }
    double weakest_snr_db() const override { return block_code_snr_db; }
    size_t most_bytes() const override
    {
        return (d_fixed_blocks ? d_fixed_blocks : most_blocks) * block_bytes;
    }

    bits encode(const bytes& payload) const override
    {
        const auto count = static_cast<unsigned>(
            d_fixed_blocks ? d_fixed_blocks : (payload.size() - 1) / block_bytes + 1);
        const unsigned control[] = {0x20 | (count - 1), d_is_nx ? 2 : count};
        bits sent = d_sync, blocks;
        for (unsigned byte : control)
            fec::append_bits(sent, byte, 8);
        for (unsigned byte : control)
            fec::append_bits(sent, hamming.encode(byte), 4);
        if (d_has_callsign)
            fec::append(sent, fec::unpack(d_callsign));
        bytes padded = payload;
        padded.resize(count * block_bytes);
        for (auto first = padded.begin(); first != padded.end(); first += block_bytes) {
            const bytes words = block_crc.appended_to({first, first + block_bytes});
            for (size_t bit = word_bits; bit-- > 0;)
                for (uint8_t byte : words)
                    blocks.push_back(hamming.encode(byte) >> bit & 1);
        }
        fec::mobitex_whitening.apply(blocks);
        fec::append(sent, blocks);
        return sent;
    }

    //! The frame has every block, good or bad, and then AA, a mask of the bad ones, and BB.
    reading decode(const candidate& heard) const override
    {
        const size_t first = d_sync.size() + control_bits + (d_has_callsign ? callsign_bits : 0);
        if (heard.symbols.size() < first)
            return wait_for(first);
        reading found;
        read_control_byte(heard, 0, found);
        read_control_byte(heard, 1, found);
        const size_t count = d_fixed_blocks ? d_fixed_blocks
                             : d_is_nx      ? found.data[0] % most_blocks + 1
                                            : found.data[1];
        if (count > most_blocks)
            return {};
        if (heard.symbols.size() < first + count * block_bits)
            return wait_for(first + count * block_bits);

        llrs symbols = heard.part(first, count * block_bits);
        fec::mobitex_whitening.apply(symbols);
        uint32_t bad_blocks = 0;
        for (size_t n = 0; n < count; ++n) {
            const block one = decode_block(&symbols[n * block_bits]);
            fec::append(found.data, one.data);
            bad_blocks |= uint32_t{!one.passes} << n;
            found.evidence_bits += one.passes ? block_evidence_bits : 0;
            found.checked = std::max(found.checked, !one.passes    ? check::unchecked
                                                    : one.is_whole ? check::clean
                                                                   : check::corrected);
        }
        if (!found.evidence_bits)
            return failed(outcome::bad_crc);
        if (d_has_callsign)
            insert_callsign(heard.part(first - callsign_bits, callsign_bits), found);
        found.data.push_back(0xaa);
        for (size_t shift = 0; shift < most_blocks; shift += 8)
            found.data.push_back(bad_blocks >> shift & 0xff);
        found.data.push_back(0xbb);
        return found;
    }

private:
    //! No CRC covers it, so a correction is only a repair unless no other value comes near.
    void read_control_byte(const candidate& heard, size_t n, reading& found) const
    {
        llrs word = heard.part(d_sync.size() + 8 * n, 8);
        fec::append(word, heard.part(d_sync.size() + 16 + 4 * n, 4));
        const unsigned value = hamming.decode(word.data());
        found.data.push_back(static_cast<uint8_t>(value));
        const uint64_t errors = hamming.encode(value) ^ fec::word_of(word.data(), word_bits);
        if (!errors)
            return;
        const bool is_sure = margin_of(value, word) > least_control_margin;
        found.checked = std::max(found.checked, is_sure ? check::corrected : check::repaired);
        found.repaired_bits += is_sure ? 0 : __builtin_popcountll(errors);
    }

    void insert_callsign(const llrs& soft, reading& found) const
    {
        const std::optional crc = callsign_crc;
        reading callsign =
            chase_decode(soft, test_of(crc), d_knows_callsign ? 0 : callsign_patterns);
        if (!callsign)
            callsign = d_knows_callsign ? reading{d_callsign, check::corrected}
                                        : reading{fec::pack(soft), check::unchecked};
        found.data.insert(found.data.begin() + 2, callsign.data.begin(), callsign.data.end());
        found.checked = std::max(found.checked, callsign.checked);
        found.repaired_bits += callsign.repaired_bits;
    }

    bits d_sync;
    bool d_is_nx, d_has_callsign, d_knows_callsign;
    size_t d_fixed_blocks; // 0 if the control bytes count them
    bytes d_callsign;
};

} // namespace

codec_ptr make_mobitex(settings& keys) { return std::make_shared<mobitex>(keys); }

} // namespace gr::skystation::framing
