// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/packet_start.h"

#include <utility>

namespace gr::skystation::framing {
namespace {

constexpr size_t margin_bits = 32;
// In symbols of typical strength. Noise gives the first to one weak frame in 100,000, and a burst
// of interference seldom gives the second.
constexpr float least_slip_gain = 4, least_slip_gain_per_symbol = 1 / 3.f;
constexpr float confident_change = 1.5f; // Noise seldom makes errors so strong in one byte.
constexpr float least_byte_fit = 0.8f;   // It allows for one weak wrong bit.
constexpr float least_sync_fit = 0.6f;   // The weakest signal that a code can use has 0.85.

} // namespace

packet_start::packet_start(settings& keys, stages& block) : d_sync(read_sync(keys))
{
    block = read_inner_code(keys);
    d_is_coded = !block.has_cc11xx_interleaver && (block.convolutional || block.is_precoded);
    d_known = d_sync;
    if (block.has_cc11xx_interleaver)
        block.tail_bits = 8;
    if (!d_is_coded)
        return;
    // What came before the precoder only sets the polarity; the code remembers it for 6 bits.
    stages precoder;
    precoder.is_precoded = block.is_precoded;
    const bits precoded = precoder.encode_inner(d_sync);
    d_known = block.encode_inner(d_sync);
    const size_t count = std::min<size_t>(d_known.size() - (block.convolutional ? 12 : 0), 64);
    d_known.erase(d_known.begin(), d_known.end() - count);
    block.history = static_cast<unsigned>(fec::word_of(&precoded.back() - 7, 8));
}

bits packet_start::before(stages block, const bytes& data) const
{
    bits sent = d_sync;
    if (d_is_coded) {
        // Receivers that decode without pause need some code on each side.
        block.tail_bits = margin_bits;
        sent.insert(sent.begin(), margin_bits, 0);
        const unsigned history = std::exchange(block.history, 0);
        sent = block.encode_inner(sent);
        block.history = history;
    }
    fec::append(sent, block.encode(data));
    return sent;
}

reading packet_start::confirmed(const stages& block, reading found, const llrs& symbols) const
{
    const size_t data_bytes = found.data.size(), end = size() + block.symbols_for_data(data_bytes);
    const bool is_full = block.is_full(data_bytes);
    // The code is cyclic, so a word that is read too early has its first byte "corrected" into the
    // one that follows its supposed end. In a shortened word, that one is zero.
    const bool may_be_early = found.first_byte_change > 0 && (is_full || found.data[0] == 0);
    bool is_early = may_be_early && found.first_byte_change > confident_change;
    if (may_be_early && !is_early && is_full) {
        if (const size_t wanted = end + lookahead_symbols(block); symbols.size() < wanted)
            return wait_for(wanted);
        is_early = begins_later(block, found.data, symbols);
    }
    if (is_early || has_slipped(d_known, block, found.data, symbols))
        found = failed(outcome::misaligned);
    found.used_symbols = end;
    return found;
}

//! Whether the byte after the word is more like its first byte than the one that was heard there.
bool packet_start::begins_later(const stages& block, const bytes& data, const llrs& symbols) const
{
    const size_t word_bytes = data.size() + block.parity_bytes();
    const llrs soft = block.soft_bytes({symbols.begin() + size(), symbols.end()}, word_bytes + 1);
    const float* next = &soft[8 * word_bytes];
    const auto fits = [&](uint8_t byte) {
        const float fit = fec::correlation(next, byte, 8);
        return fit > fec::correlation(soft.data(), data[0], 8) &&
               fit > least_byte_fit * fec::correlation(next, fec::word_of(next, 8), 8);
    };
    // The randomiser's next byte is all ones, and a sender's table of it may have ended.
    return fits(data[0]) || (block.whitening && fits(static_cast<uint8_t>(~data[0])));
}

size_t packet_start::through_next(const stages& block, size_t data_bytes) const
{
    return size() + block.symbols_for_data(data_bytes) + block.symbols_for(d_sync.size() / 8);
}

bool packet_start::ends(const llrs& symbols) const
{
    const float* last = symbols.data() + symbols.size() - size();
    return std::abs(fec::correlation(last, fec::word_of(d_known.data(), size()), size())) >
           least_sync_fit * fec::correlation(last, fec::word_of(last, size()), size());
}

bool has_slipped(const bits& known, const stages& block, const bytes& data, const llrs& symbols)
{
    if (block.is_precoded || !block.is_full(data.size()))
        return false;
    // The code cannot mend more bytes than it has parity, so a later slip would have given no
    // frame.
    const bytes head(data.begin(), data.begin() + std::min(data.size(), block.parity_bytes()));
    bytes inverse_head(head.size());
    std::transform(head.begin(), head.end(), inverse_head.begin(), std::bit_not<>());
    stages inner = block;
    inner.reed_solomon.reset();
    bits as_decoded = known, inverse = known;
    fec::append(as_decoded, inner.encode(head));
    fec::append(inverse, inner.encode(inverse_head));

    float typical = 0;
    for (size_t n = 0; n < inverse.size(); ++n)
        typical += std::abs(symbols[n]);
    typical /= inverse.size();
    llrs limited(inverse.size());
    for (size_t n = 0; n < limited.size(); ++n)
        limited[n] = std::min(std::max(symbols[n] / typical, -1.f), 1.f);
    const auto fit = [&](const bits& sent, size_t n) { return limited[n] * (sent[n] - 0.5f); };
    float gain = 0; // of the inverse with a slip before symbol n, over what was decoded
    for (size_t n = 0; n < inverse.size(); ++n)
        gain -= fit(inverse, n) + fit(as_decoded, n);
    for (size_t n = 0; n < inverse.size(); gain += 2 * fit(inverse, n++))
        if (gain > std::max(least_slip_gain,
                            least_slip_gain_per_symbol * std::abs(float(n) - float(known.size()))))
            return true;
    return false;
}

} // namespace gr::skystation::framing
