// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/stages.h"

#include "dsp/llr.h"
#include "framing/chase.h"
#include "framing/evidence.h"
#include "framing/soft_reed_solomon.h"

#include <bitset>
#include <utility>

namespace gr::skystation::framing {
namespace {

constexpr size_t cc11xx_block_symbols = 32;
constexpr double least_bits_for_repair = 16; // A shorter CRC would pass too many wrong guesses.
//! A carrier or a tone gives bytes that repeat. Those whose period divides 255 can be
//! Reed-Solomon words, and zeros pass many a CRC.
constexpr size_t periods_of_tones[] = {1, 15, 17};

template <typename Bit>
void reverse_each_byte(std::vector<Bit>& data)
{
    for (size_t n = 0; n + 8 <= data.size(); n += 8)
        std::reverse(&data[n], &data[n] + 8);
}

//! In each four bytes, pair j of byte i changes places with pair 3 - i of byte 3 - j.
template <typename Bit>
std::vector<Bit> cc11xx_interleaved(const std::vector<Bit>& symbols)
{
    std::vector<Bit> moved(symbols.size());
    for (size_t n = 0; n < symbols.size(); ++n)
        moved[n] = symbols[n / 32 * 32 + 8 * (3 - n / 2 % 4) + 2 * (3 - n / 8 % 4) + n % 2];
    return moved;
}

//! Erased bits would all be read as zeros, which pass most checks.
void dither(llrs& soft)
{
    for (size_t n = 0; n < soft.size(); ++n)
        if (soft[n] == 0)
            soft[n] = fec::parity(n * 0x9e3779b97f4a7c15) ? 1e-30f : -1e-30f;
}

bool is_periodic(const bits& sent)
{
    return std::any_of(std::begin(periods_of_tones), std::end(periods_of_tones), [&](size_t bytes) {
        return sent.size() > 16 * bytes &&
               std::equal(sent.begin() + 8 * bytes, sent.end(), sent.begin());
    });
}

//! Whether a short shift register generates the bits, by the Berlekamp-Massey algorithm. Constant
//! bytes, tones and whitening sequences are such, also when read at a multiple of their rate. Many
//! of them are Reed-Solomon words, so the code is no evidence for them.
bool is_predictable(const bytes& word)
{
    std::bitset<192> taps = 1, earlier_taps = 1, latest;
    const size_t longest = std::min(taps.size() - 1, 2 * word.size());
    for (size_t n = 0, length = 0, shift = 1; n < 8 * word.size(); ++n, ++shift) {
        (latest <<= 1)[0] = word[n / 8] >> (7 - n % 8) & 1;
        if ((taps & latest).count() % 2 == 0)
            continue;
        const bool grows = 2 * length <= n;
        if (grows && (length = n + 1 - length) > longest)
            return false;
        const auto before = std::exchange(taps, taps ^ earlier_taps << shift);
        if (grows)
            earlier_taps = before, shift = 0;
    }
    return true;
}

float change_of_first_byte(const llrs& soft, uint8_t corrected)
{
    float sum = 0, contradicted = 0;
    for (float llr : soft)
        sum += std::abs(llr);
    for (size_t n = 0; n < 8; ++n)
        contradicted += (soft[n] > 0) != (corrected >> (7 - n) & 1) ? std::abs(soft[n]) : 0;
    return contradicted * soft.size() / sum;
}

//! The code is cyclic: a word followed by zeros is one too, and so is its sum with the randomiser.
//! A correction into those is the mark of a wrong length.
bool ends_in_false_zeros(const bytes& word, const bytes& heard, size_t depth)
{
    const auto zeros = std::find_if(word.rbegin(), word.rend(), [](uint8_t byte) { return byte; });
    return static_cast<size_t>(zeros - word.rbegin()) >= depth &&
           !std::equal(word.rbegin(), zeros, heard.rbegin());
}

} // namespace

bytes with_randomiser_toggled(const bytes& data)
{
    fec::bits sent = fec::unpack(data);
    fec::ccsds_whitening.apply(sent);
    return fec::pack(sent);
}

bytes trailing_crc::appended_to(bytes data) const
{
    const uint64_t value = of(data.data() + first_byte, data.size() - first_byte);
    for (size_t n = 0; n < size(); ++n)
        data.push_back(value >> 8 * (is_little_endian ? n : size() - 1 - n) & 0xff);
    return data;
}

bool trailing_crc::ends(const bytes& data, size_t count) const
{
    if (count > data.size() || count < first_byte + size())
        return false;
    const bytes expected = appended_to({data.begin(), data.begin() + count - size()});
    return std::equal(expected.begin(), expected.end(), data.begin());
}

data_test test_of(const std::optional<trailing_crc>& crc)
{
    if (!crc)
        return {};
    return {[&crc](const bytes& data) { return crc->ends(data, data.size()); },
            1.0 * crc->of.width};
}

size_t stages::symbols_for(size_t word_bytes) const
{
    const size_t count = (8 * word_bytes + tail_bits) * (convolutional ? 2 : 1);
    return count + (has_cc11xx_interleaver ? -count % cc11xx_block_symbols : 0);
}

bits stages::whitened(const bytes& word) const
{
    bits sent = fec::unpack(word);
    if (whitening)
        whitening->apply(sent, 8 * unwhitened_bytes);
    return sent;
}

bits stages::encode_inner(bits data) const
{
    for (size_t n = 0; is_precoded && n < data.size(); ++n)
        data[n] ^= n ? data[n - 1] : history & 1;
    return convolutional ? convolutional->encode(data, history) : data;
}

bits stages::encode(const bytes& data) const
{
    bytes word = data;
    if (reed_solomon) {
        word.resize(clear_bytes);
        fec::append(word,
                    with_parity(*reed_solomon, {data.begin() + clear_bytes, data.end()}, depth));
    }
    bits sent = whitened(word);
    if (is_lsb_first)
        reverse_each_byte(sent);
    sent.resize(symbols_for(word.size()) / (convolutional ? 2 : 1));
    sent = encode_inner(std::move(sent));
    return has_cc11xx_interleaver ? cc11xx_interleaved(sent) : sent;
}

llrs stages::soft_bytes(llrs soft, size_t word_bytes) const
{
    if (has_cc11xx_interleaver)
        soft = cc11xx_interleaved(soft);
    if (convolutional)
        soft = convolutional->decode(soft, history);
    for (size_t n = soft.size(); is_precoded && n-- > 0;)
        soft[n] = soft_xor(soft[n], n ? soft[n - 1] : history & 1 ? INFINITY : -INFINITY);
    soft.resize(8 * word_bytes);
    if (is_lsb_first)
        reverse_each_byte(soft);
    if (whitening)
        whitening->apply(soft, 8 * unwhitened_bytes);
    dither(soft);
    return soft;
}

reading stages::decode_word(const llrs& soft, const data_test& test) const
{
    const auto found = correct(*reed_solomon, {soft.begin() + 8 * clear_bytes, soft.end()}, depth);
    if (!found)
        return failed(outcome::too_many_errors);
    const bytes hard = fec::pack(soft);
    bytes word(hard.begin(), hard.begin() + clear_bytes);
    fec::append(word, found->word);
    if (ends_in_false_zeros(word, hard, depth) ||
        (is_full(word.size() - parity_bytes()) && word.back() != hard.back() &&
         ends_in_false_zeros(with_randomiser_toggled(word), with_randomiser_toggled(hard), depth)))
        return failed(outcome::misaligned);
    // Data that is mostly zeros lies near the word of zeros, whatever its true code. So a
    // predictable word is never the result of a correction.
    const bool has_no_data = is_predictable(found->word);
    const double evidence_bits = has_no_data ? 0 : found->evidence_bits + test.evidence_bits;
    if (has_no_data && (word != hard || is_periodic(whitened(word))))
        return failed(outcome::no_data);
    if (word != hard && evidence_bits < least_correction_bits)
        return failed(outcome::too_many_errors);
    reading read{word, word == hard ? check::clean : check::corrected, evidence_bits};
    if (word[0] != hard[0])
        read.first_byte_change = change_of_first_byte(soft, word[0]);
    read.data.resize(word.size() - parity_bytes());
    return !test.passes || test.passes(read.data) ? read : failed(outcome::bad_crc);
}

std::optional<scrambling> stages::scrambling_of(size_t data_bytes) const
{
    if (!reed_solomon || clear_bytes || unwhitened_bytes ||
        (whitening && whitening != &fec::ccsds_whitening))
        return std::nullopt;
    bits sequence(8 * (data_bytes + parity_bytes()));
    bool fits_either = is_full(data_bytes);
    if (fits_either) {
        fec::ccsds_whitening.apply(sequence);
        fits_either = reed_solomon->syndromes_of(deinterleaved(fec::pack(sequence), 0, depth)) ==
                      fec::reed_solomon::syndromes{};
    }
    return scrambling{whitening != nullptr, fits_either};
}

reading stages::decode(const llrs& symbols, size_t data_bytes, const data_test& test,
                       size_t repair_patterns) const
{
    const llrs soft = soft_bytes(symbols, data_bytes + parity_bytes());
    reading found =
        reed_solomon ? decode_word(soft, test) : chase_decode(soft, test, repair_patterns);
    if (!found)
        found.damaged = fec::pack(soft);
    if (found && !reed_solomon && is_periodic(whitened(found.data)))
        return failed(outcome::no_data);
    if (found && found.checked == check::clean && !came_as_sent(found.data, symbols.data()))
        found.checked = check::corrected;
    return found;
}

bool stages::came_as_sent(const bytes& data, const float* symbols) const
{
    if (!convolutional)
        return true;
    // Senders differ in their tails.
    const size_t block = has_cc11xx_interleaver ? cc11xx_block_symbols : 1;
    const size_t count = 16 * (data.size() + parity_bytes()) / block * block;
    const bits sent = encode(data);
    return std::equal(sent.begin(), sent.begin() + count, symbols,
                      [](uint8_t bit, float llr) { return bit == (llr > 0); });
}

reading chase_decode(const llrs& soft, const data_test& test, size_t patterns)
{
    if (dsp::decision_snr(soft.data(), soft.size()) < snr_of_a_signal)
        return failed(outcome::no_data);
    const bytes hard = fec::pack(soft);
    if (!test.passes)
        return {hard, check::unchecked};
    if (test.passes(hard)) {
        reading found{hard, check::clean, test.evidence_bits};
        found.is_suspect = error_model(soft).surprise_bits(hard) > test.evidence_bits;
        return found;
    }
    if (test.evidence_bits < least_bits_for_repair)
        return failed(outcome::bad_crc);
    for (const auto& errors : patterns ? test_patterns(soft.data(), soft.size(), patterns)
                                       : std::vector<std::vector<size_t>>()) {
        bytes data = hard;
        for (size_t bit : errors)
            data[bit / 8] ^= 0x80 >> bit % 8;
        if (test.passes(data))
            return {data, check::repaired, test.evidence_bits - std::log2(patterns + 1),
                    errors.size()};
    }
    reading failure = failed(outcome::bad_crc);
    failure.is_repairable = !patterns;
    return failure;
}

} // namespace gr::skystation::framing
