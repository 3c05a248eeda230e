// SPDX-License-Identifier: GPL-3.0-or-later
// S-NET and SALSAT: a header and a body in interleaved BCH words of 15 bits, each with a CRC.
#include "fec/short_code.h"
#include "framing/evidence.h"
#include "framing/stages.h"

namespace gr::skystation::framing {
namespace {

constexpr size_t word_bits = 15, header_words = 14, block_words = 16;
constexpr uint8_t padding = 0xdb;

struct field {
    size_t at, width;

    size_t in(const bits& header) const { return fec::word_of(&header[at], width); }
    void set(bits& header, size_t value) const
    {
        for (size_t n = 0; n < width; ++n)
            header[at + n] = value >> (width - 1 - n) & 1;
    }
};
constexpr field coding_field{26, 4}, length_field{42, 10}, body_crc_field{52, 13},
    header_crc_field{65, 5};

//! A cyclic code whose words are sent lowest power first, with the data last.
fec::short_code cyclic_code(size_t data_bits, unsigned generator)
{
    const size_t checks = word_bits - data_bits;
    std::vector<unsigned> masks(checks);
    unsigned rest = generator ^ 1 << checks;
    for (size_t bit = data_bits; bit-- > 0;) {
        for (size_t power = 0; power < checks; ++power)
            masks[power] |= (rest >> power & 1) << bit;
        rest = rest << 1 ^ (rest >> (checks - 1) ? generator : 0);
    }
    return {data_bits, masks, true};
}

struct coding {
    size_t data_bits, correctable;
    fec::short_code code;

    size_t block_bytes() const { return block_words * data_bits / 8; }

    //! Interleaves the words that hold this data.
    bits encode(const uint8_t* data, size_t words) const
    {
        bits sent(words * word_bits);
        for (size_t n = 0; n < words; ++n) {
            const uint32_t word = code.encode(fec::word_of(data + n * data_bits, data_bits));
            for (size_t bit = 0; bit < word_bits; ++bit)
                sent[bit * words + n] = word >> (word_bits - 1 - bit) & 1;
        }
        return sent;
    }

    //! Appends the data of interleaved words, and the count of errors in each.
    void decode(const float* heard, size_t words, bits& data, std::vector<size_t>& errors) const
    {
        for (size_t n = 0; n < words; ++n) {
            float soft[word_bits];
            for (size_t bit = 0; bit < word_bits; ++bit)
                soft[bit] = heard[bit * words + n];
            const unsigned value = code.decode(soft);
            fec::append_bits(data, value, data_bits);
            errors.push_back(
                __builtin_popcountll(code.encode(value) ^ fec::word_of(soft, word_bits)));
        }
    }

    double evidence_bits(const std::vector<size_t>& errors) const
    {
        double sum = 0;
        for (size_t count : errors)
            sum += word_evidence_bits(word_bits, count) - data_bits;
        return sum;
    }
};

//! The header numbers them from 1; 0 is no code.
const std::vector<coding>& codings()
{
    static const std::vector<coding> all{{11, 1, cyclic_code(11, 0x13)},
                                         {7, 2, cyclic_code(7, 0x1d1)},
                                         {5, 3, cyclic_code(5, 0x537)}};
    return all;
}

bits each_reversed(bits data, size_t width)
{
    for (auto group = data.begin(); group != data.end(); group += width)
        std::reverse(group, group + width);
    return data;
}

class snet : public codec {
public:
    explicit snet(settings& keys)
        : d_sync(read_sync(keys)),
          d_has_true_crcs(keys.flag("true_crcs")),
          d_sent_coding(keys.number("coding", 0, 3, 2))
    {
    }

    std::vector<sync_word> sync_words() const override { return {{d_sync}}; }
    double weakest_snr_db() const override { return block_code_snr_db; }
    size_t most_bytes() const override { return (1 << length_field.width) - 1; }

    bits encode(const bytes& payload) const override
    {
        const coding& strongest = codings().back();
        bits header(header_words * strongest.data_bits), sent = d_sync;
        coding_field.set(header, d_sent_coding);
        length_field.set(header, payload.size());
        body_crc_field.set(header, body_crc(payload));
        header_crc_field.set(header, header_crc(header));
        fec::append(sent, strongest.encode(each_reversed(header, strongest.data_bits).data(),
                                           header_words));

        bytes padded = payload;
        const coding* code = d_sent_coding ? &codings()[d_sent_coding - 1] : nullptr;
        while (code && padded.size() % code->block_bytes())
            padded.push_back(padding);
        const bits body = each_reversed(fec::unpack(padded), 8);
        if (!code)
            fec::append(sent, body);
        for (size_t n = 0; code && n < body.size(); n += 8 * code->block_bytes())
            fec::append(sent, code->encode(&body[n], block_words));
        return sent;
    }

    reading decode(const candidate& heard) const override
    {
        const size_t first = d_sync.size() + header_words * word_bits;
        if (heard.symbols.size() < first)
            return wait_for(first);
        const coding& strongest = codings().back();
        bits header;
        std::vector<size_t> errors;
        strongest.decode(&heard.symbols[d_sync.size()], header_words, header, errors);
        header = each_reversed(header, strongest.data_bits);
        const size_t number = coding_field.in(header), length = length_field.in(header);
        if (header_crc(header) != header_crc_field.in(header) || number > codings().size())
            return failed(outcome::bad_header);
        if (!length)
            return failed(outcome::no_data);

        const coding* code = number ? &codings()[number - 1] : nullptr;
        const size_t count =
            code ? ((length - 1) / code->block_bytes() + 1) * block_words * word_bits : 8 * length;
        if (heard.symbols.size() < first + count)
            return wait_for(first + count);
        reading found = read_body(heard.part(first, count), code, length);
        if (body_crc(found.data) != body_crc_field.in(header)) {
            found.damaged.swap(found.data);
            found.failure = outcome::bad_crc;
        }
        found.evidence_bits += strongest.evidence_bits(errors);
        return found;
    }

private:
    //! S-NET's own CRC misses most errors, so there only the code vouches for the bytes.
    reading read_body(const llrs& soft, const coding* code, size_t length) const
    {
        bits body = code ? bits() : fec::unpack(fec::pack(soft));
        std::vector<size_t> errors;
        for (size_t n = 0; code && n < soft.size(); n += block_words * word_bits)
            code->decode(&soft[n], block_words, body, errors);
        reading found{fec::pack(each_reversed(body, 8))};
        found.data.resize(length);
        found.evidence_bits = d_has_true_crcs ? body_crc_field.width : 0;
        if (!code) {
            found.checked = d_has_true_crcs ? check::clean : check::unchecked;
            return found;
        }
        found.evidence_bits += code->evidence_bits(errors);
        for (size_t count : errors) {
            const bool is_doubtful = !d_has_true_crcs && count >= code->correctable;
            found.is_suspect |= is_doubtful;
            found.repaired_bits += is_doubtful ? count : 0;
            found.checked = std::max(found.checked, is_doubtful ? check::repaired
                                                    : count     ? check::corrected
                                                                : check::clean);
        }
        return found;
    }

    size_t header_crc(bits header) const
    {
        static constexpr fec::crc crc{5, 0x15, 0x1f, false, 0};
        header.resize(header_crc_field.at);
        fec::append_bits(header, 0b1011011, 7);
        bytes fed = fec::pack(header);
        if (!d_has_true_crcs) { // S-NET feeds the bytes backwards, and one of them twice.
            std::reverse(fed.begin(), fed.end());
            fed[4] = fed[3];
        }
        return crc(fed.data(), fed.size());
    }

    size_t body_crc(const bytes& body) const
    {
        static constexpr fec::crc crc{13, 0x1cf5, 0x1fff, false, 0};
        if (d_has_true_crcs)
            return crc(body.data(), body.size());
        // S-NET feeds the bytes backwards, and has an OR where the XOR belongs.
        uint64_t rest = crc.initial;
        for (auto byte = body.rbegin(); byte != body.rend(); ++byte)
            for (int bit = 7; bit >= 0; --bit)
                rest =
                    (rest << 1 ^ (rest >> 12 | (*byte >> bit & 1)) * crc.polynomial) & crc.initial;
        return rest;
    }

    bits d_sync;
    bool d_has_true_crcs;
    size_t d_sent_coding;
};

} // namespace

codec_ptr make_snet(settings& keys) { return std::make_shared<snet>(keys); }

} // namespace gr::skystation::framing
