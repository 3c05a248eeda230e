// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/arbiter.h"

#include "dsp/llr.h"

#include <string_view>

namespace gr::skystation::framing {
namespace {

constexpr size_t remembered_verdicts = 256;
constexpr double same_baud_ratio = 0.1; // Each detector's clock may be 4% off.
//! The proof of a framing fades by this with each frame of another, so chance frames never add up.
constexpr double proof_kept = 0.9;
//! A misplaced word passes unchanged once in 256 frames, so its neighbours must speak for it.
constexpr int damning_misalignments = 2, most_misalignments = 4;

//! They share most of the shorter one's time: FX.25's block outlasts the frame inside it.
template <typename Span>
bool coincide(const Span& one, const frame& other)
{
    const double shared_s = std::min(one.end_s, other.end_s) - std::max(one.start_s, other.start_s);
    return shared_s > std::min(one.end_s - one.start_s, other.end_s - other.start_s) / 2;
}

size_t hash_of(const bytes& data)
{
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(data.data()), data.size()});
}

bool is_verified(const finding& found)
{
    return found.result == outcome::passed && found.heard.checked < check::repaired;
}

} // namespace

bool arbiter::is_proven(const std::string& framing) const
{
    const auto known = d_histories.find(framing);
    return known != d_histories.end() && known->second.check_bits >= decisive_check_bits;
}

bool arbiter::may_lose(const finding& found) const
{
    return found.result != outcome::passed ||
           (found.is_guess && found.heard.check_bits < decisive_check_bits &&
            !is_proven(found.heard.framing));
}

void arbiter::settle(std::vector<finding>& rivals, size_t repair_patterns)
{
    const auto ends_sooner = [](const finding& one, const finding& other) {
        return one.heard.end_s < other.heard.end_s;
    };
    const auto is_not_before = [](const finding& one, const finding& next) {
        return !(one.heard.end_s <= next.heard.start_s);
    };
    const bool have_rivalry =
        std::adjacent_find(rivals.begin(), rivals.end(), is_not_before) != rivals.end();
    if (have_rivalry) {
        // What one frame shows of the scrambler also holds for the others that came with it.
        for (const finding& found : rivals)
            if (found.scrambled && found.result == outcome::passed)
                d_histories[found.heard.framing].scrambler.count(found);
        const auto strength = [&](const finding& found) {
            const bool has_passed = found.result == outcome::passed;
            return std::tuple(is_verified(found) && !found.needs_proof, has_passed,
                              found.is_repairable, found.heard.check_bits,
                              has_passed
                                  ? is_proven(found.heard.framing)
                                  : dsp::decision_snr(found.symbols.data(), found.symbols.size()));
        };
        std::stable_sort(rivals.begin(), rivals.end(), [&](const auto& one, const auto& other) {
            return strength(one) > strength(other);
        });
    }
    // A failure stands only once every repair has been tried.
    std::vector<char> stands(rivals.size());
    for (size_t n = 0; n < rivals.size(); ++n)
        stands[n] = rivals[n].result == outcome::passed ? admit_frame(rivals[n], repair_patterns)
                                                        : repair(rivals[n], repair_patterns);
    size_t kept = 0;
    for (size_t n = 0; n < rivals.size(); ++n)
        if ((stands[n] || admit_failure(rivals[n])) && kept++ != n)
            rivals[kept - 1] = std::move(rivals[n]);
    rivals.erase(rivals.begin() + kept, rivals.end());
    if (have_rivalry)
        std::stable_sort(rivals.begin(), rivals.end(), ends_sooner);
}

bool arbiter::vouches_for(finding& found) const
{
    const auto known = d_histories.find(found.heard.framing);
    if (found.scrambled) {
        scrambler_vote vote =
            known == d_histories.end() ? scrambler_vote() : known->second.scrambler;
        vote.count(found);
        vote.apply(found);
    }
    return !found.needs_proof || is_proven(found.heard.framing);
}

//! A frame that does not stand for want of evidence becomes a failure.
bool arbiter::admit_frame(finding& found, size_t repair_patterns)
{
    history& framing = d_histories[found.heard.framing];
    const bool is_proof = is_verified(found) && !found.needs_proof;
    if (found.scrambled) {
        framing.scrambler.count(found);
        framing.scrambler.apply(found);
    }
    if (verdict* earlier = explanation_of(found, framing)) {
        if (earlier->data_hash == hash_of(found.heard.data)) { // FX.25's parity belongs to it too.
            earlier->end_s = std::max(earlier->end_s, found.heard.end_s);
            d_latest_end_s = std::max(d_latest_end_s, earlier->end_s);
        }
        return false;
    }
    if ((found.needs_proof && framing.check_bits < decisive_check_bits) ||
        (found.heard.checked == check::repaired && !repair_patterns))
        found.result = outcome::unproven;
    else if (framing.misalignments >= damning_misalignments)
        found.result = outcome::misaligned;
    framing.misalignments = std::max(0, framing.misalignments - 1);
    if (found.result != outcome::passed) {
        found.heard.data.clear();
        if (found.result == outcome::misaligned)
            record(found, framing); // It must not count as a misalignment of its own.
        return found.result == outcome::misaligned;
    }
    if (is_proof) {
        for (auto& [name, other] : d_histories)
            other.check_bits *= &other == &framing ? 1 : proof_kept;
        framing.check_bits =
            std::min(framing.check_bits + found.heard.check_bits, 4 * decisive_check_bits);
    }
    record(found, framing);
    return true;
}

bool arbiter::repair(finding& found, size_t patterns)
{
    if (!found.is_repairable || !patterns ||
        (found.needs_proof && !is_proven(found.heard.framing)) ||
        explanation_of(found, d_histories[found.heard.framing]))
        return false;
    std::optional<finding> mended = found.rules->check(found, patterns);
    if (!mended)
        return false;
    mended->detector = found.detector;
    if (!admit_frame(*mended, patterns))
        return false;
    found.first += std::lround((mended->heard.start_s - found.heard.start_s) * found.heard.baud);
    found.heard = std::move(mended->heard);
    found.result = mended->result;
    return true;
}

bool arbiter::admit_failure(const finding& found)
{
    if (found.result == outcome::passed || !found.is_sure)
        return false;
    history& framing = d_histories[found.heard.framing];
    const auto is_same = [&](const verdict& other) {
        return other.framing == &framing && coincide(other, found.heard);
    };
    if (explanation_of(found, framing) ||
        std::any_of(d_verdicts.begin(), d_verdicts.end(), is_same))
        return false;
    if (found.result == outcome::misaligned)
        framing.misalignments = std::min(framing.misalignments + 1, most_misalignments);
    record(found, framing);
    return true;
}

//! The frame that already accounts for these bits, if there is one.
arbiter::verdict* arbiter::explanation_of(const finding& found, const history& framing)
{
    const frame& heard = found.heard;
    if (!(heard.start_s < d_latest_end_s))
        return nullptr;
    const size_t data_hash = hash_of(heard.data);
    const auto earlier =
        std::find_if(d_verdicts.rbegin(), d_verdicts.rend(), [&](const verdict& other) {
            if (other.result != outcome::passed || !coincide(other, heard))
                return false;
            if (other.data_hash == data_hash)
                return true;
            // Two detectors may have locked to different transmitters.
            const bool are_apart = std::abs(other.freq_hz - heard.freq_hz) > other.baud ||
                                   std::abs(other.baud - heard.baud) > same_baud_ratio * other.baud;
            const bool is_collision = other.framing == &framing && other.detector != found.detector;
            // A chance frame that could not be held back must not cost a true one.
            const bool overrules =
                other.check_bits < decisive_check_bits && heard.check_bits >= decisive_check_bits;
            return !are_apart && !(is_verified(found) && (is_collision || overrules));
        });
    return earlier == d_verdicts.rend() ? nullptr : &*earlier;
}

void arbiter::record(const finding& found, history& framing)
{
    const frame& heard = found.heard;
    // A slower detector may bring a frame that has been counted as a failure.
    if (found.result == outcome::passed && heard.start_s < d_latest_end_s) {
        const auto is_withdrawn = [&](const verdict& other) {
            const bool is_outdone = other.result != outcome::passed && coincide(other, heard);
            other.framing->counts[other.result] -= is_outdone;
            return is_outdone;
        };
        d_verdicts.erase(std::remove_if(d_verdicts.begin(), d_verdicts.end(), is_withdrawn),
                         d_verdicts.end());
    }
    ++framing.counts[found.result];
    if (d_verdicts.size() == remembered_verdicts)
        d_verdicts.pop_front();
    d_verdicts.push_back({heard.start_s, heard.end_s, heard.baud, heard.freq_hz, heard.check_bits,
                          hash_of(heard.data), &framing, found.detector, found.result});
    d_latest_end_s = std::max(d_latest_end_s, heard.end_s);
}

std::map<std::string, tally> arbiter::tallies() const
{
    std::map<std::string, tally> all;
    for (const auto& [name, framing] : d_histories)
        if (framing.counts.sync_words())
            all[name] = framing.counts;
    return all;
}

} // namespace gr::skystation::framing
