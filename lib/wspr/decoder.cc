// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/decoder.h"

#include "wspr/parallel.h"
#include "wspr/refinement.h"
#include "wspr/search.h"
#include "wspr/subtraction.h"
#include "wspr/verdict.h"

namespace gr::skystation::wspr {
namespace {

constexpr double least_received_s = 35; // 50 symbols
constexpr double overlap_hz = 7;        // signals closer than this disturb one another
constexpr int most_passes = 24;
constexpr size_t most_attempts = 1500; // bounds the time that any input can take

constexpr int grade_by_power = 7, grade_by_phase = 4; // paths that forgive each search's errors
constexpr double least_first_evidence = 4;
constexpr double least_evidence = 20;

struct decoded {
    replica signal;
    double margin_bits;
};

std::optional<decoded> attempt(const slot& band, const candidate& found)
{
    narrow_band near(band, found.where.freq_hz);
    refinement guess(near, found.where, found.is_coherent ? grade_by_phase : grade_by_power);
    if (guess.evidence() < least_first_evidence)
        return std::nullopt;
    guess.settle();
    if (guess.path().grade <= grade_by_phase + 1) {
        refinement steady = guess;
        steady.assume_steady();
        steady.settle();
        if (steady.evidence() > guess.evidence())
            guess = steady;
    }
    if (guess.evidence() < least_evidence)
        return std::nullopt;
    const auto best = judge(guess.heard(), guess.path());
    if (!best || best->margin_bits < least_margin_bits)
        return std::nullopt;
    decoded result{{best->bits, guess.where(), guess.path().grade}, best->margin_bits};
    result.signal.fit(band);
    return result;
}

bool overlap(const track& a, const track& b)
{
    return std::abs(a.freq_hz - b.freq_hz) < overlap_hz;
}

bool coincide(const candidate& a, const candidate& b)
{
    const double reach_hz = a.is_coherent ? 0.2 : 0.8;
    return a.is_coherent == b.is_coherent && std::abs(a.where.dt_s - b.where.dt_s) < symbol_s / 2 &&
           std::abs(a.where.freq_hz - b.where.freq_hz) < reach_hz;
}

//! Decodes the clearest signals, takes them out, and looks again at what they hid.
class peeler {
public:
    peeler(slot& band, unsigned threads) : d_band(band), d_threads(threads) {}

    void exhaust_by_power()
    {
        while (d_passes++ < most_passes && pass(search_by_power(d_band))) {
        }
    }

    bool pass_by_phase() { return pass(search_by_phase(d_band, d_threads)); }

    void suppress_carriers()
    {
        for (double freq_hz : d_band.suppress_carriers())
            forget_failures_near({0, freq_hz});
        d_band.refresh();
    }

    const std::vector<decoded>& results() const { return d_results; }

private:
    //! Whether anything was decoded.
    bool pass(std::vector<candidate> waiting)
    {
        const size_t known = d_results.size();
        for (std::vector<candidate> batch; !(batch = take_batch(waiting, known)).empty();) {
            std::vector<std::optional<decoded>> outcomes(batch.size());
            in_parallel(batch.size(), d_threads,
                        [&](size_t n) { outcomes[n] = attempt(d_band, batch[n]); });
            d_attempts += batch.size();
            const size_t before = d_results.size();
            for (size_t n = 0; n < batch.size(); ++n) {
                if (outcomes[n] && is_new(outcomes[n]->signal))
                    take_out(*outcomes[n]);
                else
                    d_failures.push_back(batch[n]);
            }
            if (d_results.size() > before)
                d_band.refresh_spectrum();
        }
        if (d_results.size() == known)
            return false;
        d_band.refresh();
        refit_overlaps(known);
        return true;
    }

    //! Candidates that can be tried side by side. Those next to a signal that was decoded after the
    //! search are dropped: most are its sidelobes, and the next search finds the others.
    std::vector<candidate> take_batch(std::vector<candidate>& waiting, size_t first_new) const
    {
        std::vector<candidate> batch, later;
        for (const candidate& one : waiting) {
            const auto is_same = [&](const candidate& other) { return coincide(one, other); };
            const auto is_near = [&](const candidate& other) {
                return overlap(one.where, other.where);
            };
            if (d_attempts > most_attempts || overlaps_result(one.where, first_new) ||
                std::any_of(d_failures.begin(), d_failures.end(), is_same))
                continue;
            (std::any_of(batch.begin(), batch.end(), is_near) ? later : batch).push_back(one);
        }
        waiting = later;
        return batch;
    }

    bool overlaps_result(const track& where, size_t first) const
    {
        return std::any_of(d_results.begin() + first, d_results.end(), [&](const decoded& other) {
            return &other.signal.where != &where && overlap(where, other.signal.where);
        });
    }

    //! A strong signal's leftovers can decode again. An echo is worth taking out, but only once.
    bool is_new(const replica& signal) const
    {
        return std::count_if(d_results.begin(), d_results.end(), [&](const decoded& other) {
                   return other.signal.bits == signal.bits &&
                          overlap(other.signal.where, signal.where);
               }) < 2;
    }

    void take_out(const decoded& result)
    {
        result.signal.add_to(d_band, -1);
        d_results.push_back(result);
        forget_failures_near(result.signal.where);
    }

    void forget_failures_near(const track& changed)
    {
        const auto is_near = [&](const candidate& failed) {
            return overlap(failed.where, changed);
        };
        d_failures.erase(std::remove_if(d_failures.begin(), d_failures.end(), is_near),
                         d_failures.end());
    }

    //! A signal that was fitted beside another fits better once that one is gone.
    void refit_overlaps(size_t first_new)
    {
        std::vector<replica*> stale;
        for (size_t n = 0; n < d_results.size(); ++n) {
            replica& signal = d_results[n].signal;
            if (overlaps_result(signal.where, n < first_new ? first_new : 0))
                stale.push_back(&signal);
        }
        for (replica* signal : stale) {
            signal->add_to(d_band, 1);
            d_band.refresh_spectrum();
            signal->fit(d_band);
            signal->add_to(d_band, -1);
        }
        if (!stale.empty())
            d_band.refresh_spectrum();
    }

    slot& d_band;
    unsigned d_threads;
    std::vector<decoded> d_results;
    std::vector<candidate> d_failures; // not worth another try until something near them changes
    int d_passes = 0;
    size_t d_attempts = 0;
};

//! Hum and echoes repeat a message; the strongest copy stands for all.
std::vector<spot> to_spots(std::vector<decoded> results, const slot& band)
{
    std::stable_sort(results.begin(), results.end(),
                     [](auto& a, auto& b) { return a.signal.power > b.signal.power; });
    std::vector<spot> spots;
    std::vector<payload> seen;
    for (const auto& [signal, margin_bits] : results) {
        if (std::find(seen.begin(), seen.end(), signal.bits) != seen.end())
            continue;
        seen.push_back(signal.bits);
        const double noise = band.noise_density(signal.where.freq_hz) * snr_bandwidth_hz;
        spots.push_back({*unpack(signal.bits), signal.where, dsp::to_db(signal.power / noise),
                         signal.spread_hz, margin_bits});
    }
    std::sort(spots.begin(), spots.end(),
              [](const spot& a, const spot& b) { return a.where.freq_hz < b.where.freq_hz; });
    return spots;
}

} // namespace

std::vector<spot> decode_slot(const std::vector<sample>& samples, unsigned threads)
{
    slot band(samples);
    if (band.received_s() < least_received_s)
        return {};
    peeler signals(band, threads);
    signals.exhaust_by_power();
    signals.suppress_carriers();
    signals.exhaust_by_power();
    if (signals.pass_by_phase())
        signals.exhaust_by_power();
    return to_spots(signals.results(), band);
}

} // namespace gr::skystation::wspr
