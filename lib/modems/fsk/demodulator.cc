// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/demodulator.h"

#include "dsp/window_cutter.h"
#include "modems/fsk/baseband_receiver.h"
#include "modems/fsk/front_ends.h"
#include "modems/fsk/joiner.h"
#include "modems/fsk/tone_receiver.h"
#include "modems/fsk/weak_baseband.h"
#include "modems/fsk/weak_tones.h"

namespace gr::skystation::fsk {
namespace {

constexpr double usual_search_hz = 20'000; // twice the Doppler shift at 437 MHz
constexpr double usual_ssb_search_hz = 1300;
constexpr double usual_search_bauds = 40; // beyond this, slow signals would cost too much
constexpr double most_search_bauds = 400;
constexpr double slice_s = 0.005;
constexpr float carrier_mer = 2.8f;
constexpr double usual_shift = 0.6;
constexpr double widest_shift_hz = 12'000; // what an FM channel holds
constexpr double usual_fm_deviation_hz = 3500;
constexpr double voice_channel_hz = 16'000; // 5 kHz of deviation, by Carson's rule

//! A front end, whose output a receiver hears window by window.
template <class FrontEnd, class Receiver, class WeakReceiver>
class windowed_demodulator : public dsp::demodulator {
public:
    template <class... Settings>
    windowed_demodulator(FrontEnd front_end, double sample_rate_hz, double baud,
                         dsp::snr_limit weakest_db, const Settings&... settings)
        : d_front_end(std::move(front_end)),
          d_shape(baud, dsp::needs_long_windows(weakest_db)),
          d_samples_per_bit(d_front_end.rate_hz() / baud),
          d_cutter(std::ceil(d_shape.bits * d_samples_per_bit) + 2,
                   d_shape.block_bits() * d_samples_per_bit,
                   std::ceil(d_shape.block_begin * d_samples_per_bit)),
          d_receiver(d_shape, settings...),
          d_joiner(d_shape, baud),
          d_slice(std::ceil(slice_s * sample_rate_hz))
    {
        if (weakest_db)
            d_weak_receiver.emplace(d_shape, dsp::from_db(*weakest_db), settings...);
    }

    void push(const dsp::sample* samples, size_t count, std::vector<dsp::soft_run>& runs) override
    {
        if constexpr (takes_audio) {
            std::vector<float> audio(count);
            std::transform(samples, samples + count, audio.begin(),
                           [](dsp::sample value) { return value.real(); });
            take(audio.data(), count, runs);
        } else {
            take(samples, count, runs);
        }
    }

    void push(const float* audio, size_t count, std::vector<dsp::soft_run>& runs) override
    {
        if constexpr (takes_audio)
            take(audio, count, runs);
        else
            dsp::demodulator::push(audio, count, runs);
    }

    void flush(std::vector<dsp::soft_run>& runs) override
    {
        d_front_end.flush(d_cutter.input());
        d_cutter.pad();
        demodulate(runs);
    }

    void expect_clean_input() override
    {
        if constexpr (!takes_audio)
            d_front_end.expect_clean_input();
    }

    bool signal_present() const override { return d_signal_present; }

private:
    static constexpr bool takes_audio = std::is_same_v<typename FrontEnd::input, float>;

    void take(const typename FrontEnd::input* samples, size_t count,
              std::vector<dsp::soft_run>& runs)
    {
        // What is heard steers the front end, so it must be heard at fixed places in the stream.
        for (size_t piece; count > 0; samples += piece, count -= piece) {
            piece = std::min(count, d_slice - d_taken % d_slice);
            d_front_end.push(samples, piece, d_cutter.input());
            if ((d_taken += piece) % d_slice == 0)
                demodulate(runs);
        }
    }

    void demodulate(std::vector<dsp::soft_run>& runs)
    {
        d_cutter.drain([&](const auto* window, double start) {
            std::vector<detection> weak;
            if (d_weak_receiver)
                weak = d_weak_receiver->demodulate(window);
            window_result result = d_weak_receiver && d_weak_receiver->suffices()
                                       ? stand_in(weak)
                                       : demodulate_strong(window);
            d_signal_present = result.signal_at_end;
            if constexpr (!takes_audio)
                d_front_end.set_signal_present(!result.detections.empty());
            const size_t earlier_runs = runs.size();
            const double centre_hz = d_front_end.centre_hz(
                (start + d_shape.block_middle() * d_samples_per_bit) / d_front_end.rate_hz());
            start /= d_samples_per_bit;
            // The pitch of tones on FM says nothing of the carrier.
            if constexpr (std::is_same_v<decltype(d_front_end), fm_front_end<tone_front_end>>)
                for (std::vector<detection>* all : {&result.detections, &weak})
                    for (detection& found : *all)
                        found.frequency = 0;
            d_joiner.add(std::move(result.detections), start, centre_hz, runs);
            for (detection& found : weak)
                d_joiner.add_block(std::move(found), start, centre_hz, runs);
            if (runs.size() > earlier_runs)
                runs.back().more_in_batch = false;
        });
    }

    //! Keeps one stream of the other detectors unbroken while they rest.
    static window_result stand_in(const std::vector<detection>& weak)
    {
        window_result result;
        if (!weak.empty()) {
            result.add(1, weak.front());
            result.detections.back().trace = {};
            result.signal_at_end = weak.front().mer.at_end() > carrier_mer;
        }
        return result;
    }

    window_result demodulate_strong(const typename Receiver::input* window)
    {
        window_result result = d_receiver.demodulate(window);
        if (!result.detections.empty())
            demodulate_the_rest(window, result);
        return result;
    }

    //! Where one burst ends, another may follow from a different transmitter.
    void demodulate_the_rest(const typename Receiver::input* window, window_result& result)
    {
        const cell_range rest = longest_unexplained(result, d_shape);
        if (rest.size() == 0)
            return;
        const auto sample_of = [&](int cell) {
            return d_cutter.length() * cell / cell_of(d_shape.bits);
        };
        const size_t begin = sample_of(rest.begin), end = sample_of(rest.end);
        std::vector<typename Receiver::input> alone(d_cutter.length());
        std::copy(window + begin, window + end, &alone[begin]);
        const size_t earlier = result.detections.size();
        d_receiver.demodulate_more(alone.data(), result);
        // The first cell may still hold the closing flag of the burst before.
        for (size_t n = earlier; n < result.detections.size(); ++n)
            result.detections[n].scope = {rest.begin + 1, rest.end};
    }

    FrontEnd d_front_end;
    window_shape d_shape;
    double d_samples_per_bit;
    dsp::window_cutter<typename Receiver::input> d_cutter;
    Receiver d_receiver;
    std::optional<WeakReceiver> d_weak_receiver;
    joiner d_joiner;
    size_t d_slice;
    uint64_t d_taken = 0;
    bool d_signal_present = false;
};

template <class FrontEnd>
std::unique_ptr<dsp::demodulator> demodulate_tones(FrontEnd front_end, double sample_rate_hz,
                                                   double baud, const tuning_range& range,
                                                   dsp::snr_limit weakest_db)
{
    const double samples_per_bit = front_end.rate_hz() / baud;
    return std::make_unique<windowed_demodulator<FrontEnd, tone_receiver, weak_tone_receiver>>(
        std::move(front_end), sample_rate_hz, baud, weakest_db, samples_per_bit, range);
}

template <class FrontEnd>
std::unique_ptr<dsp::demodulator> demodulate_baseband(FrontEnd front_end, double sample_rate_hz,
                                                      double baud, dsp::snr_limit weakest_db)
{
    return std::make_unique<
        windowed_demodulator<FrontEnd, baseband_receiver, weak_baseband_receiver>>(
        std::move(front_end), sample_rate_hz, baud, weakest_db);
}

void check_rates(double sample_rate_hz, double least_rate_hz, double baud, double search_hz)
{
    dsp::require(baud >= 1 && sample_rate_hz <= 1e6 * baud,
                 "the baud rate must be at least 1, and a millionth of the sample rate");
    dsp::require_sample_rate(sample_rate_hz, least_rate_hz);
    dsp::require(search_hz >= 0, "the search range must not be negative");
}

double reach_hz(double search_hz, double usual_hz, double baud, double sample_rate_hz)
{
    const double wanted_hz =
        search_hz > 0 ? search_hz : std::min(usual_hz, usual_search_bauds * baud);
    return std::min({wanted_hz, most_search_bauds * baud, sample_rate_hz / 2});
}

} // namespace

std::unique_ptr<dsp::demodulator> make_fsk_demodulator(double sample_rate_hz, double baud,
                                                       bool is_iq, double search_hz,
                                                       dsp::snr_limit weakest_db,
                                                       double deviation_hz, bool is_subaudio)
{
    check_rates(sample_rate_hz, 1.6 * baud, baud, search_hz);
    dsp::require(std::isfinite(deviation_hz), "the deviation must be finite");
    if (!is_iq)
        return demodulate_baseband(baseband_front_end(sample_rate_hz, baud, is_subaudio),
                                   sample_rate_hz, baud, weakest_db);
    if (is_subaudio)
        return demodulate_baseband(
            fm_front_end(sample_rate_hz,
                         reach_hz(search_hz, usual_search_hz, voice_channel_hz, sample_rate_hz),
                         voice_channel_hz, baseband_front_end(2 * voice_channel_hz, baud, true)),
            sample_rate_hz, baud, weakest_db);
    const double reach =
        reach_hz(search_hz, std::max(usual_search_hz, baud), baud, sample_rate_hz) / baud;
    const double given_shift = std::min(2 * std::abs(deviation_hz), sample_rate_hz / 2) / baud;
    const double most_shift =
        std::max(std::clamp(widest_shift_hz / baud, 2.0, 12.0), 1.25 * given_shift);
    const tuning_range range{reach, usual_shift, most_shift, given_shift};
    return demodulate_tones(iq_front_end(sample_rate_hz, range.edge() * baud, grid_per_bit * baud),
                            sample_rate_hz, baud, range, weakest_db);
}

void afsk_tones::check(double baud) const
{
    dsp::require(shift_hz() >= 0.3 * baud && shift_hz() <= 12 * baud,
                 "the tones must differ by 0.3 to 12 times the baud rate");
    dsp::require(std::min(mark_hz, space_hz) >= baud / 2 && centre_hz() <= 200 * baud,
                 "the tones must lie between half and 200 times the baud rate");
}

std::unique_ptr<dsp::demodulator> make_afsk_demodulator(double sample_rate_hz, double baud,
                                                        const afsk_tones& tones, bool is_iq,
                                                        double search_hz, dsp::snr_limit weakest_db,
                                                        double fm_deviation_hz)
{
    tones.check(baud);
    dsp::require(fm_deviation_hz >= 0 && fm_deviation_hz <= 1e6,
                 "the FM deviation must be from 0 to 1 MHz");
    const double centre_hz = tones.centre_hz(), shift = tones.shift_hz() / baud;
    check_rates(sample_rate_hz, 2 * centre_hz + (shift + 0.5) * baud, baud, search_hz);
    const double least_rate_hz = grid_per_bit * baud;
    tuning_range range{0, shift, 1.5 * shift};
    if (tones.is_ssb) {
        range.reach = reach_hz(search_hz, usual_ssb_search_hz, baud, sample_rate_hz) / baud;
        if (is_iq) // the tones may be on either sideband
            range.reach += centre_hz / baud;
        const double edge_hz = (range.reach + (shift + 1) / 2) * baud;
        return is_iq ? demodulate_tones(iq_front_end(sample_rate_hz, edge_hz, least_rate_hz),
                                        sample_rate_hz, baud, range, weakest_db)
                     : demodulate_tones(
                           tone_front_end(sample_rate_hz, centre_hz, edge_hz, least_rate_hz),
                           sample_rate_hz, baud, range, weakest_db);
    }
    const double edge_hz = (shift / 2 + 0.6) * baud;
    if (!is_iq)
        return demodulate_tones(tone_front_end(sample_rate_hz, centre_hz, edge_hz, least_rate_hz),
                                sample_rate_hz, baud, range, weakest_db);
    const double width_hz = 2 * (std::max(fm_deviation_hz, usual_fm_deviation_hz) + centre_hz);
    return demodulate_tones(
        fm_front_end(sample_rate_hz, reach_hz(search_hz, usual_search_hz, baud, sample_rate_hz),
                     width_hz, tone_front_end(2 * width_hz, centre_hz, edge_hz, least_rate_hz)),
        sample_rate_hz, baud, range, weakest_db);
}

} // namespace gr::skystation::fsk
