// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/demodulator_block.h"

#include "blocks/soft_run_tag.h"
#include "blocks/stream_end.h"
#include "blocks/tags.h"

namespace gr::skystation {
namespace {

constexpr size_t most_per_call = 16384; // stays in the cache

} // namespace

demodulator_block::demodulator_block(double sample_rate_hz, bool is_iq, factory make)
    : d_sample_rate_hz(sample_rate_hz),
      d_clock(sample_rate_hz),
      d_is_iq(is_iq),
      d_factory(std::move(make)),
      d_demodulator(d_factory())
{
    set_tag_propagation_policy(TPP_DONT);
    message_port_register_out(keys::carrier);
    message_port_register_out(keys::symbols);
}

io_signature::sptr demodulator_block::inputs_for(int antennas, bool is_iq)
{
    dsp::require(antennas == 1 || antennas == 2, "there can be one antenna or two");
    return io_signature::make(antennas, antennas, is_iq ? sizeof(gr_complex) : sizeof(float));
}

bool demodulator_block::an_input_has_ended() const
{
    return input_has_ended(*this) || (detail()->ninputs() > 1 && input_has_ended(*this, 1));
}

void demodulator_block::forecast(int, gr_vector_int& required)
{
    // Asking for nothing keeps the block alive after its input has ended.
    std::fill(required.begin(), required.end(),
              d_queue.empty() && !(d_holds_samples && an_input_has_ended()));
}

int demodulator_block::general_work(int room, gr_vector_int& available,
                                    gr_vector_const_void_star& inputs, gr_vector_void_star& outputs)
{
    const size_t common = *std::min_element(available.begin(), available.end());
    if (d_queue.empty() && common) {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, std::min(common, most_per_call), keys::rx_time);
        const size_t count =
            d_clock.obey(tags, nitems_read(0), std::min(common, most_per_call), [&] { restart(); });
        demodulate(inputs, count);
        consume_each(static_cast<int>(count));
    } else if (d_queue.empty() && an_input_has_ended()) {
        restart();
    }
    return send(static_cast<float*>(outputs[0]), room);
}

void demodulator_block::demodulate(const gr_vector_const_void_star& inputs, size_t count)
{
    std::array<const dsp::sample*, 2> antennas{};
    std::vector<dsp::soft_run> runs;
    for (size_t n = 0; n < inputs.size(); ++n) {
        const float* values = without_damage(static_cast<const float*>(inputs[n]),
                                             d_is_iq ? 2 * count : count, d_cleaned[n]);
        if (!d_is_iq && inputs.size() == 1) {
            d_demodulator->push(values, count, runs);
        } else if (!d_is_iq) {
            d_cleaned[n] = std::vector<dsp::sample>(values, values + count);
            antennas[n] = d_cleaned[n].data();
        } else {
            antennas[n] = reinterpret_cast<const dsp::sample*>(values);
        }
    }
    if (antennas[0])
        d_demodulator->push_antennas(antennas.data(), count, runs);
    d_holds_samples = true;
    queue(runs);
    announce(d_demodulator->signal_present());
}

void demodulator_block::restart()
{
    if (!std::exchange(d_holds_samples, false))
        return;
    std::vector<dsp::soft_run> runs;
    d_demodulator->flush(runs);
    queue(runs);
    announce(false);
    d_demodulator = d_factory();
    d_first_sample = nitems_read(0);
    d_interrupted.set();
    d_selector = {};
}

//! A run without bits has nothing to hang its tag on, so its neighbours take over its meaning.
void demodulator_block::queue(std::vector<dsp::soft_run>& runs)
{
    if (d_is_plain)
        d_selector.select(runs);
    for (dsp::soft_run& run : runs) {
        run.continues &= !d_interrupted.test(run.detector);
        d_interrupted.set(run.detector, run.bits.empty() && !run.continues);
        run.start_s += d_first_sample / d_sample_rate_hz;
        if (!run.symbols.empty() && !pmt::is_null(message_subscribers(keys::symbols)))
            if (const auto pdu = constellation_pdu(run))
                message_port_pub(keys::symbols, *pdu);
        if (!run.bits.empty())
            d_queue.push_back({std::move(run), d_clock.utc_epoch_s()});
        else if (!run.more_in_batch && !d_queue.empty())
            d_queue.back().run.more_in_batch = false;
    }
    if (!d_queue.empty())
        d_queue.back().run.more_in_batch = false;
}

std::optional<pmt::pmt_t> constellation_pdu(const dsp::soft_run& run)
{
    const std::vector<dsp::sample>& symbols = run.symbols;
    // A display keeps the last PDU, so leave out the silence after a burst, and stubs before it.
    const auto is_loud = [](dsp::sample symbol) { return std::norm(symbol) > 0.4f; };
    const size_t count = symbols.rend() - std::find_if(symbols.rbegin(), symbols.rend(), is_loud);
    if (4 * count <= 3 * symbols.size())
        return {};
    pmt::pmt_t metadata = pmt::make_dict();
    const std::pair<const char*, double> about[] = {{"offset_s", run.start_s},
                                                    {"snr_db", run.snr_db},
                                                    {"freq_hz", run.freq_hz},
                                                    {"phase_rad", run.phase_rad},
                                                    {"error_rad", run.phase_error_rad}};
    for (const auto& [key, value] : about)
        if (!std::isnan(value))
            metadata = pmt::dict_add(metadata, pmt::mp(key), pmt::from_double(value));
    return pmt::cons(metadata, pmt::init_c32vector(count, symbols.data()));
}

void demodulator_block::announce(bool signal_present)
{
    if (std::exchange(d_signal_present, signal_present) != signal_present)
        message_port_pub(keys::carrier, pmt::from_bool(signal_present));
}

int demodulator_block::send(float* output, size_t room)
{
    size_t made = 0;
    while (made < room && !d_queue.empty()) {
        const auto& [run, epoch_s] = d_queue.front();
        if (d_sent == 0)
            add_item_tag(0, nitems_written(0) + made, soft_run_tag::key,
                         soft_run_tag::write(run, epoch_s));
        const size_t count = std::min(room - made, run.bits.size() - d_sent);
        std::copy_n(&run.bits[d_sent], count, output + made);
        made += count;
        d_sent += count;
        if (d_sent == run.bits.size()) {
            d_queue.pop_front();
            d_sent = 0;
        }
    }
    return static_cast<int>(made);
}

} // namespace gr::skystation
