// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/decision.h"

#include <numeric>

namespace gr::skystation::wspr {
namespace {

constexpr double least_information_bits = 36; // soft bits that hold less cannot earn the margin
constexpr double safe_margin_bits = 40;
constexpr size_t sequential_steps = 20'000;
constexpr size_t list_length = 48;
constexpr double usual_imbalance_bits = 8;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

double plain_call_share(const std::string& call)
{
    const size_t digit = call.find_last_of("0123456789");
    const auto digits = std::count_if(call.begin(), call.begin() + digit, is_digit);
    const double one_character[] = {0.4 / 26, 0.005 / 10};
    const double two_characters[] = {0.47 / (26 * 26), 0.12 / (2 * 26 * 10), 0.005 / 100};
    const double by_suffix_length[] = {0.002, 0.028 / 26, 0.22 / (26 * 26), 0.75 / (26 * 26 * 26)};
    return (digit == 1 ? one_character : two_characters)[digits] / 10 *
           by_suffix_length[call.size() - 1 - digit];
}

double compound_call_share(const std::string& call)
{
    const size_t stroke = call.find('/');
    if (call.size() - stroke <= 3)
        return 0.5 / (36 + 90) * plain_call_share(call.substr(0, stroke));
    return 0.5 / 3 / std::pow(36, stroke) * plain_call_share(call.substr(stroke + 1));
}

double entropy_bits(double chance)
{
    return chance > 0 && chance < 1
               ? -chance * std::log2(chance) - (1 - chance) * std::log2(1 - chance)
               : 0;
}

double information_bits(const soft_bits& soft)
{
    double bits = 0;
    for (float llr : soft)
        bits += 1 - entropy_bits(1 / (1 + std::exp(llr)));
    return bits;
}

//! The likelihood that a word could draw from carriers alone, by favouring their tones.
double imbalance_bits(const codeword& word)
{
    std::array<double, tone_count> uses{};
    for (size_t k = 0; k < symbol_count; ++k)
        ++uses[tone_of(k, word[k])];
    double bits = 0;
    for (int low : {0, 1}) {
        const double both = uses[low] + uses[low + 2];
        bits += both * (1 - entropy_bits(uses[low] / both));
    }
    return bits;
}

//! Tracks, each as likely as the evidence for it with the data unknown. The words' probabilities
//! still add up to 1.
class track_average {
public:
    track_average(const tones& heard, const channel& path, const std::vector<tones>& nearby)
    {
        d_tracks.emplace_back(heard, path);
        const double central = nearby.empty() ? 0 : evidence(heard, path);
        for (const tones& other : nearby) {
            d_tracks.emplace_back(other, path);
            d_weights.push_back(std::exp(std::min(evidence(other, path) - central, 30.0)));
        }
    }

    const demodulation& central() const { return d_tracks.front(); }

    double likelihood_bits(const codeword& word) const
    {
        double sum = 0;
        for (size_t n = 0; n < d_tracks.size(); ++n)
            sum += d_weights[n] * std::exp2(d_tracks[n].likelihood_bits(word));
        return std::log2(sum / std::accumulate(d_weights.begin(), d_weights.end(), 0.0));
    }

private:
    std::vector<demodulation> d_tracks;
    std::vector<double> d_weights{1};
};

std::optional<decision> weigh(const track_average& demodulated, const std::vector<payload>& words)
{
    std::vector<decision> candidates;
    for (payload bits : words) {
        if (const auto sent = unpack(bits)) {
            const codeword word = encode(bits);
            const double penalty = std::max(imbalance_bits(word) - usual_imbalance_bits, 0.0);
            candidates.push_back(
                {bits, demodulated.likelihood_bits(word) - prior_bits(*sent) - penalty});
        }
    }
    if (candidates.empty())
        return std::nullopt;
    std::sort(candidates.begin(), candidates.end(),
              [](const decision& a, const decision& b) { return a.margin_bits > b.margin_bits; });
    double against = 1; // the words that were not listed
    for (size_t n = 1; n < candidates.size(); ++n)
        against += std::exp2(candidates[n].margin_bits);
    return decision{candidates[0].bits, candidates[0].margin_bits - std::log2(against)};
}

} // namespace

double prior_bits(const message& sent)
{
    constexpr double squares = 180 * 180, subsquares = 24 * 24, hashes = 1 << 15;
    const int dbm = sent.power_dbm;
    const double power_share = dbm <= 40 ? 0.97 / 13 : 0.03 / 6;
    const double share = sent.type == 1   ? 0.9 * plain_call_share(sent.call_sign) / squares
                         : sent.type == 2 ? 0.04 * compound_call_share(sent.call_sign)
                                          : 0.06 / (hashes * squares * subsquares);
    return -std::log2(share * power_share);
}

std::optional<decision> decide(const tones& heard, const channel& path,
                               const std::vector<tones>& nearby)
{
    const track_average demodulated(heard, path, nearby);
    const soft_bits soft = demodulated.central().soft();
    if (information_bits(soft) < least_information_bits)
        return std::nullopt;
    const auto sequential = decode_sequentially(soft, sequential_steps);
    const auto best_of_order = [&](int order) {
        auto words = decode_by_order(soft, order, list_length);
        if (sequential && std::find(words.begin(), words.end(), *sequential) == words.end())
            words.push_back(*sequential);
        return weigh(demodulated, words);
    };
    const auto best = best_of_order(4);
    // A narrow winner may be right only in part, so other candidates are sought ten times as
    // widely.
    const bool is_narrow =
        best && best->margin_bits >= least_margin_bits && best->margin_bits < safe_margin_bits;
    return is_narrow ? best_of_order(5) : best;
}

} // namespace gr::skystation::wspr
