// SPDX-License-Identifier: GPL-3.0-or-later
// AMSAT's Fox and GOLF links: interleaved Reed-Solomon words in the 8b/10b code.
#include "fec/code_8b10b.h"
#include "framing/evidence.h"
#include "framing/soft_reed_solomon.h"
#include "framing/stages.h"

namespace gr::skystation::framing {
namespace {

namespace line_code = fec::code_8b10b;

constexpr size_t parity_bytes = 32;
//! Chance gives a comma every 512 symbols, so the line code is looked at after so many words, in
//! which it may be broken so often. The code mends no frame that is much worse.
constexpr std::pair<size_t, size_t> early_tests[] = {{12, 5}, {64, 24}};

class fox : public codec {
public:
    explicit fox(settings& keys) : d_depth(keys.number("rs_interleaving", 1, 32, 1))
    {
        if (keys.has("sync"))
            d_sync = read_sync(keys);
        else
            fec::append_bits(d_sync, line_code::comma, line_code::word_bits);
        const long most = d_depth * (fec::reed_solomon::longest_word - parity_bytes);
        d_data_bytes = keys.number("frame_size", parity_bytes, most, most);
    }

    std::vector<sync_word> sync_words() const override { return {{d_sync}}; }
    double weakest_snr_db() const override { return block_code_snr_db; }
    size_t most_bytes() const override { return d_data_bytes; }

    bits encode(const bytes& payload) const override
    {
        bytes data = payload;
        data.resize(d_data_bytes);
        bytes parities(d_depth * parity_bytes);
        for (size_t word = 0; word < d_depth; ++word) {
            const bytes parity = d_code.parity_of(deinterleaved(data, word, d_depth));
            for (size_t n = 0; n < parity_bytes; ++n)
                parities[word + n * d_depth] = parity[n];
        }
        fec::append(data, parities);
        bits sent = d_sync;
        fec::append(sent, line_code::encode(data));
        return sent;
    }

    reading decode(const candidate& heard) const override
    {
        const size_t first = d_sync.size();
        for (const auto& [words, most_violations] : early_tests) {
            if (const size_t wanted = first + words * line_code::word_bits;
                heard.symbols.size() < wanted)
                return wait_for(wanted);
            if (has_comma() &&
                line_code::violations(&heard.symbols[first], words) > most_violations)
                return failed(outcome::no_data);
        }
        const size_t count = (d_data_bytes + d_depth * parity_bytes) * line_code::word_bits;
        if (heard.symbols.size() < first + count)
            return wait_for(first + count);
        llrs symbols = heard.part(first, count);
        reading found = correct_words(line_code::decode(symbols));
        if (found || !has_comma())
            return found;
        // The comma's inverse is a comma too, so it does not show the polarity.
        for (float& symbol : symbols)
            symbol = -symbol;
        return correct_words(line_code::decode(symbols));
    }

private:
    bool has_comma() const { return d_sync.size() == line_code::word_bits; }

    //! The parity is dealt from the first word again, wherever the data ended.
    reading correct_words(const llrs& soft) const
    {
        const llrs data(soft.begin(), soft.begin() + 8 * d_data_bytes);
        const llrs parity(soft.begin() + 8 * d_data_bytes, soft.end());
        reading found{bytes(d_data_bytes), check::clean, INFINITY};
        for (size_t word = 0; word < d_depth; ++word) {
            llrs heard = deinterleaved(data, word, d_depth, 8);
            fec::append(heard, deinterleaved(parity, word, d_depth, 8));
            const std::optional<correction> mended = correct(d_code, heard);
            if (!mended || mended->evidence_bits < least_correction_bits)
                return failed(outcome::too_many_errors);
            for (size_t n = 0; n + parity_bytes < mended->word.size(); ++n)
                found.data[word + n * d_depth] = mended->word[n];
            if (mended->word != fec::pack(heard))
                found.checked = check::corrected;
            found.evidence_bits = std::min(found.evidence_bits, mended->evidence_bits);
        }
        const bool is_constant =
            std::equal(found.data.begin() + 1, found.data.end(), found.data.begin());
        return is_constant ? failed(outcome::no_data) : found;
    }

    size_t d_depth, d_data_bytes = 0;
    bits d_sync;
    fec::reed_solomon d_code{fec::reed_solomon::ccsds, parity_bytes};
};

} // namespace

codec_ptr make_fox(settings& keys) { return std::make_shared<fox>(keys); }

} // namespace gr::skystation::framing
