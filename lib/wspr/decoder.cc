// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/decoder.h"

#include "wspr/attempt.h"
#include "wspr/flattening.h"
#include "wspr/parallel.h"

#include <utility>

namespace gr::skystation::wspr {
namespace {

constexpr double least_received_s = 35; // 50 symbols
constexpr double overlap_hz = 7;        // signals closer than this disturb one another
constexpr int most_passes = 30;         // these two bound the time that any input can take
constexpr size_t most_attempts = 2000;
//! The demodulator measures interference on the tones that the sync bits leave empty, so it takes
//! two signals that share their tones for one. Neither then wins, and a word that only begins like
//! one of them has some bits more margin than chance would give it.
constexpr double least_shared_margin_bits = 20;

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

template <typename Test>
void drop(std::vector<candidate>& candidates, const Test& test)
{
    candidates.erase(std::remove_if(candidates.begin(), candidates.end(), test), candidates.end());
}

//! Takes out candidates that are far enough apart to be tried side by side.
std::vector<candidate> take_batch(std::vector<candidate>& waiting)
{
    std::vector<candidate> batch, later;
    for (const candidate& one : waiting) {
        const auto is_near = [&](const candidate& other) {
            return overlap(one.where, other.where);
        };
        (std::any_of(batch.begin(), batch.end(), is_near) ? later : batch).push_back(one);
    }
    waiting = later;
    return batch;
}

//! Decodes the clearest signals, takes them out, and looks again at what they hid.
class peeler {
public:
    peeler(slot& band, unsigned threads) : d_band(band), d_threads(threads) {}

    std::vector<decoded> run()
    {
        for (bool has_gone_deep = false; d_passes < most_passes;) {
            if (pass(d_band, search_by_power(d_band), d_failures))
                continue;
            const flattened flat = flatten(d_band);
            if (pass(flat.band, under_lines(flat), d_flat_failures))
                continue;
            if (std::exchange(has_gone_deep, true) ||
                !pass(flat.band, search_by_phase(flat.band, d_threads), d_flat_failures))
                break;
        }
        std::vector<decoded> trusted;
        std::copy_if(d_results.begin(), d_results.end(), std::back_inserter(trusted),
                     [&](const decoded& one) {
                         return one.margin_bits >= least_shared_margin_bits ||
                                !shares_its_tones(one.signal.where);
                     });
        return trusted;
    }

private:
    //! Whether a signal that never decoded is left on the same tones, with its symbols in step.
    bool shares_its_tones(const track& where) const
    {
        return std::any_of(d_failures.begin(), d_failures.end(), [&](const candidate& failed) {
            if (std::abs(failed.where.freq_hz - where.freq_hz) > tone_spacing_hz)
                return false;
            const std::optional<track> other = track_of_signal(d_band, failed);
            return other && std::abs(other->freq_hz - where.freq_hz) < tone_spacing_hz / 2 &&
                   std::abs(other->dt_s - where.dt_s) < symbol_s;
        });
    }

    //! Elsewhere, the flattened slot has nothing new to offer.
    static std::vector<candidate> under_lines(const flattened& flat)
    {
        if (flat.lines_hz.empty())
            return {};
        std::vector<candidate> found = search_by_power(flat.band);
        drop(found, [&](const candidate& one) {
            return std::none_of(flat.lines_hz.begin(), flat.lines_hz.end(), [&](double line_hz) {
                return overlap(one.where, {0, line_hz});
            });
        });
        return found;
    }

    //! Tries the candidates that were found in `view`, and says whether any decoded.
    bool pass(const slot& view, std::vector<candidate> waiting, std::vector<candidate>& failures)
    {
        ++d_passes;
        drop(waiting, [&](const candidate& one) {
            return std::any_of(failures.begin(), failures.end(),
                               [&](const candidate& failed) { return coincide(one, failed); });
        });
        const size_t known = d_results.size();
        while (!waiting.empty() && d_attempts < most_attempts) {
            try_batch(view, take_batch(waiting), failures);
            // Most of these were sidelobes of what has just gone; the next search finds the others.
            drop(waiting, [&](const candidate& one) { return overlaps_result(one.where, known); });
        }
        if (d_results.size() == known)
            return false;
        d_band.refresh();
        refit_overlaps(known);
        return true;
    }

    void try_batch(const slot& view, const std::vector<candidate>& batch,
                   std::vector<candidate>& failures)
    {
        std::vector<std::optional<decoded>> outcomes(batch.size());
        in_parallel(batch.size(), d_threads, [&](size_t n) {
            if ((outcomes[n] = attempt(view, batch[n])))
                outcomes[n]->signal.fit(d_band);
        });
        d_attempts += batch.size();
        const size_t known = d_results.size();
        for (size_t n = 0; n < batch.size(); ++n) {
            if (outcomes[n] && is_new(outcomes[n]->signal))
                take_out(*outcomes[n]);
            else
                failures.push_back(batch[n]);
        }
        if (d_results.size() > known)
            d_band.refresh_spectrum();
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
        const auto is_twin = [&](const decoded& other) {
            return other.signal.bits == signal.bits && overlap(other.signal.where, signal.where);
        };
        return std::count_if(d_results.begin(), d_results.end(), is_twin) < 2;
    }

    void take_out(const decoded& result)
    {
        result.signal.add_to(d_band, -1);
        d_results.push_back(result);
        for (auto* failures : {&d_failures, &d_flat_failures})
            drop(*failures,
                 [&](const candidate& one) { return overlap(one.where, result.signal.where); });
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
    // Not worth another try until something near them is taken out.
    std::vector<candidate> d_failures, d_flat_failures;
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
    return to_spots(peeler(band, threads).run(), band);
}

} // namespace gr::skystation::wspr
