// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lora/packet_reader.h"

namespace gr::skystation::lora {
namespace {

constexpr double channel_width = 1.55; // The signal may be a quarter of a bandwidth off centre.
constexpr int least_chirps = 6;        // A preamble may lack the others of those that are used.
constexpr double least_preamble_evidence = 20, least_fall_evidence = 1;
constexpr double least_header_chance = 0.01, least_headless_chance = 0.3;
constexpr double worst_chirp_evidence = -12; // A click or a fade may spoil one.

} // namespace

packet_reader::packet_reader(filter_bank& bank, const settings& sought, size_t bandwidth_bins,
                             int centre_bin, double alarm_chip)
    : d_shared(bank.shared),
      d_symbols(bank, sought, bandwidth_bins, centre_bin, channel_width,
                alarm_chip - symbols_before_alarm * sought.chips()),
      d_centre_hz(centre_bin * sought.bandwidth_hz / bandwidth_bins),
      d_alarm_chip(alarm_chip),
      d_packet{sought}
{
}

bool packet_reader::open()
{
    for (const packet_start& start : acquire(d_symbols, d_packet.sent, d_alarm_chip))
        if (open_at(start))
            return true;
    return false;
}

bool packet_reader::open_at(const packet_start& start)
{
    settings& sent = d_packet.sent;
    tracker& follower = d_tracker.emplace(d_shared, sent, start);
    double evidence = 0;
    int spoiled = 0;
    d_packet.start_s = std::max(follower.next().chip / sent.bandwidth_hz, 0.0);
    for (int n = 0; n < used_chirps; ++n) {
        const double own = follower.read(d_symbols, {0, 1, 1}).evidence;
        evidence += std::max(own, n < used_chirps - least_chirps ? 0 : worst_chirp_evidence);
        spoiled += n >= used_chirps - least_chirps && own < worst_chirp_evidence;
    }
    sent.sync_word = 0;
    for (int n = 0; n < 2; ++n) {
        const tracker::alphabet nibble{0, sync_step, std::min(16, sent.chips() / sync_step)};
        sent.sync_word = sent.sync_word << 4 | follower.read(d_symbols, nibble).shift / sync_step;
    }
    double fall_evidence = 0;
    for (int n = 0; n < 2; ++n)
        fall_evidence += follower.read(d_symbols, {0, 1, 1, true}).evidence;
    if (!(spoiled <= 1 && fall_evidence > least_fall_evidence &&
          evidence + fall_evidence > least_preamble_evidence))
        return false;
    follower.skip(sent.has_short_layout() ? 2.25 : 0.25);
    if (!read_first_block())
        return false;
    sent.is_low_rate = false;
    measure();
    return true;
}

bool packet_reader::read_first_block()
{
    settings& sent = d_packet.sent;
    const int rows = sent.first_rows();
    std::vector<likelihoods> symbols;
    for (int n = 0; n < first_block_symbols; ++n)
        symbols.push_back(
            d_tracker->read(d_symbols, {1, sent.chips() >> rows, 1 << rows}).by_shift);
    std::vector<reading> readings = decode_block(symbols.data(), 4, rows, sent.spreading);
    if (sent.implicit_bytes) {
        d_packet.length = sent.implicit_bytes;
        d_first_block = readings;
        return !readings.empty() && readings[0].log_chance > std::log(least_headless_chance);
    }

    const auto best = std::find_if(readings.begin(), readings.end(), [&](const reading& one) {
        d_packet.length = read_header(one.data, sent).value_or(0);
        return d_packet.length > 0;
    });
    if (best == readings.end() || best->log_chance < std::log(least_header_chance))
        return false;
    // The header's checksum has ruled the other readings out.
    double total = 0;
    for (const reading& one : readings)
        if (std::equal(one.data.begin(), one.data.begin() + header_nibbles, best->data.begin())) {
            d_first_block.push_back(one);
            total += std::exp(one.log_chance);
        }
    for (reading& one : d_first_block)
        one.log_chance -= std::log(total + (1 - std::min(total, 1.0)) / 256);
    return true;
}

size_t packet_reader::later_symbols() const
{
    return d_packet.sent.later_blocks(d_packet.length) * (4 + d_packet.sent.parity_bits);
}

// Nothing signals the low data rate. Its packets are the longer, so it is tried second.
bool packet_reader::advance()
{
    settings& sent = d_packet.sent;
    const int chips = sent.chips();
    for (;;) {
        if (d_later.size() == later_symbols()) {
            const bool may_be_low_rate = !*sent.is_low_rate && d_low_rate_evidence > 0;
            if (sent.has_crc || !may_be_low_rate)
                decode();
            measure();
            if (d_packet.payload || !may_be_low_rate)
                return true;
            sent.is_low_rate = true;
            measure();
            continue;
        }
        const double chip = d_tracker->next().chip + d_tracker->next().delay;
        if (!d_symbols.reaches(chip + chips + 1))
            return false;
        const bool is_reduced = d_low_rate_evidence > 10;
        tracker::symbol heard =
            d_tracker->read(d_symbols, {1, is_reduced ? 4 : 1, is_reduced ? chips / 4 : chips});
        float best_reduced = -INFINITY;
        for (int shift = 1; shift < chips; shift += 4)
            best_reduced = std::max(best_reduced, heard.by_shift[shift]);
        const float best = *std::max_element(heard.by_shift.begin(), heard.by_shift.end());
        d_low_rate_evidence += std::log(4) + std::max(best_reduced - best, -6.0f);
        d_later.push_back(std::move(heard.by_shift));
        d_symbols.forget_before(chip);
    }
}

void packet_reader::decode()
{
    const settings& sent = d_packet.sent;
    std::vector<std::vector<reading>> blocks{d_first_block};
    for (size_t first = 0; first < d_later.size(); first += 4 + sent.parity_bits)
        blocks.push_back(
            decode_block(&d_later[first], sent.parity_bits, sent.later_rows(), sent.spreading));
    d_packet.payload = choose_payload(blocks, d_packet.length, sent);
}

void packet_reader::measure()
{
    const settings& sent = d_packet.sent;
    const course end = d_tracker->next().after(later_symbols() - d_later.size(), sent.chips());
    const double symbol_s = sent.symbol_s(), sign = sent.is_inverted ? -1 : 1;
    d_packet.end_s = (end.chip + end.delay) / sent.bandwidth_hz;
    d_packet.drift_hz_s = sign * end.drift / symbol_s / symbol_s;
    // The frequency is that of the packet's middle.
    d_packet.freq_hz = d_centre_hz + sign * end.frequency / symbol_s -
                       d_packet.drift_hz_s * (d_packet.end_s - d_packet.start_s + symbol_s) / 2;
    d_packet.snr_db = d_tracker->snr_db();
}

} // namespace gr::skystation::lora
