// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/receiver.h"
#include "blocks/deframer_block.h"
#include "blocks/demodulator_block.h"
#include "blocks/sample_input.h"
#include "blocks/soft_bits_pdu.h"
#include "blocks/sstv_pdu.h"
#include "blocks/stream_end.h"
#include "blocks/tags.h"
#include "framing/failure_filter.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/band_receiver.h>

namespace gr::skystation {
namespace {

constexpr size_t most_per_call = 1 << 16; // each call wakes the source, which may be in Python
constexpr double buffered_s = 0.02, most_buffered = 1 << 19;
constexpr double lowest_rate_hz = 100, highest_rate_hz = 250e6;
constexpr int highest_signal_limit = 512;
constexpr unsigned most_threads = 8;
constexpr double warning_interval_s = 60, live_within_s = 5;
constexpr double progress_interval_s = 0.25;

const pmt::pmt_t signals_port = pmt::mp("signals"), soft_frames_port = pmt::mp("soft_frames"),
                 failures_port = pmt::mp("failures"), soft_bits_port = pmt::mp("soft_bits");

//! Throws the first refusal if nothing is left to listen for.
std::vector<transmitter> those_carried(const std::vector<transmitter>& modes,
                                       const band::settings& wanted)
{
    std::vector<transmitter> carried;
    std::string refusal;
    for (const transmitter& one : modes) {
        try {
            band::told_decoder({band::mode(one)}, wanted);
            carried.push_back(one);
        } catch (const std::invalid_argument& error) {
            refusal = refusal.empty() ? one.name + ": " + error.what() : refusal;
        }
    }
    dsp::require(wanted.is_blind || !carried.empty(), modes.empty() ? "it needs a mode" : refusal);
    return carried;
}

class band_receiver_impl : public band_receiver {
public:
    explicit band_receiver_impl(band::settings wanted)
        : block("band_receiver",
                io_signature::make(wanted.antennas, wanted.antennas,
                                   wanted.is_iq ? sizeof(gr_complex) : sizeof(float)),
                io_signature::make(0, 0, 0)),
          d_settings(std::move(wanted)),
          d_clock(d_settings.sample_rate_hz),
          d_governor(d_settings.most_signals)
    {
        for (const pmt::pmt_t& port : {keys::frames, soft_frames_port, failures_port, signals_port,
                                       sstv_port, soft_bits_port, keys::carrier, keys::symbols})
            message_port_register_out(port);
        // This sizes the input's buffer. With a small one, a fast source and we would take turns.
        set_output_multiple(static_cast<int>(
            std::clamp(buffered_s * d_settings.sample_rate_hz, 1.0, most_buffered)));
    }

    std::vector<std::string> mode_names() const override
    {
        std::vector<std::string> names;
        for (const transmitter& one : d_settings.told)
            names.push_back(one.name);
        return names;
    }

    void set_live(bool is_live) override { d_is_live = is_live; }
    void set_repair(bool repair) override { d_repairs = repair; }

    levels input_levels() const override
    {
        const std::lock_guard lock(d_meter_mutex);
        return {d_meter.rms(), d_meter.peak(), d_meter.clipped_share()};
    }

    bool start() override
    {
        set_output_multiple(1);
        d_reported_s = -INFINITY;
        report_progress(0);
        return true;
    }

    bool stop() override
    {
        if (std::isfinite(d_reported_s))
            report_progress(INFINITY);
        return true;
    }

    //! A sink whose input is empty and done is not called again, so one sample is held back.
    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), samples_before_end() ? 1 : 2);
    }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        const int common = *std::min_element(available.begin(), available.end());
        const bool is_last = samples_before_end() == 1;
        if (common == 1 && !is_last)
            return 0;
        size_t count = is_last ? 1 : std::min<size_t>(common - 1, most_per_call);
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count, keys::rx_time);
        count = d_clock.obey(tags, nitems_read(0), count, [&] { finish(); });

        const auto started = std::chrono::steady_clock::now();
        receive(inputs, count);
        govern(count, std::chrono::steady_clock::now() - started);
        if (is_last)
            finish();
        report_progress(is_last ? INFINITY : stream_s());
        consume_each(static_cast<int>(count));
        return 0;
    }

private:
    //! It is known once an input has ended.
    std::optional<int> samples_before_end() const
    {
        std::optional<int> least;
        for (int port = 0; port < d_settings.antennas; ++port)
            if (const auto left = items_before_end(*this, port))
                least = std::min<int>(*left, least.value_or(*left));
        return least;
    }

    double stream_s() { return nitems_read(0) / d_settings.sample_rate_hz; }

    void receive(const gr_vector_const_void_star& inputs, size_t count)
    {
        if (!d_receiver) {
            d_receiver.emplace(d_settings);
            d_origin_s = stream_s();
            const std::chrono::duration<double> now =
                std::chrono::system_clock::now().time_since_epoch();
            d_is_live = d_is_live ||
                        std::abs(d_clock.utc_epoch_s() + d_origin_s - now.count()) < live_within_s;
        }
        const dsp::sample* antennas[2] = {};
        for (size_t n = 0; n < inputs.size(); ++n) {
            const float* values =
                without_damage(static_cast<const float*>(inputs[n]),
                               d_settings.is_iq ? 2 * count : count, d_cleaned[n]);
            if (!d_settings.is_iq)
                d_widened[n].assign(values, values + count);
            antennas[n] = d_settings.is_iq ? reinterpret_cast<const dsp::sample*>(values)
                                           : d_widened[n].data();
        }
        {
            const std::lock_guard lock(d_meter_mutex);
            d_meter.measure(antennas[0], count);
        }

        band::results found;
        d_receiver->set_deframing({d_repairs ? framing::default_repair_patterns : 0,
                                   has_listener(soft_frames_port), has_listener(failures_port),
                                   has_listener(soft_bits_port)});
        d_receiver->set_effort(d_governor.allowed());
        const size_t passed_over = d_receiver->passed_over();
        d_receiver->push(antennas, count, found);
        if (d_receiver->passed_over() > passed_over && is_due(d_limit_warning_s))
            d_logger->warn("at {:.1f} s there are more signals than the {} that can be received at "
                           "once, or wider ones; the likeliest are kept. Narrow the search.",
                           stream_s(), d_governor.allowed().most_signals);
        if (d_receiver->is_clipped() && is_due(d_clipping_warning_s))
            d_logger->warn("at {:.1f} s the input is clipped, which makes ghosts of strong signals "
                           "and hides weak ones; lower the gain",
                           stream_s());
        publish(found, d_receiver->signal_present());
    }

    void govern(size_t count, std::chrono::duration<double> busy)
    {
        if (!d_is_live)
            return;
        const band::effort before = d_governor.allowed();
        d_governor.note(count / d_settings.sample_rate_hz, busy.count(),
                        d_receiver->decoded_signals());
        const band::effort& now = d_governor.allowed();
        if (before.may_guess && !now.may_guess)
            d_logger->warn("the computer cannot keep up, so the receiver now tries only the modes "
                           "that it is sure of; lower the sample rate or narrow the search");
        else if (now.most_signals < before.most_signals)
            d_logger->warn("the computer still cannot keep up, so only {} signals are now decoded "
                           "besides the named modes",
                           now.most_signals);
    }

    //! Whether a warning that was last given at this time may be given again now.
    bool is_due(double& warned_s)
    {
        const bool is_over = stream_s() >= warned_s + warning_interval_s;
        warned_s = is_over ? stream_s() : warned_s;
        return is_over;
    }

    //! A combiner must know how far a station has come, even while that hears nothing.
    void report_progress(double offset_s)
    {
        if (offset_s < d_reported_s + progress_interval_s)
            return;
        d_reported_s = offset_s;
        message_port_pub(soft_bits_port, soft_bits_pdu::progress(offset_s, d_clock.utc_epoch_s()));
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

    void publish(band::results& found, bool signal_present)
    {
        for (band::heard_frame& heard : found.frames) {
            heard.frame.start_s += d_origin_s;
            heard.frame.end_s += d_origin_s;
            d_failures.note(heard.frame);
            const pmt::pmt_t pdu =
                frame_pdu(heard.frame, heard.sender.name, true, d_clock.utc_epoch_s());
            message_port_pub(keys::frames,
                             pmt::cons(with(pmt::car(pdu), describe(heard)), pmt::cdr(pdu)));
        }
        for (auto& [sender, soft] : found.soft_frames) {
            const bool has_failed = soft.result != framing::outcome::passed;
            soft.heard.start_s += d_origin_s;
            soft.heard.end_s += d_origin_s;
            message_port_pub(soft_frames_port,
                             soft_frame_pdu(soft, sender.name, true, d_clock.utc_epoch_s()));
            if (has_failed && has_listener(failures_port))
                d_failures.add(sender.name, std::move(soft));
        }
        for (const auto& [mode, soft] : d_failures.take(d_receiver ? stream_s() : INFINITY))
            message_port_pub(failures_port, failure_pdu(soft, mode));
        for (const sstv::passage& heard : found.passages)
            message_port_pub(sstv_port, sstv_pdu(heard, d_origin_s, d_clock.utc_epoch_s()));
        for (const band::signal_report& report : found.signals)
            message_port_pub(signals_port, describe(report));
        for (size_t n = 0; n < found.constellations.size() && has_listener(keys::symbols); ++n) {
            found.constellations[n].start_s += d_origin_s;
            if (const auto pdu = constellation_pdu(found.constellations[n]))
                message_port_pub(keys::symbols, *pdu);
        }
        for (const band::soft_bits& heard : found.soft_runs)
            message_port_pub(soft_bits_port,
                             soft_bits_pdu::write(heard, d_origin_s, d_clock.utc_epoch_s()));
        if (std::exchange(d_signal_present, signal_present) != signal_present)
            message_port_pub(keys::carrier, pmt::from_bool(signal_present));
    }

    pmt::pmt_t failure_pdu(const framing::soft_frame& soft, const std::string& mode) const
    {
        fec::llrs symbols(soft.symbols.begin() + soft.first, soft.symbols.end());
        symbols.resize((symbols.size() + 7) / 8 * 8);
        const fec::bytes raw = fec::pack(symbols);
        const pmt::pmt_t about = pmt::car(soft_frame_pdu(soft, mode, true, d_clock.utc_epoch_s()));
        return pmt::cons(with(about, {{"raw_bits", pmt::init_u8vector(raw.size(), raw)}}),
                         pmt::init_u8vector(soft.damaged.size(), soft.damaged));
    }

    using entries = std::vector<std::pair<const char*, pmt::pmt_t>>;

    static pmt::pmt_t with(pmt::pmt_t dictionary, const entries& more)
    {
        for (const auto& [key, value] : more)
            if (!pmt::is_real(value) || std::isfinite(pmt::to_double(value)))
                dictionary = pmt::dict_add(dictionary, pmt::mp(key), value);
        return dictionary;
    }

    //! Only a modem that makes the frames itself has any, and they are what it found.
    static pmt::pmt_t settings_of(const transmitter& sender)
    {
        if (!sender.framing.empty() || sender.options.empty())
            return pmt::from_double(NAN);
        pmt::pmt_t settings = pmt::make_dict();
        for (const auto& [key, value] : sender.options)
            settings = pmt::dict_add(settings, pmt::mp(key), pmt::mp(value));
        return settings;
    }

    static entries describe(const band::heard_frame& heard)
    {
        const transmitter& sender = heard.sender;
        return {
            {"settings", settings_of(sender)},
            {"modulation", pmt::mp(sender.modulation)},
            {"sought_as", pmt::mp(heard.sought_as)},
            {"nominal_baud", pmt::from_double(sender.baud)},
            {"af_carrier_hz", pmt::from_double(sender.af_carrier_hz ? sender.af_carrier_hz : NAN)},
            {"deviation_hz", pmt::from_double(sender.deviation_hz ? sender.deviation_hz : NAN)}};
    }

    pmt::pmt_t describe(const band::signal_report& report) const
    {
        const double offset_s = d_origin_s + report.when.begin_s;
        entries all{{"offset_s", pmt::from_double(offset_s)},
                    {"time_s", pmt::from_double(d_clock.utc_epoch_s() + offset_s)},
                    {"duration_s", pmt::from_double(report.when.duration_s())},
                    {"freq_hz", pmt::from_double(report.band.centre_hz())},
                    {"bandwidth_hz", pmt::from_double(report.band.width_hz())},
                    {"snr_db", pmt::from_double(report.snr_db)},
                    {"settings", settings_of(report.sender)},
                    {"frames", pmt::from_long(static_cast<long>(report.frames))},
                    {"baud", pmt::from_double(report.baud ? report.baud : NAN)}};
        if (!report.modulation.empty())
            all.push_back({"modulation", pmt::mp(report.modulation)});
        if (!report.sender.name.empty())
            all.push_back({"mode", pmt::mp(report.sender.name)});
        if (!report.sender.framing.empty())
            all.push_back({"framing", pmt::mp(report.sender.framing)});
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
    band::governor d_governor;
    framing::failure_filter d_failures;
    std::atomic<bool> d_repairs = true, d_is_live = false;
    bool d_signal_present = false;
    double d_reported_s = -INFINITY;
    double d_limit_warning_s = -INFINITY, d_clipping_warning_s = -INFINITY;
    std::array<std::vector<dsp::sample>, 2> d_cleaned, d_widened;
    mutable std::mutex d_meter_mutex;
    band::level_meter d_meter;
};

} // namespace

transmitter band_receiver::parse_mode(const std::string& name) { return modems::parse(name); }

band_receiver::sptr band_receiver::make(double sample_rate_hz, bool is_iq,
                                        const std::vector<transmitter>& modes, bool is_blind,
                                        double search_hz, int most_signals, int antennas)
{
    dsp::require(sample_rate_hz >= lowest_rate_hz && sample_rate_hz <= highest_rate_hz,
                 "the sample rate must be from 100 S/s to 250 MS/s");
    dsp::require(search_hz >= 0, "the search range must not be negative");
    dsp::require(most_signals >= 1 && most_signals <= highest_signal_limit,
                 "most_signals must be from 1 to " + std::to_string(highest_signal_limit));
    dsp::require(antennas == 1 || antennas == 2, "there can be one antenna or two");
    band::settings wanted{sample_rate_hz,
                          is_iq,
                          {},
                          is_blind,
                          search_hz,
                          static_cast<size_t>(most_signals),
                          antennas,
                          std::clamp(std::thread::hardware_concurrency(), 1u, most_threads)};
    std::vector<transmitter> sought = modes;
    // Fox's data lies under a voice, where no clock shows, so audio is always searched for it.
    if (is_blind && !is_iq)
        sought.push_back(modems::parse("fsk200-fox-duv"));
    wanted.told = those_carried(sought, wanted);
    return gnuradio::make_block_sptr<band_receiver_impl>(std::move(wanted));
}

} // namespace gr::skystation
