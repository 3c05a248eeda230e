// SPDX-License-Identifier: GPL-3.0-or-later
// AMSAT-EA's HADES family: a byte of type and address, a scrambled body and a CRC. The type fixes
// the length, which HADES-SA also sends.
#include "framing/evidence.h"
#include "framing/soft_reed_solomon.h"
#include "framing/stages.h"

namespace gr::skystation::framing {
namespace {

//! The bytes of a packet of each type, with the type and the CRC; 0 where there is no such type.
using lengths = std::array<uint8_t, 16>;
constexpr lengths series_d{0, 26, 13, 26, 54, 33, 135, 67, 28, 123, 0, 0, 64},
    series_r{0, 31, 17, 29, 35, 27, 135, 101, 31, 123, 17, 9, 64, 0, 38, 41},
    series_sa{0, 31, 17, 41, 35, 27, 135, 101, 31, 123, 251, 37, 64, 249, 38, 73};
//! HADES-SA sends these types with no scrambler and no CRC.
enum bare_type { ssdv = 10, voice = 11, test_pattern = 13 };
//! With these before it, a packet of the type `ssdv` is a standard one from its second byte on.
const bytes ssdv_start{0x66, 0xbf, 0x35, 0xfb};
constexpr double bare_header_bits = 10; // Three of the 4096 pairs of length and type are bare.
constexpr trailing_crc crc{fec::crc_ccitt_false};

//! G3RUH's scrambler over the top seven bits of each byte after the first.
bytes scrambled(bytes data, bool is_undone)
{
    uint32_t history = 1 << 16;
    for (size_t n = 1; n < data.size(); ++n)
        for (int bit = 7; bit > 0; --bit) {
            const unsigned given = data[n] >> bit & 1, key = (history >> 11 ^ history >> 16) & 1;
            data[n] ^= key << bit;
            history = history << 1 | (is_undone ? given : given ^ key);
        }
    return data;
}

class hades : public codec {
public:
    explicit hades(settings& keys)
        : d_sync(read_sync(keys)),
          d_lengths(keys.choice<const lengths*>(
              "series", {{"R", &series_r}, {"D", &series_d}, {"SA", &series_sa}}))
    {
    }

    std::vector<sync_word> sync_words() const override { return {{d_sync}}; }
    size_t most_bytes() const override
    {
        return *std::max_element(d_lengths->begin(), d_lengths->end()) -
               (sends_length() ? 0 : crc.size());
    }

    std::string refusal_of(const bytes& payload) const override
    {
        const size_t type = payload[0] >> 4;
        if (payload.size() <= room_in(type))
            return {};
        return "a HADES frame begins with its type, and one of type " + std::to_string(type) +
               " holds " + std::to_string(room_in(type)) + " bytes";
    }

    bits encode(const bytes& payload) const override
    {
        const size_t type = payload[0] >> 4, length = (*d_lengths)[type];
        bytes data = payload;
        data.resize(room_in(type));
        bits sent = d_sync;
        fec::append_bits(sent, length, sends_length() ? 8 : 0);
        fec::append(sent,
                    fec::unpack(is_bare(type) ? data : crc.appended_to(scrambled(data, false))));
        return sent;
    }

    reading decode(const candidate& heard) const override
    {
        const size_t first = d_sync.size() + (sends_length() ? 8 : 0);
        if (heard.symbols.size() < first + 4)
            return wait_for(first + 4);
        const size_t type = fec::word_of(&heard.symbols[first], 4);
        const size_t length =
            sends_length() ? fec::word_of(&heard.symbols[d_sync.size()], 8) : (*d_lengths)[type];
        if (length <= crc.size() + 1 || (is_bare(type) && length != (*d_lengths)[type]))
            return failed(outcome::bad_header);
        if (heard.symbols.size() < first + 8 * length)
            return wait_for(first + 8 * length);

        const llrs soft = heard.part(first, 8 * length);
        if (is_bare(type))
            return read_bare(soft, type);
        const std::optional<trailing_crc> check = crc;
        reading found = stages().decode(soft, length, test_of(check), heard.repair_patterns);
        if (found)
            found.data = scrambled({found.data.begin(), found.data.end() - crc.size()}, true);
        return found;
    }

private:
    bool sends_length() const { return d_lengths == &series_sa; }
    bool is_bare(size_t type) const
    {
        return sends_length() && (type == ssdv || type == voice || type == test_pattern);
    }

    size_t room_in(size_t type) const
    {
        const size_t length = (*d_lengths)[type];
        return length && !is_bare(type) ? length - crc.size() : length;
    }

    reading read_bare(const llrs& soft, size_t type) const
    {
        if (type == ssdv) {
            const float sure = std::abs(*std::max_element(soft.begin(), soft.end()));
            llrs word;
            for (uint8_t bit : fec::unpack(ssdv_start))
                word.push_back(bit ? sure : -sure);
            fec::append(word, soft);
            const std::optional<correction> mended = correct(d_ssdv_code, word);
            if (mended && mended->evidence_bits >= least_correction_bits &&
                std::equal(ssdv_start.begin(), ssdv_start.end(), mended->word.begin()))
                return {{mended->word.begin() + ssdv_start.size(), mended->word.end()},
                        mended->word == fec::pack(word) ? check::clean : check::corrected,
                        mended->evidence_bits};
        }
        reading found = chase_decode(soft, {}, 0);
        found.evidence_bits = bare_header_bits;
        return found;
    }

    bits d_sync;
    const lengths* d_lengths;
    fec::reed_solomon d_ssdv_code{fec::reed_solomon::ccsds, 32};
};

} // namespace

codec_ptr make_hades(settings& keys) { return std::make_shared<hades>(keys); }

} // namespace gr::skystation::framing
