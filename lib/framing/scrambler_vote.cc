// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/scrambler_vote.h"

#include "framing/hdlc.h"
#include "framing/stages.h"

namespace gr::skystation::framing {
namespace {

//! A frame counts only for its structure beyond this, since a beacon repeats its chance patterns.
constexpr double chance_bits = 10;
constexpr double deciding_bits = 12, memory = 0.9; // The older evidence fades with each frame.
// After its first frames, a fast link has only a sample of them weighed.
constexpr size_t weighed_frames = 100;
constexpr double sampling_s = 0.02;

//! The most bits that any stretch saves, if the bytes that `fit` are far commoner there than the
//! `share` that chance gives them.
template <typename Test>
double best_stretch_bits(const bytes& data, double share, double expected_share, Test fits)
{
    const double gain = std::log2(expected_share / share);
    const double loss = std::log2((1 - expected_share) / (1 - share));
    // Headers make the start as likely a place as all others together.
    const double elsewhere = -1 - std::log2(data.size());
    double best = -1, saved = -1;
    for (size_t n = 0; n < data.size(); ++n)
        best = std::max(best, saved = std::max(elsewhere, saved + (fits(n) ? gain : loss)));
    return best;
}

//! The bits that an adaptive code of single bytes saves.
double uneven_bits(const bytes& data)
{
    std::array<double, 256> counts;
    counts.fill(1);
    double saved = 0, total = counts.size();
    for (uint8_t byte : data)
        saved += std::log2(256 * counts[byte]++ / total++);
    return saved;
}

//! Random bytes reach E bits of structure about once in 2^E frames.
double structure_bits(const bytes& data)
{
    const auto is_zero = [&](size_t n) { return data[n] == 0; };
    const auto is_repeated = [&](size_t n) { return n && data[n] == data[n - 1]; };
    const auto is_text = [&](size_t n) { return data[n] >= ' ' && data[n] <= '~'; };
    const auto is_call_sign = [&](size_t n) { return is_call_sign_byte(data[n]); };
    const bool ends_with_crc = fec::crc_ccitt_false(data.data(), data.size()) == 0; // as CCSDS's do
    return std::max({uneven_bits(data), ends_with_crc ? 16.0 : 0.0,
                     best_stretch_bits(data, 37 / 256.0, 0.92, is_call_sign),
                     best_stretch_bits(data, 1 / 256.0, 0.4, is_zero),
                     best_stretch_bits(data, 1 / 256.0, 0.6, is_repeated),
                     best_stretch_bits(data, 95 / 256.0, 0.97, is_text)});
}

} // namespace

void scrambler_vote::count(const finding& found)
{
    const frame& heard = found.heard;
    const bool as_read = found.scrambled->is_scrambled;
    if (!found.scrambled->fits_either) {
        d_is_scrambled = as_read;
        return;
    }
    if ((heard.start_s + heard.end_s) / 2 < d_counted_until_s)
        return;
    d_counted_until_s = heard.end_s + (++d_count > weighed_frames ? sampling_s : 0);
    for (bool way : {false, true}) {
        const double bits =
            structure_bits(way == as_read ? heard.data : with_randomiser_toggled(heard.data));
        d_evidence_bits[way] = memory * d_evidence_bits[way] + std::max(0.0, bits - chance_bits);
    }
    if (const double lead_bits = d_evidence_bits[1] - d_evidence_bits[0];
        std::abs(lead_bits) >= deciding_bits)
        d_is_scrambled = lead_bits > 0;
}

void scrambler_vote::apply(finding& found) const
{
    if (!found.scrambled->fits_either || !(d_is_scrambled || found.is_guess))
        return;
    frame& heard = found.heard;
    if (!d_is_scrambled)
        heard.checked = check::unchecked;
    const bool is_scrambled = d_is_scrambled.value_or(true);
    if (is_scrambled == found.scrambled->is_scrambled)
        return;
    found.scrambled->is_scrambled = is_scrambled;
    heard.data = with_randomiser_toggled(heard.data);
    heard.options["scrambler"] = is_scrambled ? "CCSDS" : "none";
    if (is_scrambled && found.is_guess) // Every framing that is guessed at has it by default.
        heard.options.erase("scrambler");
}

} // namespace gr::skystation::framing
