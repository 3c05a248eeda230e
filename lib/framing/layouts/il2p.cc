// SPDX-License-Identifier: GPL-3.0-or-later
// IL2P: a packed AX.25 header and blocks of payload, each scrambled and then given parity, and
// from some senders a trailer with the frame's CRC.
#include "fec/short_code.h"
#include "framing/chase.h"
#include "framing/evidence.h"
#include "framing/layouts/il2p_header.h"
#include "framing/soft_reed_solomon.h"
#include "framing/stages.h"

namespace gr::skystation::framing::il2p {
namespace {

constexpr size_t header_parity_bytes = 2, full_parity_bytes = 16;
constexpr size_t header_bits = 8 * (header_bytes + header_parity_bytes), trailer_bits = 32;

// The header's code corrects one byte, far less than the payload's, so it is decoded to a list.
constexpr size_t header_patterns = 48, erased_header_bytes = 7, most_headers = 12;
//! A header with less could not reach the evidence that a correction needs, even with the CRC.
constexpr double least_header_bits = -8;
//! Without a CRC nothing else vouches for a header: one wrong in 64 at worst, so it is marked.
constexpr double least_lone_header_bits = 6;
constexpr double crc_bits = 16;
//! With the CRC: as much as is left to an HDLC frame after Chase decoding.
constexpr double least_repair_bits = 11;

//! With 1 + x^4 + x^9, from a history of ones.
bytes scramble(const bytes& data, bool undoes)
{
    bits all = fec::unpack(data);
    unsigned history = 0x1ff;
    for (uint8_t& bit : all) {
        const uint8_t given = bit;
        bit ^= (history >> 3 ^ history >> 8) & 1;
        history = history << 1 | (undoes ? given : bit);
    }
    return fec::pack(all);
}

//! Zeros are a word of every Reed-Solomon code, and what a carrier gives.
bool is_silence(const bytes& word)
{
    return std::all_of(word.begin(), word.end(), std::logical_not());
}

struct block_size {
    size_t data_bytes, parity_bytes;
};

std::vector<block_size> blocks_for(size_t payload_bytes, bool has_full_parity)
{
    const size_t longest = has_full_parity ? 239 : 247,
                 count = (payload_bytes + longest - 1) / longest;
    std::vector<block_size> blocks;
    for (size_t n = 0; n < count; ++n)
        blocks.push_back(
            {payload_bytes / count + (n < payload_bytes % count),
             has_full_parity ? full_parity_bytes : 2 * (payload_bytes / count / 62 + 1)});
    return blocks;
}

uint16_t crc_of(const bytes& frame)
{
    return static_cast<uint16_t>(fec::crc_x25(frame.data(), frame.size()));
}

//! One way to read the packet.
struct hypothesis {
    bytes ax25;
    std::vector<block_size> blocks;
    double header_evidence_bits;
    bool is_clean, is_likeliest;
    size_t changed_bits;

    size_t end(size_t first) const
    {
        for (const block_size& block : blocks)
            first += 8 * (block.data_bytes + block.parity_bytes);
        return first;
    }
};

class layout : public codec {
public:
    explicit layout(settings& keys)
        : d_sync(read_sync(keys)), d_sends_crc(keys.flag("trailer", true))
    {
        for (size_t parity_bytes : {2, 4, 6, 8, 16})
            d_codes.try_emplace(parity_bytes, fec::reed_solomon::dvb, parity_bytes);
    }

    std::vector<sync_word> sync_words() const override { return {{d_sync}}; }
    double weakest_snr_db() const override { return block_code_snr_db; }
    size_t most_bytes() const override { return most_payload_bytes; }
    bits encode(const bytes& frame) const override;
    reading decode(const candidate& heard) const override;

private:
    std::vector<bytes> header_words(const llrs& soft, const error_model& model) const;
    std::vector<hypothesis> hypotheses(const llrs& soft) const;
    reading decode_rest(const candidate& heard, const hypothesis& tried) const;

    bits d_sync;
    bool d_sends_crc;
    std::map<size_t, fec::reed_solomon> d_codes; // by parity
};

bits layout::encode(const bytes& frame) const
{
    bits sent = d_sync;
    const auto send = [&](const bytes& data, size_t parity_bytes) {
        fec::append(sent,
                    fec::unpack(with_parity(d_codes.at(parity_bytes), scramble(data, false))));
    };
    const bytes packed = header_for(frame);
    send(packed, header_parity_bytes);
    const size_t payload_bytes = read_header(packed)->payload_bytes;
    auto next = frame.end() - payload_bytes;
    for (const block_size& block : blocks_for(payload_bytes, true)) {
        send({next, next + block.data_bytes}, block.parity_bytes);
        next += block.data_bytes;
    }
    for (int shift = 12; d_sends_crc && shift >= 0; shift -= 4)
        fec::append_bits(sent, fec::il2p_hamming.encode(crc_of(frame) >> shift & 0xf), 8);
    return sent;
}

//! The codewords near what was heard, by Chase's patterns and by pairs of erasures; nearest first.
std::vector<bytes> layout::header_words(const llrs& soft, const error_model& model) const
{
    const fec::reed_solomon& code = d_codes.at(header_parity_bytes);
    const bytes hard = fec::pack(soft);
    const auto syndromes = code.syndromes_of(hard);
    if (syndromes == fec::reed_solomon::syndromes{})
        return {hard};
    std::set<bytes> words;
    auto patterns = test_patterns(soft.data(), soft.size(), header_patterns);
    patterns.emplace_back();
    for (const auto& errors : patterns) {
        bytes word = hard;
        for (size_t bit : errors)
            word[bit / 8] ^= 0x80 >> bit % 8;
        if (code.correct(word, code.syndromes_of(word)))
            words.insert(word);
    }
    const std::vector<size_t> weakest = model.weakest_bytes();
    for (size_t one = 1; one < erased_header_bytes; ++one)
        for (size_t other = 0; other < one; ++other)
            if (bytes word = hard; code.correct(word, syndromes, {weakest[one], weakest[other]}))
                words.insert(word);
    std::multimap<double, bytes> ranked;
    for (const bytes& word : words)
        ranked.emplace(model.discrepancy(word), word);
    std::vector<bytes> nearest;
    for (auto one = ranked.begin(); one != ranked.end() && nearest.size() < most_headers; ++one)
        nearest.push_back(one->second);
    return nearest;
}

std::vector<hypothesis> layout::hypotheses(const llrs& soft) const
{
    const error_model model(soft);
    const bytes hard = fec::pack(soft);
    std::vector<hypothesis> all;
    for (const bytes& word : header_words(soft, model)) {
        const double evidence_bits =
            8.0 * header_parity_bytes - (word == hard ? 0 : model.surprise_bits(word));
        if (evidence_bits < least_header_bits)
            break;
        const auto found = read_header(scramble({word.begin(), word.begin() + header_bytes}, true));
        if (!found || is_silence(word))
            continue;
        hypothesis one{found->ax25,   blocks_for(found->payload_bytes, true),
                       evidence_bits, word == hard,
                       all.empty(),   0};
        for (size_t n = 0; n < word.size(); ++n)
            one.changed_bits += __builtin_popcount(word[n] ^ hard[n]);
        all.push_back(one);
        if (one.is_likeliest && !found->has_level_bit && found->payload_bytes) {
            one.blocks = blocks_for(found->payload_bytes, false);
            all.push_back(one);
        }
    }
    return all;
}

//! Tries each hypothesis when its last block is in, and again with the trailer.
reading layout::decode(const candidate& heard) const
{
    const size_t first = d_sync.size() + header_bits, given = heard.symbols.size();
    if (given < first)
        return wait_for(first);
    size_t wanted = 0;
    reading nothing;
    for (const hypothesis& tried : hypotheses(heard.part(d_sync.size(), header_bits)))
        for (size_t end : {tried.end(first), tried.end(first) + trailer_bits}) {
            if (end == tried.end(first) && !tried.is_clean)
                continue;
            if (end > given && (!wanted || end < wanted))
                wanted = end;
            if (end != given)
                continue;
            if (reading found = decode_rest(heard, tried))
                return found;
            nothing.failure = outcome::too_many_errors;
        }
    return wanted ? wait_for(wanted) : nothing;
}

reading layout::decode_rest(const candidate& heard, const hypothesis& tried) const
{
    reading found{tried.ax25, tried.is_clean ? check::clean : check::corrected,
                  tried.header_evidence_bits};
    double payload_evidence_bits = INFINITY; // of its weakest corrected block
    size_t at = d_sync.size() + header_bits;
    for (const block_size& block : tried.blocks) {
        const llrs soft = heard.part(at, 8 * (block.data_bytes + block.parity_bytes));
        at += soft.size();
        const auto one = correct(d_codes.at(block.parity_bytes), soft);
        if (!one || is_silence(one->word))
            return {};
        if (one->word != fec::pack(soft)) {
            found.checked = check::corrected;
            payload_evidence_bits = std::min(payload_evidence_bits, one->evidence_bits);
        }
        found.evidence_bits += one->evidence_bits;
        fec::append(found.data,
                    scramble({one->word.begin(), one->word.end() - block.parity_bytes}, true));
    }
    if (at == heard.symbols.size())
        return payload_evidence_bits >= least_correction_bits ? found : reading{};

    unsigned crc = 0;
    size_t trailer_errors = 0;
    for (; at < heard.symbols.size(); at += 8) {
        crc = crc << 4 | fec::il2p_hamming.decode(&heard.symbols[at]);
        trailer_errors += __builtin_popcountll(fec::il2p_hamming.encode(crc & 0xf) ^
                                               fec::word_of(&heard.symbols[at], 8));
    }
    const double weakest_bits =
        std::min(payload_evidence_bits, tried.is_clean ? INFINITY : tried.header_evidence_bits);
    if (crc == crc_of(found.data)) {
        found.evidence_bits += crc_bits;
        if (weakest_bits + crc_bits >= least_correction_bits)
            return found;
        if (weakest_bits + crc_bits < least_repair_bits)
            return {};
    } else if (!trailer_errors || !tried.is_likeliest ||
               payload_evidence_bits < least_correction_bits ||
               tried.header_evidence_bits < least_lone_header_bits) {
        return {};
    }
    found.checked = check::repaired;
    found.repaired_bits = std::max<size_t>(tried.changed_bits, 1);
    return found;
}

} // namespace
} // namespace gr::skystation::framing::il2p

gr::skystation::framing::codec_ptr gr::skystation::framing::make_il2p(settings& keys)
{
    return std::make_shared<il2p::layout>(keys);
}
