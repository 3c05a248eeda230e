// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/search.h"

#include "dsp/vectorised.h"
#include "wspr/parallel.h"

#include <volk/volk.h>

namespace gr::skystation::wspr {
namespace {

constexpr size_t chunk = 32;   // frequencies whose sums stay in registers
constexpr size_t row_gap = 16; // rows a power of two apart would evict one another from the cache
constexpr size_t most_per_place = 2;
constexpr double place_hz = 1.5;

//! The starts, frequencies and drifts that a search tries.
struct grid {
    size_t hop;      // samples between starts
    size_t fft_size; // sets the step in frequency
    float drift_step_hz;
    int drift_steps; // on each side of zero

    constexpr size_t starts() const
    {
        return static_cast<size_t>((latest_dt_s - earliest_dt_s) * slot_rate_hz) / hop + 1;
    }
    constexpr size_t first_sample(size_t start) const
    {
        return static_cast<size_t>((lead_s + nominal_start_s + earliest_dt_s) * slot_rate_hz) +
               start * hop;
    }
    constexpr double bin_hz() const { return slot_rate_hz / fft_size; }
    constexpr size_t freqs() const
    {
        return (static_cast<size_t>(2 * band_edge_hz / bin_hz()) / chunk + 1) * chunk;
    }
    //! Where the lowest frequency lies in a spectrum whose middle bin is 0 Hz.
    constexpr size_t first_bin() const { return (fft_size - freqs()) / 2; }
    constexpr double freq_hz(size_t freq) const { return (freq - freqs() / 2.0) * bin_hz(); }
    constexpr float drift_hz(int step) const { return step * drift_step_hz; }
    //! The same, for a drifting signal at this point of its transmission.
    size_t first_bin(int step, double symbol) const
    {
        return first_bin() + std::lround(drift_hz(step) * (symbol / symbol_count - 0.5) / bin_hz());
    }
};

//! For each start and frequency, the best score of any drift.
struct score_map {
    explicit score_map(const grid& axes)
        : axes(axes), scores(axes.starts() * axes.freqs()), drifts_hz(scores.size())
    {
    }

    bool is_peak(size_t start, size_t freq) const
    {
        const size_t freqs = axes.freqs();
        for (size_t s = start - (start > 0); s < std::min(start + 2, axes.starts()); ++s)
            for (size_t f = freq - (freq > 0); f < std::min(freq + 2, freqs); ++f)
                if (scores[s * freqs + f] > scores[start * freqs + freq])
                    return false;
        return true;
    }

    std::vector<candidate> peaks(float least_score, bool are_coherent) const
    {
        std::vector<candidate> found;
        const size_t freqs = axes.freqs();
        for (size_t n = 0; n < scores.size(); ++n) {
            if (scores[n] < least_score || !is_peak(n / freqs, n % freqs))
                continue;
            const double dt_s = earliest_dt_s + n / freqs * axes.hop / slot_rate_hz;
            const track where{dt_s, axes.freq_hz(n % freqs), drifts_hz[n]};
            found.push_back({where, scores[n], are_coherent});
        }
        return found;
    }

    grid axes;
    std::vector<float> scores, drifts_hz;
};

//! The best few at each frequency: a signal or a carrier also scores at wrong starts.
std::vector<candidate> thin_out(std::vector<candidate> all, size_t most)
{
    std::stable_sort(all.begin(), all.end(), [](auto& a, auto& b) { return a.score > b.score; });
    std::vector<candidate> kept;
    for (const candidate& one : all) {
        const size_t neighbours =
            std::count_if(kept.begin(), kept.end(), [&](const candidate& other) {
                return std::abs(other.where.freq_hz - one.where.freq_hz) < place_hz;
            });
        if (neighbours < most_per_place)
            kept.push_back(one);
        if (kept.size() == most)
            break;
    }
    return kept;
}

//! One drift's way through a table of spectra.
struct line {
    float drift_hz;
    std::vector<size_t> offsets; //!< of the lowest frequency, in each row that counts
    std::vector<float> scales;   //!< for each frequency
};

//! Sums the table along each line, and keeps the best for each frequency. The lines run close
//! together, so a chunk of frequencies stays in the cache for all of them.
SKYSTATION_VECTORISED
void keep_best_sums(const float* table, const std::vector<line>& lines, size_t count, float* best,
                    float* best_drifts_hz)
{
    for (size_t first = 0; first < count; first += chunk) {
        float8* scores = reinterpret_cast<float8*>(best + first);
        float8* drifts = reinterpret_cast<float8*>(best_drifts_hz + first);
        for (const line& one : lines) {
            const float8* row = reinterpret_cast<const float8*>(table + one.offsets[0] + first);
            float8 sums[] = {row[0], row[1], row[2], row[3]};
            static_assert(sizeof sums == chunk * sizeof(float));
            for (size_t k = 1; k < one.offsets.size(); ++k) {
                row = reinterpret_cast<const float8*>(table + one.offsets[k] + first);
                for (size_t v = 0; v < std::size(sums); ++v)
                    sums[v] += row[v];
            }
            const float8* scales = reinterpret_cast<const float8*>(&one.scales[first]);
            const float8 drift_hz = float8{} + one.drift_hz;
            for (size_t v = 0; v < std::size(sums); ++v) {
                const float8 score = sums[v] * scales[v];
                const int8 is_better = score > scores[v];
                drifts[v] = select(is_better, drift_hz, drifts[v]);
                scores[v] = select(is_better, score, scores[v]);
            }
        }
    }
}

//! The powers of a transform, with 0 Hz moved to the middle.
SKYSTATION_VECTORISED
void centred_powers(const sample* bins, size_t count, float* powers)
{
    for (size_t n = 0; n < count / 2; ++n) {
        powers[n] = std::norm(bins[count / 2 + n]);
        powers[count / 2 + n] = std::norm(bins[n]);
    }
}

constexpr grid power_grid{samples_per_symbol / 4, 2 * samples_per_symbol, 1, 7};
constexpr float least_power_score = 4.3f; // standard deviations of noise
constexpr size_t most_by_power = 150;

//! For each frame and centre frequency, the odd tones less the even ones, then the reverse; and
//! all four together.
struct tone_balances {
    static constexpr size_t width = power_grid.fft_size + row_gap;
    static constexpr size_t frames_per_symbol = samples_per_symbol / power_grid.hop;
    static constexpr size_t frames = power_grid.starts() + symbol_count * frames_per_symbol;

    explicit tone_balances(const slot& band) : signed_rows(2 * frames * width), sums(frames * width)
    {
        dsp::fft transform(power_grid.fft_size);
        std::array<float, power_grid.fft_size> p;
        for (size_t frame = 0; frame < frames; ++frame) {
            std::copy_n(band.weighted() + power_grid.first_sample(frame), samples_per_symbol,
                        transform.input());
            centred_powers(transform.execute(), p.size(), p.data());
            for (size_t n = 3; n < p.size() - 3; ++n) {
                const float even = p[n - 3] + p[n + 1], odd = p[n - 1] + p[n + 3];
                signed_rows[2 * frame * width + n] = even - odd;
                signed_rows[(2 * frame + 1) * width + n] = odd - even;
                sums[frame * width + n] = even + odd;
            }
        }
    }

    std::vector<float> signed_rows, sums;
};

//! What turns a correlation along this drift into standard deviations. It hardly varies with the
//! start.
std::vector<float> power_scales(const tone_balances& table, int drift)
{
    constexpr auto usual_start =
        static_cast<size_t>((0.5 - earliest_dt_s) * slot_rate_hz) / power_grid.hop;
    std::vector<float> scales(power_grid.freqs(), 1e-20f);
    for (size_t k = 0; k < symbol_count; ++k) {
        const size_t frame = usual_start + k * table.frames_per_symbol;
        const float* row = &table.sums[frame * table.width + power_grid.first_bin(drift, k + 0.5)];
        for (size_t n = 0; n < scales.size(); ++n)
            scales[n] += row[n];
    }
    for (float& scale : scales)
        scale = std::sqrt(float{tone_count * symbol_count}) / scale;
    return scales;
}

constexpr size_t piece_symbols = 8;
constexpr size_t piece_samples = piece_symbols * samples_per_symbol;
constexpr size_t piece_count = symbol_count / piece_symbols;
constexpr grid phase_grid{samples_per_symbol / 8, 2 * piece_samples, 0.25, 16};
constexpr size_t starts_per_job = 8;
constexpr float least_phase_score = 46; // noise averages 1 a piece
constexpr size_t most_by_phase = 50;

//! The conjugate of the average transmission, with unit power: as it is, and half a bin lower.
//! Two transforms that fit the cache are quicker than one of twice the size.
const std::array<std::vector<sample>, 2>& pilots()
{
    static const auto waveforms = [] {
        std::array<std::vector<sample>, 2> both;
        for (size_t n = 0; n < piece_count * piece_samples; ++n) {
            sample mean = 0;
            for (int bit : {0, 1})
                mean += std::sqrt(0.5f) *
                        dsp::phasor(-cycles_per_symbol(tone_of(n / samples_per_symbol, bit)) * n /
                                    samples_per_symbol);
            both[0].push_back(mean);
            both[1].push_back(mean * dsp::phasor(-0.5 * n / piece_samples));
        }
        return both;
    }();
    return waveforms;
}

//! As centred_powers(), for a transform whose even and odd bins are apart.
SKYSTATION_VECTORISED
void merged_powers(const sample* even, const sample* odd, float* powers)
{
    constexpr size_t half = piece_samples / 2;
    for (size_t from : {half, size_t{0}})
        for (size_t n = from; n < from + half; ++n) {
            *powers++ = std::norm(even[n]);
            *powers++ = std::norm(odd[n]);
        }
}

//! Scores are relative to the noise, or to whatever lies higher at a frequency at every start.
std::vector<float> phase_scales(const slot& band)
{
    constexpr double reach_hz = 3;
    constexpr auto bins = static_cast<long>(slot::padded_samples);
    std::vector<double> sums(bins + 1);
    for (long n = 0; n < bins; ++n)
        sums[n + 1] = sums[n] + std::norm(band.spectrum()[(n + bins / 2) % bins]);
    std::vector<float> scales(phase_grid.freqs());
    for (size_t n = 0; n < scales.size(); ++n) {
        const double freq_hz = phase_grid.freq_hz(n);
        const long low = bins / 2 + std::lround((freq_hz - reach_hz) / slot_rate_hz * bins);
        const long high = bins / 2 + std::lround((freq_hz + reach_hz) / slot_rate_hz * bins);
        const double density = (sums[high] - sums[low]) / (high - low) /
                               (band.received_s() * slot_rate_hz * slot_rate_hz);
        const double level = std::max(band.noise_density(freq_hz), density / 1.2);
        scales[n] = static_cast<float>(1 / (level * slot_rate_hz * piece_samples));
    }
    return scales;
}

constexpr size_t piece_width = phase_grid.fft_size + row_gap;

void score_by_phase(const slot& band, const std::vector<line>& lines, size_t first_start,
                    score_map& map)
{
    constexpr size_t freqs = phase_grid.freqs();
    dsp::fft even(piece_samples), odd(piece_samples);
    std::vector<float> powers(piece_count * piece_width);
    const size_t end = std::min(first_start + starts_per_job, phase_grid.starts());
    for (size_t start = first_start; start < end; ++start) {
        const sample* samples = band.weighted() + phase_grid.first_sample(start);
        for (size_t piece = 0; piece < piece_count; ++piece) {
            const size_t first = piece * piece_samples;
            volk_32fc_x2_multiply_32fc_u(even.input(), samples + first, &pilots()[0][first],
                                         piece_samples);
            volk_32fc_x2_multiply_32fc_u(odd.input(), samples + first, &pilots()[1][first],
                                         piece_samples);
            merged_powers(even.execute(), odd.execute(), &powers[piece * piece_width]);
        }
        keep_best_sums(powers.data(), lines, freqs, &map.scores[start * freqs],
                       &map.drifts_hz[start * freqs]);
    }
}

} // namespace

std::vector<candidate> search_by_power(const slot& band)
{
    constexpr size_t freqs = power_grid.freqs();
    const tone_balances table(band);
    std::vector<line> lines;
    for (int drift = -power_grid.drift_steps; drift <= power_grid.drift_steps; ++drift) {
        line& one =
            lines.emplace_back(line{power_grid.drift_hz(drift), {}, power_scales(table, drift)});
        for (size_t k = 0; k < symbol_count; ++k)
            one.offsets.push_back((2 * k * table.frames_per_symbol + sync_bit(k)) * table.width +
                                  power_grid.first_bin(drift, k + 0.5));
    }
    score_map map(power_grid);
    for (size_t start = 0; start < power_grid.starts(); ++start)
        keep_best_sums(&table.signed_rows[2 * start * table.width], lines, freqs,
                       &map.scores[start * freqs], &map.drifts_hz[start * freqs]);
    return thin_out(map.peaks(least_power_score, false), most_by_power);
}

std::vector<candidate> search_by_phase(const slot& band, unsigned threads)
{
    const std::vector<float> scales = phase_scales(band);
    std::vector<line> lines;
    for (int drift = -phase_grid.drift_steps; drift <= phase_grid.drift_steps; ++drift) {
        line& one = lines.emplace_back(line{phase_grid.drift_hz(drift), {}, scales});
        for (size_t piece = 0; piece < piece_count; ++piece)
            one.offsets.push_back(piece * piece_width +
                                  phase_grid.first_bin(drift, (piece + 0.5) * piece_symbols));
    }
    score_map map(phase_grid);
    in_parallel((phase_grid.starts() - 1) / starts_per_job + 1, threads,
                [&](size_t job) { score_by_phase(band, lines, job * starts_per_job, map); });
    return thin_out(map.peaks(least_phase_score, true), most_by_phase);
}

} // namespace gr::skystation::wspr
