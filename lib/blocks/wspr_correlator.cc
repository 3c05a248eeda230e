// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tags.h"
#include "blocks/wspr_slot_block.h"
#include "wspr/correlator.h"

#include <gnuradio/skystation/wspr_correlator.h>

namespace gr::skystation {
namespace {

namespace correlator = wspr::correlator;

constexpr double least_held_s = 30; // less is only the edge of a slot next to the recorded one

pmt::pmt_t dictionary(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries)
{
    pmt::pmt_t all = pmt::make_dict();
    for (const auto& [key, value] : entries)
        all = pmt::dict_add(all, pmt::mp(key), value);
    return all;
}

pmt::pmt_t floats(const std::vector<float>& values)
{
    return pmt::init_f32vector(values.size(), values);
}

template <typename Function>
pmt::pmt_t tabulated(int count, Function value_at)
{
    std::vector<float> values(count);
    for (int n = 0; n < count; ++n)
        values[n] = static_cast<float>(value_at(n));
    return floats(values);
}

pmt::pmt_t described(const std::vector<correlator::candidate>& candidates)
{
    const pmt::pmt_t all = pmt::make_vector(candidates.size(), pmt::PMT_NIL);
    for (size_t n = 0; n < candidates.size(); ++n) {
        const correlator::candidate& one = candidates[n];
        pmt::vector_set(all, n,
                        dictionary({{"peak_hz", pmt::mp(one.peak_hz)},
                                    {"snr_db", pmt::mp(one.snr_db)},
                                    {"freq_hz", pmt::mp(one.freq_hz)},
                                    {"dt_s", pmt::mp(one.dt_s)},
                                    {"drift_hz", pmt::mp(one.drift_hz)},
                                    {"sync", pmt::mp(one.sync)},
                                    {"tones", floats(one.tones)},
                                    {"surface", floats(one.surface)}}));
    }
    return pmt::to_tuple(all);
}

class wspr_correlator_impl : public wspr_correlator, wspr_slot_block {
public:
    wspr_correlator_impl(double sample_rate_hz, bool is_iq, double centre_hz, double start_time_s)
        : block("wspr_correlator", input_of(is_iq), io_signature::make(0, 0, 0)),
          wspr_slot_block(sample_rate_hz, is_iq, centre_hz, start_time_s),
          d_centre_hz(centre_hz)
    {
        message_port_register_out(d_port);
    }

private:
    void take(wspr::slot_cutter::cut slot) override
    {
        const auto missing = std::count(slot.samples.begin(), slot.samples.end(), dsp::sample());
        if ((slot.samples.size() - missing) / wspr::slot_rate_hz < least_held_s)
            return;
        using namespace correlator;
        const result found = correlate(slot.samples);
        const auto middle_s = [](int row) { return (first_start + row + 2) * half_symbol_s; };
        pmt::pmt_t all = dictionary({
            {"offset_s", pmt::mp(slot.offset_s)},
            {"centre_hz", pmt::mp(d_centre_hz)},
            {"noise_db", pmt::mp(found.noise_db)},
            {"freqs_hz", tabulated(bins, freq_hz)},
            {"times_s", tabulated(spectrum_count, middle_s)},
            {"dts_s", tabulated(start_count, dt_s)},
            {"drifts_hz", tabulated(drift_count, [](int n) { return n - most_drift_hz; })},
            {"sync_bits", tabulated(wspr::symbol_count, wspr::sync_bit)},
            {"spectra", floats(found.spectra)},
            {"mean", floats(found.mean)},
            {"smoothed", floats(found.smoothed)},
            {"candidates", described(found.candidates)},
        });
        if (is_utc(slot.start_s))
            all = pmt::dict_add(all, pmt::mp("time_s"), pmt::mp(slot.start_s));
        message_port_pub(d_port, all);
    }

    const pmt::pmt_t d_port = pmt::mp("slots");
    const double d_centre_hz;
};

} // namespace

wspr_correlator::sptr wspr_correlator::make(double sample_rate_hz, bool is_iq, double centre_hz,
                                            double start_time_s)
{
    return gnuradio::make_block_sptr<wspr_correlator_impl>(sample_rate_hz, is_iq, centre_hz,
                                                           start_time_s);
}

} // namespace gr::skystation
