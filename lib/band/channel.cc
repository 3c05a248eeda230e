// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/channel.h"

namespace gr::skystation::band {
namespace {

using spectrum::track;

constexpr double rate_widths = 4; // Demodulators want noise beside a signal, to compare it with.
// The cut lets a signal stray this far, and then slews after it. It never jumps.
constexpr double dead_band_widths = 0.12, slewing_s = 0.8;
constexpr double least_passed_widths = 1.2;

int64_t first_block(const spectrum::spectrogram& source, const track& signal)
{
    const double start_s = signal.first_s - margin_s(signal.width_hz);
    return std::max<int64_t>(std::floor(start_s / source.block_s()), source.oldest_block());
}

//! It reaches half way to the nearest neighbour that matters.
span passband(const track& signal, const std::vector<track>& all)
{
    const span own = spectrum::span_around(signal.centre_hz, least_passed_widths * signal.width_hz);
    span passed{-INFINITY, INFINITY};
    for (const track& other : all) {
        if (other.power < negligible_share * signal.power || other.is_part ||
            other.band().overlap_hz(signal.band()) > 0)
            continue;
        if (other.centre_hz > signal.centre_hz)
            passed.high_hz = std::min(passed.high_hz, (own.high_hz + other.band().low_hz) / 2);
        else
            passed.low_hz = std::max(passed.low_hz, (own.low_hz + other.band().high_hz) / 2);
    }
    return {std::min(passed.low_hz, own.low_hz), std::max(passed.high_hz, own.high_hz)};
}

//! Where there are foreign lines, the others are taken for the signal's own.
void note_lines(const track& signal, const std::vector<track>& all, situation& now)
{
    const span reach = spectrum::span_around(signal.centre_hz, 2 * signal.width_hz);
    std::vector<double> foreign_hz;
    for (const track& line : all)
        if (line.is_line() && !signal.is_line() && reach.holds(line.centre_hz) &&
            line.burst.widened(margin_s(INFINITY)).overlap_s(signal.burst) >=
                signal.burst.duration_s() &&
            line.power > negligible_share * signal.power) {
            const bool is_foreign =
                line.burst.begin_s < signal.burst.begin_s - margin_s(signal.width_hz);
            (is_foreign ? foreign_hz : now.lines_hz).push_back(line.centre_hz);
        }
    if ((now.has_foreign_lines = !foreign_hz.empty()))
        now.lines_hz = std::move(foreign_hz);
}

} // namespace

channel::channel(const policy& rules, const spectrum::spectrogram& source, const track& signal)
    : d_is_iq(rules.is_iq),
      d_source(source),
      d_cutter(source, signal.centre_hz, rate_widths * signal.width_hz),
      d_next_block(first_block(source, signal)),
      d_receiver(rules, rules.is_iq ? spectrum::view::iq : spectrum::view::ssb_audio,
                 {rate_hz(), d_next_block * source.block_s(), signal.centre_hz}, signal.width_hz)
{
    if (signal.is_line() && morse::reader::takes(rate_hz()))
        d_morse.emplace(rate_hz());
}

void channel::update(const track& signal, const std::vector<track>& all, situation now,
                     findings& found)
{
    const bool is_last = signal.has_ended;
    // Morse steps from one track to the next, and a line's channel is narrow enough as it is.
    span passed = d_morse ? span{-INFINITY, INFINITY} : passband(signal, all);
    now.has_neighbour = std::isfinite(passed.low_hz) || std::isfinite(passed.high_hz);
    if (!d_is_iq) // Audio is mirrored at 0 Hz.
        passed.low_hz = std::max(passed.low_hz, 0.0);
    const double stray_hz = signal.centre_hz - d_cutter.centre_hz();
    const double beyond_hz = std::max(std::abs(stray_hz) - dead_band_widths * signal.width_hz, 0.0);
    history& samples = d_receiver.samples();
    const int64_t first = samples.end();
    for (; d_next_block < d_source.block_count(); ++d_next_block)
        d_cutter.cut(d_next_block, passed, std::copysign(beyond_hz, stray_hz) / slewing_s,
                     samples.input());
    if (d_morse)
        read_morse(first, is_last, signal, found);
    samples.settle(d_cutter.centre_hz());

    note_lines(signal, all, now);
    now.is_part |= is_ghost;
    if (is_ghost && d_receiver.is_proven())
        d_receiver.rest(found);
    d_receiver.update(std::move(now), is_last, found);
}

void channel::close(const track& signal, findings& found)
{
    // The lines of a preamble are gone sooner than any message.
    if (d_morse && d_receiver.samples().end() > spectrum::hang_s * rate_hz())
        read_morse(d_receiver.samples().end(), true, signal, found);
    d_receiver.rest(found);
}

void channel::read_morse(int64_t first, bool is_last, const track& signal, findings& found)
{
    const history& samples = d_receiver.samples();
    std::vector<morse::message> messages;
    d_morse->push(samples.at(first), samples.end() - first, messages);
    if (is_last)
        d_morse->flush(messages);
    for (const morse::message& message : messages) {
        const interval when{samples.time_s(0) + message.start_s, samples.time_s(0) + message.end_s};
        const double freq_hz =
            samples.centre_hz_at(when.begin_s / 2 + when.end_s / 2) + message.freq_hz;
        signal_report& report = found.signals.emplace_back(
            signal_report{when, spectrum::span_around(freq_hz, morse::noise_bandwidth_hz),
                          message.snr_db, "morse"});
        report.text = message.text;
        report.words_per_minute = message.words_per_minute;
        report.power = signal.power;
    }
}

bool channel::is_locked() const
{
    return is_keyed() || (d_receiver.is_proven() && d_receiver.signal_present());
}

} // namespace gr::skystation::band
