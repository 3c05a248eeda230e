// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/refinement.h"

#include "dsp/oscillator.h"

namespace gr::skystation::wspr {
namespace {

constexpr size_t steady_fft_size = 512;
constexpr double steady_drift_step_hz = 0.02; // half of it costs 0.3 dB
constexpr int steady_drift_steps = 30;
constexpr double steady_reach_hz = 0.25;
constexpr int least_grade_like_jumps = 7;
constexpr double clear_evidence = 200;     // below it, fitting the symbol rate only fits the noise
constexpr double rarer_jumps_evidence = 3; // a track fitted to the noise gains about this much
// Standard errors of a track, measured at -29.6 dB with a jump at every symbol.
constexpr double noncoherent_error_s = 0.025, noncoherent_error_hz = 0.05;

} // namespace

refinement::refinement(narrow_band& band, const track& start, int grade, const codeword* word)
    : d_band(&band), d_word(word), d_where(band.confine(start))
{
    d_path.grade = grade;
    measure();
}

void refinement::measure()
{
    d_band->read(d_where, d_heard);
    d_path.measure(d_heard, d_band->noise_floor(), d_word);
    set_grade(d_path.grade);
}

void refinement::set_grade(int grade)
{
    d_path.grade = grade;
    d_evidence = wspr::evidence(d_heard, d_path, d_word);
}

//! Gives the evidence for the track, and moves there if it is the best yet. d_heard goes stale.
double refinement::try_track(const track& where)
{
    const track confined = d_band->confine(where);
    d_band->read(confined, d_heard);
    const double found = wspr::evidence(d_heard, d_path, d_word);
    if (found > d_evidence) {
        d_evidence = found;
        d_where = confined;
    }
    return found;
}

//! Tries a step to each side, and then the top of the parabola through the three points.
void refinement::climb(double track::*axis, double step)
{
    const track origin = d_where;
    const auto try_steps = [&](double steps) {
        track moved = origin;
        moved.*axis += steps * step;
        return try_track(moved);
    };
    const double middle = d_evidence, below = try_steps(-1), above = try_steps(1);
    const double bend = std::max(2 * middle - below - above, 1e-9);
    const double top = std::clamp((above - below) / (2 * bend), -2.5, 2.5);
    if (top * top * bend > 0.05)
        try_steps(top);
}

void refinement::polish()
{
    const double width_hz = d_path.jump_chance ? d_path.jump_chance / 2 : spread_hz(d_path.grade);
    const double freq_step_hz = std::clamp(width_hz / 3, 0.0015, 0.2);
    const double time_step_s = symbol_s / (d_word ? 48 : d_path.grade > 5 ? 8 : 20);
    climb(&track::dt_s, time_step_s);
    climb(&track::freq_hz, freq_step_hz);
    climb(&track::drift_hz, 4 * freq_step_hz);
    if (d_word || d_evidence > clear_evidence)
        climb(&track::stretch, 4 * time_step_s / transmission_s);
    d_band->read(d_where, d_heard);
}

//! Keeps the grade, and the track that suits it, if they are better than the present ones.
bool refinement::try_grade(int grade)
{
    if (grade < 0 || grade > jumping_grade)
        return false;
    refinement other = *this;
    other.set_grade(grade);
    other.polish();
    if (other.d_evidence <= d_evidence)
        return false;
    *this = other;
    return true;
}

void refinement::settle()
{
    polish();
    settle_grade();
}

void refinement::settle_grade()
{
    measure();
    const int direction = try_grade(d_path.grade - 1) ? -1 : 1;
    while (try_grade(d_path.grade + direction)) {
    }
    if (d_path.grade >= least_grade_like_jumps && d_path.grade != jumping_grade)
        try_grade(jumping_grade);
    measure();
}

void refinement::fit_jump_chance()
{
    channel other = d_path;
    d_evidence = -INFINITY;
    for (float chance : {1.0f, 0.6f, 0.3f, 0.12f}) {
        other.jump_chance = chance;
        const double found = wspr::evidence(d_heard, other, d_word);
        if (found > d_evidence + rarer_jumps_evidence) {
            d_evidence = found;
            d_path.jump_chance = chance;
        }
    }
}

void refinement::settle_on_phase_jumps()
{
    d_path.grade = jumping_grade;
    d_path.measure(d_heard, d_band->noise_floor(), d_word);
    fit_jump_chance();
    polish();
    d_path.measure(d_heard, d_band->noise_floor(), d_word);
    fit_jump_chance();
}

std::vector<tones> refinement::nearby() const
{
    std::vector<tones> all;
    if (!d_path.jump_chance)
        return all;
    const double error_hz = noncoherent_error_hz * d_path.jump_chance;
    for (double dt_s : {-noncoherent_error_s, noncoherent_error_s}) {
        for (double freq_hz : {-error_hz, error_hz}) {
            for (double drift_hz : {-4 * error_hz, 4 * error_hz}) {
                const track corner{d_where.dt_s + dt_s, d_where.freq_hz + freq_hz,
                                   d_where.drift_hz + drift_hz, d_where.stretch};
                d_band->read(d_band->confine(corner), all.emplace_back());
            }
        }
    }
    return all;
}

void refinement::assume_wrong_clock()
{
    set_grade(roughest_grade);
    const track origin = d_where;
    d_evidence = -INFINITY;
    for (double stretch : {-0.012, -0.008, -0.004, 0.004, 0.008, 0.012}) {
        for (double symbols : {-0.6, -0.3, 0.0, 0.3, 0.6}) {
            const double dt_s = origin.dt_s + symbols * symbol_s;
            try_track({dt_s, origin.freq_hz, origin.drift_hz, stretch});
        }
    }
    measure();
}

void refinement::assume_steady()
{
    thread_local dsp::fft transform(steady_fft_size);
    per_symbol<sample> pilot;
    for (size_t k = 0; k < symbol_count; ++k) {
        pilot[k] = 0;
        for (int tone : {tone_of(k, 0), tone_of(k, 1)})
            pilot[k] += sample(d_heard.gains[k][tone].mean * d_path.inverse_noise[k][tone]);
    }
    constexpr double bin_hz = tone_spacing_hz / steady_fft_size;
    constexpr int reach = static_cast<int>(steady_reach_hz / bin_hz);
    const track origin = d_where;
    float best = 0;
    for (int step = -steady_drift_steps; step <= steady_drift_steps; ++step) {
        const double chirp = -step * steady_drift_step_hz * symbol_s / symbol_count;
        dsp::mix(pilot.data(), transform.input(), symbol_count, 0, -chirp * (symbol_count - 1) / 2,
                 chirp);
        const sample* bins = transform.execute();
        for (int bin = -reach; bin <= reach; ++bin) {
            if (const float power = std::norm(bins[(bin + steady_fft_size) % steady_fft_size]);
                power > best) {
                best = power;
                d_where.freq_hz = origin.freq_hz + bin * bin_hz;
                d_where.drift_hz = origin.drift_hz + step * steady_drift_step_hz;
            }
        }
    }
    d_where = d_band->confine(d_where);
    d_path.grade = 0;
    measure();
}

} // namespace gr::skystation::wspr
