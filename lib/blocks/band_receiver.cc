// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/level_meter.h"
#include "band/receiver.h"
#include "blocks/deframer_block.h"
#include "blocks/demodulator_block.h"
#include "blocks/sample_input.h"
#include "blocks/stream_end.h"
#include "blocks/tags.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/band_receiver.h>

namespace gr::skystation {
namespace {

constexpr size_t most_per_call = 1 << 16; // each call wakes the source, which may be in Python
constexpr double lowest_rate_hz = 100, highest_rate_hz = 250e6;
constexpr int highest_signal_limit = 512;
constexpr double warning_interval_s = 60;

const pmt::pmt_t signals_port = pmt::mp("signals");

band::waveform waveform_of(const band_receiver::mode& wanted)
{
    const auto pattern = std::dynamic_pointer_cast<demodulator_block>(wanted.demodulator);
    dsp::require(pattern && wanted.baud > 0,
                 "a mode needs a baud rate and one of our demodulators");
    band::waveform made{wanted.modulation,
                        wanted.baud,
                        [=](double rate_hz, std::optional<double> search_hz) {
                            return pattern->make_demodulator(rate_hz, search_hz);
                        },
                        {}};
    dsp::require(!wanted.deframers.empty(), "a mode needs a deframer");
    for (const block_sptr& block : wanted.deframers) {
        const auto deframer = std::dynamic_pointer_cast<deframer_block>(block);
        dsp::require(deframer != nullptr, "a mode's deframers must be ours");
        made.framings.push_back({deframer->mode(), deframer->finder_factory()});
    }
    return made;
}

class band_receiver_impl : public band_receiver {
public:
    explicit band_receiver_impl(band::settings wanted)
        : block("band_receiver",
                io_signature::make(1, 1, wanted.is_iq ? sizeof(gr_complex) : sizeof(float)),
                io_signature::make(0, 0, 0)),
          d_settings(std::move(wanted)),
          d_clock(d_settings.sample_rate_hz)
    {
        for (const pmt::pmt_t& port : {keys::frames, signals_port, keys::carrier, keys::symbols})
            message_port_register_out(port);
    }

    void set_repair(bool repair) override { d_repairs = repair; }

    levels input_levels() const override
    {
        const std::lock_guard lock(d_meter_mutex);
        return {d_meter.rms(), d_meter.peak(), d_meter.clipped_share()};
    }

    //! A sink whose input is empty and done is not called again, so one sample is held back.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = items_before_end(*this) ? 1 : 2;
    }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        const bool is_last = items_before_end(*this) == 1;
        if (available[0] == 1 && !is_last)
            return 0;
        size_t count = is_last ? 1 : std::min<size_t>(available[0] - 1, most_per_call);
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count, keys::rx_time);
        count = d_clock.obey(tags, nitems_read(0), count, [&] { finish(); });
        receive(static_cast<const float*>(inputs[0]), count);
        if (is_last)
            finish();
        consume_each(static_cast<int>(count));
        return 0;
    }

private:
    void receive(const float* values, size_t count)
    {
        if (!d_receiver) {
            d_receiver.emplace(d_settings);
            d_origin_s = nitems_read(0) / d_settings.sample_rate_hz;
        }
        const size_t value_count = d_settings.is_iq ? 2 * count : count;
        values = without_damage(values, value_count, d_cleaned);
        {
            const std::lock_guard lock(d_meter_mutex);
            d_meter.measure(values, value_count);
        }
        if (!d_settings.is_iq)
            d_widened.assign(values, values + count);
        band::results found;
        d_receiver->set_repair_patterns(d_repairs ? framing::default_repair_patterns : 0);
        const size_t passed_over = d_receiver->passed_over();
        d_receiver->push(d_settings.is_iq ? reinterpret_cast<const dsp::sample*>(values)
                                          : d_widened.data(),
                         count, found);
        if (d_receiver->passed_over() > passed_over)
            warn_of_limit();
        publish(found, d_receiver->signal_present());
    }

    void finish()
    {
        if (!d_receiver)
            return;
        band::results found;
        d_receiver->flush(found);
        d_receiver.reset();
        publish(found, false);
    }

    void warn_of_limit()
    {
        const double now_s = nitems_read(0) / d_settings.sample_rate_hz;
        if (now_s < d_next_warning_s)
            return;
        d_next_warning_s = now_s + warning_interval_s;
        d_logger->warn("at {:.1f} s there are more signals than the {} that can be received at "
                       "once, or wider ones; the likeliest are kept. Narrow the search.",
                       now_s, d_settings.most_signals);
    }

    void publish(band::results& found, bool signal_present)
    {
        for (band::heard_frame& heard : found.frames) {
            heard.frame.start_s += d_origin_s;
            heard.frame.end_s += d_origin_s;
            const pmt::pmt_t pdu = frame_pdu(heard.frame, heard.mode, true, d_clock.utc_epoch_s());
            message_port_pub(keys::frames,
                             pmt::cons(with(pmt::car(pdu), describe(heard)), pmt::cdr(pdu)));
        }
        for (const band::signal_report& report : found.signals)
            message_port_pub(signals_port, describe(report));
        for (size_t n = 0; n < found.constellations.size() && has_listener(keys::symbols); ++n) {
            const dsp::soft_run& run = found.constellations[n];
            if (const auto pdu =
                    constellation_pdu(run.symbols, {{"offset_s", d_origin_s + run.start_s},
                                                    {"snr_db", run.snr_db},
                                                    {"freq_hz", run.freq_hz}}))
                message_port_pub(keys::symbols, *pdu);
        }
        if (std::exchange(d_signal_present, signal_present) != signal_present)
            message_port_pub(keys::carrier, pmt::from_bool(signal_present));
    }

    using entries = std::vector<std::pair<const char*, pmt::pmt_t>>;

    static pmt::pmt_t with(pmt::pmt_t dictionary, const entries& more)
    {
        for (const auto& [key, value] : more)
            if (!pmt::is_real(value) || std::isfinite(pmt::to_double(value)))
                dictionary = pmt::dict_add(dictionary, pmt::mp(key), value);
        return dictionary;
    }

    static entries describe(const band::heard_frame& heard)
    {
        return {
            {"modulation", pmt::mp(heard.modulation)},
            {"sought_as", pmt::mp(heard.sought_as)},
            {"nominal_baud", pmt::from_double(heard.baud)},
            {"af_carrier_hz", pmt::from_double(heard.tones ? heard.tones->centre_hz() : NAN)},
            {"deviation_hz", pmt::from_double(heard.tones ? heard.tones->shift_hz() / 2 : NAN)}};
    }

    pmt::pmt_t describe(const band::signal_report& report) const
    {
        const double offset_s = d_origin_s + report.when.begin_s;
        entries all{{"offset_s", pmt::from_double(offset_s)},
                    {"time_s", pmt::from_double(d_clock.utc_epoch_s() + offset_s)},
                    {"duration_s", pmt::from_double(report.when.duration_s())},
                    {"freq_hz", pmt::from_double(report.freq_hz)},
                    {"bandwidth_hz", pmt::from_double(report.bandwidth_hz)},
                    {"snr_db", pmt::from_double(report.snr_db)},
                    {"frames", pmt::from_long(static_cast<long>(report.frames))},
                    {"baud", pmt::from_double(report.baud ? report.baud : NAN)}};
        if (!report.modulation.empty())
            all.push_back({"modulation", pmt::mp(report.modulation)});
        if (report.example)
            all.push_back({"mode", pmt::mp(report.example->mode)});
        if (report.example && !report.example->frame.framing.empty())
            all.push_back({"framing", pmt::mp(report.example->frame.framing)});
        if (report.was_passed_over)
            all.push_back({"passed_over", pmt::PMT_T});
        if (!report.text.empty()) { // as bytes, since a symbol is never freed
            const std::vector<uint8_t> text(report.text.begin(), report.text.end());
            all.push_back({"text", pmt::init_u8vector(text.size(), text)});
            all.push_back({"words_per_minute", pmt::from_double(report.words_per_minute)});
        }
        return with(pmt::make_dict(), all);
    }

    bool has_listener(const pmt::pmt_t& port) { return !pmt::is_null(message_subscribers(port)); }

    band::settings d_settings;
    stream_clock d_clock;
    std::optional<band::receiver> d_receiver;
    double d_origin_s = 0; // where in the stream the present receiver's time 0 lies
    std::atomic<bool> d_repairs = true;
    bool d_signal_present = false;
    double d_next_warning_s = 0;
    std::vector<dsp::sample> d_cleaned, d_widened;
    mutable std::mutex d_meter_mutex;
    band::level_meter d_meter;
};

} // namespace

band_receiver::sptr band_receiver::make(double sample_rate_hz, bool is_iq,
                                        const std::vector<mode>& modes, bool is_blind,
                                        double search_hz, int most_signals)
{
    dsp::require(sample_rate_hz >= lowest_rate_hz && sample_rate_hz <= highest_rate_hz,
                 "the sample rate must be from 100 S/s to 250 MS/s");
    dsp::require(search_hz >= 0, "the search range must not be negative");
    dsp::require(most_signals >= 1 && most_signals <= highest_signal_limit,
                 "most_signals must be from 1 to " + std::to_string(highest_signal_limit));
    band::settings wanted{sample_rate_hz, is_iq,     {},
                          is_blind,       search_hz, static_cast<size_t>(most_signals)};
    for (const mode& one : modes)
        (one.is_guess ? wanted.guesses : wanted.told).push_back(waveform_of(one));
    return gnuradio::make_block_sptr<band_receiver_impl>(std::move(wanted));
}

} // namespace gr::skystation
