// SPDX-License-Identifier: GPL-3.0-or-later
// A sync word and one block, whose size is fixed or stands in a field near its start.
#include "framing/chase.h"
#include "framing/hdlc.h"
#include "framing/packet_start.h"

namespace gr::skystation::framing {
namespace {

constexpr size_t traceback_bytes = 3; // that a convolutional decoder needs past the length field
//! A length that no code protects is tried with these many patterns of its weak bits inverted,
constexpr size_t length_patterns = 6;
constexpr float weak_share = 0.5f; //!< which are below this share of the mean magnitude.

struct length_field {
    size_t at, size;
    bool is_little_endian;
    long extra; // the field plus this counts all bytes after the sync word

    size_t end() const { return at + size; }
    size_t shift(size_t n) const { return 8 * (is_little_endian ? n : size - 1 - n); }
};

class packet : public codec {
public:
    explicit packet(settings& keys);

    std::vector<sync_word> sync_words() const override { return {{d_start.known_symbols()}}; }
    double weakest_snr_db() const override { return d_stages.weakest_snr_db(); }
    size_t most_bytes() const override { return d_most_data_bytes - d_overhead_bytes; }
    bits encode(const bytes& payload) const override;
    reading decode(const candidate& heard) const override;

private:
    void read_size(settings& keys);
    std::set<size_t> likely_sizes(const llrs& soft) const;
    reading decode_block(const candidate& heard, size_t data_bytes) const;

    std::optional<fec::whitening> d_own_whitening;
    stages d_stages;
    packet_start d_start;
    std::optional<trailing_crc> d_crc;
    std::optional<length_field> d_length;
    uint8_t d_padding = 0;
    size_t d_header_bytes = 0, d_overhead_bytes = 0;
    size_t d_least_data_bytes = 0, d_most_data_bytes = 0; // header and CRC included, parity not
};

packet::packet(settings& keys) : d_start(keys, d_stages), d_crc(read_crc(keys))
{
    d_stages.whitening = read_whitening(keys, d_own_whitening);
    if (d_stages.whitening)
        d_stages.unwhitened_bytes = keys.number("scrambler_from", 0, 255, 0);
    d_stages.is_lsb_first = keys.choice<bool>("bit_order", {{"MSB", false}, {"LSB", true}});
    d_stages.reed_solomon = read_reed_solomon(keys);
    if (d_stages.reed_solomon)
        d_stages.depth = keys.number("rs_interleaving", 1, 8, 1);
    read_size(keys);
}

void packet::read_size(settings& keys)
{
    const size_t crc_bytes = d_crc ? d_crc->size() : 0, parity_bytes = d_stages.parity_bytes();
    if (keys.has("length_at")) {
        length_field& field = d_length.emplace();
        field.at = keys.number("length_at", 0, 64, 0);
        field.size = keys.number("length_bytes", 1, 2, 1);
        field.is_little_endian =
            keys.choice<bool>("length_order", {{"big", false}, {"little", true}});
        field.extra = keys.number("length_extra", 0, 1024, field.end() + crc_bytes + parity_bytes);
        d_header_bytes = keys.number("header_bytes", 0, 255, field.at ? 0 : field.size);
        if (d_header_bytes > field.at && d_header_bytes < field.end())
            settings::refuse("header_bytes", "the header ends inside the length field");
        d_stages.clear_bytes = d_header_bytes;
    } else if (keys.has("frame_size")) {
        d_header_bytes = keys.number("header_bytes", 0, 255, 0);
        d_padding = fec::pack(keys.pattern("padding", 8, 8, "00"))[0];
    } else {
        settings::refuse("frame_size", "is missing; give it, or length_at for a length field");
    }
    const bool shows_length = d_length && d_length->at >= d_header_bytes;
    d_overhead_bytes = d_header_bytes + (shows_length ? d_length->size : 0) + crc_bytes;
    if (d_crc && d_crc->first_byte > d_overhead_bytes - crc_bytes)
        settings::refuse("crc_from", "the CRC must cover all but the header and the length");

    long most =
        d_stages.reed_solomon
            ? d_stages.clear_bytes + d_stages.depth * fec::reed_solomon::longest_word - parity_bytes
            : max_frame_bytes;
    if (d_length)
        most =
            std::min<long>(most, (1L << 8 * d_length->size) - 1 + d_length->extra - parity_bytes);
    d_least_data_bytes = std::max({d_overhead_bytes + 1, d_stages.clear_bytes + d_stages.depth,
                                   d_length ? d_length->end() + crc_bytes : 0});
    const long least = d_least_data_bytes;
    if (most < least)
        settings::refuse("length_extra",
                         "the length field cannot count the header, CRC and parity");
    d_most_data_bytes = keys.number("frame_size", least, most, most);
}

bits packet::encode(const bytes& payload) const
{
    const size_t crc_bytes = d_crc ? d_crc->size() : 0;
    bytes data(d_header_bytes);
    fec::append(data, payload);
    if (d_length) {
        const length_field& field = *d_length;
        const size_t others = crc_bytes + d_stages.parity_bytes();
        if (field.at >= d_header_bytes) {
            data.resize(std::max(data.size(), field.at));
            data.insert(data.begin() + field.at, field.size, 0);
        }
        data.resize(std::max<long>(
            {long(data.size()), long(field.extra - others), long(d_least_data_bytes - crc_bytes)}));
        for (size_t n = 0; n < field.size; ++n)
            data[field.at + n] = (data.size() + others - field.extra) >> field.shift(n) & 0xff;
    } else {
        data.resize(d_most_data_bytes - crc_bytes, d_padding);
    }
    return d_start.before(d_stages, d_crc ? d_crc->appended_to(data) : data);
}

//! The sizes of data that the field may mean.
std::set<size_t> packet::likely_sizes(const llrs& soft) const
{
    const length_field& field = *d_length;
    const llrs own(&soft[8 * field.at], soft.data() + 8 * field.end());
    std::vector<std::vector<size_t>> patterns{{}};
    if (d_stages.reed_solomon)
        fec::append(patterns, test_patterns(own.data(), own.size(), length_patterns));
    float weak = 0;
    for (float llr : soft)
        weak += weak_share * std::abs(llr) / soft.size();

    std::set<size_t> sizes;
    for (const auto& errors : patterns) {
        bytes value = fec::pack(own);
        bool is_likely = true;
        for (size_t bit : errors) {
            value[bit / 8] ^= 0x80 >> bit % 8;
            is_likely &= std::abs(own[bit]) < weak;
        }
        long size = field.extra - d_stages.parity_bytes();
        for (size_t n = 0; n < field.size; ++n)
            size += value[n] << field.shift(n);
        if (is_likely && size >= long(d_least_data_bytes) && size <= long(d_most_data_bytes))
            sizes.insert(size);
    }
    return sizes;
}

reading packet::decode(const candidate& heard) const
{
    const size_t first = d_start.size(), given = heard.symbols.size();
    size_t peeked = 0;
    std::set<size_t> sizes{d_most_data_bytes};
    if (d_length) {
        const size_t field_end = d_length->end();
        peeked = first +
                 d_stages.symbols_for(field_end + (d_stages.convolutional ? traceback_bytes : 0));
        if (given < peeked)
            return wait_for(peeked);
        sizes = likely_sizes(d_stages.soft_bytes(heard.part(first, peeked - first), field_end));
    }
    reading found;
    for (size_t size : sizes) {
        const size_t wanted = std::max(peeked, first + d_stages.symbols_for_data(size));
        if (wanted > given)
            return wait_for(wanted);
        const bool has_looked_ahead =
            !d_length && given == wanted + packet_start::lookahead_symbols(d_stages);
        if (wanted == given || has_looked_ahead)
            if (found = decode_block(heard, size); found || found.is_repairable)
                break;
    }
    return found;
}

reading packet::decode_block(const candidate& heard, size_t data_bytes) const
{
    reading found =
        d_stages.decode(heard.part(d_start.size(), d_stages.symbols_for_data(data_bytes)),
                        data_bytes, test_of(d_crc), heard.repair_patterns);
    if (found && d_stages.reed_solomon && !d_crc) {
        if (d_length) // That field shows where the word begins.
            found.first_byte_change = 0;
        if (!d_length && !d_header_bytes && !d_stages.is_lsb_first)
            found.scrambled = d_stages.scrambling_of(data_bytes);
        found = d_start.confirmed(d_stages, std::move(found), heard.symbols);
    }
    if (found)
        found.data = {found.data.begin() + d_header_bytes,
                      found.data.end() - (d_crc ? d_crc->size() : 0)};
    return found;
}

} // namespace

codec_ptr make_packet(settings& keys) { return std::make_shared<packet>(keys); }

} // namespace gr::skystation::framing
