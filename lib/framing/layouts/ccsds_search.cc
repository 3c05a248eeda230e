// SPDX-License-Identifier: GPL-3.0-or-later
// CCSDS Reed-Solomon frames of unknown size, basis, interleaving and scrambling.
#include "dsp/llr.h"
#include "dsp/power.h"
#include "framing/packet_start.h"
#include "framing/soft_reed_solomon.h"

namespace gr::skystation::framing {
namespace {

using code = fec::reed_solomon;

constexpr size_t parity_bytes = 32, least_word_bytes = parity_bytes + 8;
constexpr size_t depths[] = {1, 2, 3, 4, 5, 8};
//! A search takes milliseconds, so a sync word with less evidence gets only the usual options.
constexpr double sync_bits_worth_search = 22;
//! Syndromes that so few errors explain are chance at one length in 2^16.
constexpr size_t most_errors_in_search = 15;
constexpr size_t most_final_zeros = 4; // More are chance in one word of 2^40.
constexpr double weak_snr = 4; // Symbols with this decision SNR have an Es/N0 of about 2 dB.

struct layout {
    bool is_dual, is_scrambled;
    size_t depth, data_bytes = 0;

    size_t word_bytes() const { return data_bytes + depth * parity_bytes; }
};

layout layout_of(const description& options)
{
    const auto depth = options.find("rs_interleaving");
    return {options.at("rs_basis") == "dual", !options.count("scrambler"),
            depth == options.end() ? 1 : std::stoul(depth->second),
            std::stoul(options.at("frame_size"))};
}

class ccsds_search : public codec {
public:
    explicit ccsds_search(settings& keys) : d_start(keys, d_inner) {}

    std::vector<sync_word> sync_words() const override { return {{d_start.known_symbols()}}; }
    size_t most_bytes() const override { return 0; }
    bits encode(const bytes&) const override { return {}; }

    reading decode(const candidate& heard) const override
    {
        // The depths whose words end before this many symbols have been searched already.
        size_t searched = heard.symbols.size();
        std::optional<layout> only;
        if (heard.proven) {
            const layout last = layout_of(*heard.proven);
            const size_t wanted = d_start.through_next(d_inner, last.word_bytes());
            if (wanted > heard.symbols.size())
                return wait_for(wanted);
            if (wanted == heard.symbols.size() && d_start.ends(heard.symbols))
                return read_as(last, heard);
            // Weakness explains a failure, so then only the frame's size is sought.
            if (dsp::decision_snr(heard.symbols.data(), 8 * least_word_bytes) < weak_snr)
                only = last;
            searched = wanted == heard.symbols.size() ? 0 : searched;
        }

        const bool is_sure = heard.sync_bits >= sync_bits_worth_search;
        // Past the signal's end there are only erasures.
        const size_t last_heard =
            heard.symbols.rend() - std::find_if(heard.symbols.rbegin(), heard.symbols.rend(),
                                                [](float llr) { return llr != 0; });
        const bool has_ended = 2 * last_heard < heard.symbols.size();
        for (size_t depth : depths) {
            if (only && depth != only->depth)
                continue;
            if (has_ended && last_heard < d_inner.symbols_for(depth * least_word_bytes))
                break;
            const size_t word_bytes = depth * code::longest_word;
            const size_t count = d_inner.symbols_for(word_bytes), wanted = d_start.size() + count;
            if (wanted > heard.symbols.size())
                return is_sure || depth == 1 ? wait_for(wanted) : reading{};
            if (wanted >= searched || wanted + packet_start::lookahead_symbols(d_inner) == searched)
                if (std::optional<reading> found = search(heard, depth, is_sure, only))
                    return *found;
        }
        reading nothing = failed(outcome::too_many_errors);
        nothing.used_symbols = d_start.size() + d_inner.symbols_for(code::longest_word);
        return nothing;
    }

private:
    //! Gives nothing if no word of this depth fits.
    std::optional<reading> search(const candidate& heard, size_t depth, bool is_sure,
                                  const std::optional<layout>& only) const
    {
        const llrs soft = soft_bytes(heard, depth * code::longest_word);
        for (bool is_shortened : {false, true})
            for (bool is_scrambled : {true, false})
                for (bool is_dual : {true, false}) {
                    if (!is_sure && (is_shortened || !is_scrambled))
                        return std::nullopt;
                    if (only && (is_dual != only->is_dual || is_scrambled != only->is_scrambled))
                        continue;
                    const layout tried{is_dual, is_scrambled, depth};
                    const stages outer = with_outer_code({}, tried);
                    reading found =
                        is_shortened ? shortened(outer, soft, heard, only.has_value())
                                     : outer.decode(soft, soft.size() / 8 - outer.parity_bytes());
                    // A word that is no evidence, such as zeros, fits any options.
                    if (found && found.evidence_bits)
                        return described(tried, heard, std::move(found));
                }
        return std::nullopt;
    }

    //! The next sync word bears out the last frame's size, so a failure needs no search.
    reading read_as(const layout& last, const candidate& heard) const
    {
        reading found =
            with_outer_code({}, last).decode(soft_bytes(heard, last.word_bytes()), last.data_bytes);
        if (found)
            return described(last, heard, std::move(found));
        found.used_symbols = d_start.size() + d_inner.symbols_for(last.word_bytes());
        return found;
    }

    llrs soft_bytes(const candidate& heard, size_t word_bytes) const
    {
        const size_t count =
            std::min(heard.symbols.size() - d_start.size(),
                     d_inner.symbols_for(word_bytes) + packet_start::lookahead_symbols(d_inner));
        return d_inner.soft_bytes(heard.part(d_start.size(), count), word_bytes);
    }

    stages with_outer_code(stages inner, const layout& chosen) const
    {
        inner.reed_solomon = chosen.is_dual ? d_dual : d_conventional;
        inner.depth = chosen.depth;
        inner.whitening = chosen.is_scrambled ? &fec::ccsds_whitening : nullptr;
        return inner;
    }

    reading described(const layout& chosen, const candidate& heard, reading found) const
    {
        const stages whole = with_outer_code(d_inner, chosen);
        if (!whole.came_as_sent(found.data, &heard.symbols[d_start.size()]))
            found.checked = check::corrected;
        found.scrambled = whole.scrambling_of(found.data.size());
        found.options = {{"frame_size", std::to_string(found.data.size())},
                         {"rs_basis", chosen.is_dual ? "dual" : "conventional"}};
        if (whole.depth > 1)
            found.options["rs_interleaving"] = std::to_string(whole.depth);
        if (!whole.whitening)
            found.options["scrambler"] = "none";
        return d_start.confirmed(whole, std::move(found), heard.symbols);
    }

    //! A word that ends in zeros is also a word without them, so the last frame's size comes first.
    static reading shortened(const stages& outer, const llrs& soft, const candidate& heard,
                             bool is_weak)
    {
        const size_t known_bytes = heard.proven ? layout_of(*heard.proven).data_bytes : 0;
        const size_t known_bits = 8 * (known_bytes + outer.parity_bytes());
        if (known_bytes && known_bytes % outer.depth == 0 && known_bits < soft.size())
            if (reading found =
                    outer.decode({soft.begin(), soft.begin() + known_bits}, known_bytes))
                return found;
        const reading found = shortest(outer, soft);
        // In a weak signal such zeros may have been damaged.
        const bool may_be_cut = is_weak && found.data.size() < known_bytes &&
                                found.data.size() + most_final_zeros * outer.depth >= known_bytes;
        return may_be_cut ? reading{} : found;
    }

    //! Follows the first codeword's syndromes as it grows.
    static reading shortest(const stages& outer, const llrs& soft)
    {
        const llrs plain = outer.soft_bytes(soft, soft.size() / 8);
        const bytes first = deinterleaved(fec::pack(plain), 0, outer.depth);
        // Noise after a word may spell zeros too, but not as surely as the word's own bits do.
        const auto goes_on_with_zeros = [&](size_t length) {
            const size_t end = 8 * length * outer.depth, more = 8 * outer.depth;
            return std::all_of(&plain[end], plain.data() + end + more,
                               [](float llr) { return llr < 0; }) &&
                   4 * dsp::energy_of(&plain[end], more) * length >
                       dsp::energy_of(plain.data(), end);
        };
        code::syndromes syndromes{};
        for (size_t length = 1; length < first.size(); ++length) {
            outer.reed_solomon->extend(syndromes, first[length - 1]);
            if (length < least_word_bytes ||
                outer.reed_solomon->fewest_errors(syndromes) > most_errors_in_search)
                continue;
            if (syndromes == code::syndromes{} && !first[0] && !first[length - 1])
                break; // silence
            if (length + 1 < first.size() && goes_on_with_zeros(length))
                continue;
            const llrs word(soft.begin(), soft.begin() + 8 * length * outer.depth);
            if (reading found = outer.decode(word, (length - parity_bytes) * outer.depth))
                return found;
        }
        return {};
    }

    stages d_inner;
    packet_start d_start;
    code d_dual{code::ccsds_dual, parity_bytes}, d_conventional{code::ccsds, parity_bytes};
};

} // namespace

codec_ptr make_ccsds_search(settings& keys) { return std::make_shared<ccsds_search>(keys); }

} // namespace gr::skystation::framing
