// SPDX-License-Identifier: GPL-3.0-or-later
// SanoSat-1: a length, its own CRC, a delimiter, the payload, and a CRC of all but the first CRC.
#include "framing/evidence.h"
#include "framing/stages.h"

namespace gr::skystation::framing {
namespace {

constexpr trailing_crc crc{fec::crc_ccitt_false, true};
constexpr size_t header_bytes = 7;
constexpr size_t counted_bytes = 4; // that the length counts beside the payload: the two CRCs

bytes block_of(const bytes& payload)
{
    const auto length = static_cast<uint8_t>(payload.size() + counted_bytes);
    bytes data = payload;
    data.insert(data.begin(), {length, 0xff, 0xff, 0, 0});
    data = crc.appended_to(data);
    const bytes first = crc.appended_to({length});
    data.insert(data.begin() + 1, first.begin() + 1, first.end());
    return data;
}

class sanosat : public codec {
public:
    explicit sanosat(settings& keys) : d_sync(read_sync(keys)) {}

    std::vector<sync_word> sync_words() const override { return {{d_sync}}; }
    size_t most_bytes() const override { return 126; }

    bits encode(const bytes& payload) const override
    {
        bits sent = d_sync;
        fec::append(sent, fec::unpack(block_of(payload)));
        return sent;
    }

    reading decode(const candidate& heard) const override
    {
        const size_t first = d_sync.size(), header_end = first + 8 * header_bytes;
        if (heard.symbols.size() < header_end)
            return wait_for(header_end);
        // The length is heard three times over, so take the header that fits best.
        size_t size = 0;
        float best = 0;
        for (size_t tried = 1; tried <= most_bytes(); ++tried)
            if (const float fit =
                    fec::correlation(&heard.symbols[first], d_headers[tried], 8 * header_bytes);
                fit > best)
                size = tried, best = fit;
        const size_t errors = __builtin_popcountll(
            d_headers[size] ^ fec::word_of(&heard.symbols[first], 8 * header_bytes));
        if (!size || errors > most_header_errors)
            return {};
        const size_t count = 8 * (size + crc.size());
        if (heard.symbols.size() < header_end + count)
            return wait_for(header_end + count);

        const auto passes = [](const bytes& rest) {
            const bytes block = block_of({rest.begin(), rest.end() - crc.size()});
            return std::equal(rest.begin(), rest.end(), block.begin() + header_bytes);
        };
        reading found =
            chase_decode(heard.part(header_end, count), {passes, 16}, heard.repair_patterns);
        if (found)
            found.data.resize(size);
        found.evidence_bits +=
            word_evidence_bits(8 * header_bytes, errors) - std::log2(most_bytes());
        return found;
    }

private:
    static constexpr size_t most_header_errors = 8;

    bits d_sync;
    std::vector<uint64_t> d_headers = [&] { // by the payload's size
        std::vector<uint64_t> headers;
        while (headers.size() <= sanosat::most_bytes())
            headers.push_back(fec::word_of(fec::unpack(block_of(bytes(headers.size()))).data(),
                                           8 * header_bytes));
        return headers;
    }();
};

} // namespace

codec_ptr make_sanosat(settings& keys) { return std::make_shared<sanosat>(keys); }

} // namespace gr::skystation::framing
