// SPDX-License-Identifier: GPL-3.0-or-later
// AO-40 FEC: a concatenated block, interleaved with its sync word so that it outlasts fades.
#include "framing/stages.h"

namespace gr::skystation::framing {
namespace {

struct shape {
    size_t data_bytes, depth, sync_bits, rows, columns;
};

class ao40 : public codec {
public:
    explicit ao40(settings& keys)
        : d_shape(keys.flag("short") ? shape{128, 1, 80, 51, 52} : shape{256, 2, 65, 80, 65}),
          d_crc(read_crc(keys)),
          d_sync(d_shape.sync_bits)
    {
        fec::whitening("1111111", {4, 7}).apply(d_sync);
        d_block.reed_solomon.emplace(fec::reed_solomon::ccsds, 32);
        d_block.depth = d_shape.depth;
        d_block.whitening = &fec::ccsds_whitening;
        d_block.tail_bits = 6;
        d_block.convolutional = fec::ccsds_code;
    }

    std::vector<sync_word> sync_words() const override
    {
        return {{{d_sync.begin(), d_sync.begin() + std::min<size_t>(d_shape.columns, 64)},
                 d_shape.rows}};
    }

    double weakest_snr_db() const override { return concatenated_snr_db; }
    size_t most_bytes() const override { return d_shape.data_bytes - (d_crc ? d_crc->size() : 0); }

    bits encode(const bytes& payload) const override
    {
        bytes data = payload;
        data.resize(most_bytes());
        bits listed = d_sync, sent(size());
        fec::append(listed, d_block.encode(d_crc ? d_crc->appended_to(data) : data));
        for (size_t n = 0; n < listed.size(); ++n)
            sent[position_of(n)] = listed[n];
        return sent;
    }

    //! The frame keeps its CRC.
    reading decode(const candidate& heard) const override
    {
        if (heard.symbols.size() < size())
            return wait_for(size());
        llrs symbols(d_block.symbols_for_data(d_shape.data_bytes));
        for (size_t n = 0; n < symbols.size(); ++n)
            symbols[n] = heard.symbols[position_of(d_sync.size() + n)];
        return d_block.decode(symbols, d_shape.data_bytes, test_of(d_crc));
    }

private:
    size_t size() const { return d_shape.rows * d_shape.columns; }
    size_t position_of(size_t n) const
    {
        return d_shape.rows * (n % d_shape.columns) + n / d_shape.columns;
    }

    shape d_shape;
    std::optional<trailing_crc> d_crc;
    bits d_sync;
    stages d_block;
};

} // namespace

codec_ptr make_ao40(settings& keys) { return std::make_shared<ao40>(keys); }

} // namespace gr::skystation::framing
