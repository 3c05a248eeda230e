// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modulator_block.h"

#include "blocks/tags.h"

namespace gr::skystation {
namespace {

constexpr size_t samples_per_call = 8192;

} // namespace

modulator_block::modulator_block(bool is_iq, std::unique_ptr<dsp::modulator> modulator)
    : d_is_iq(is_iq), d_modulator(std::move(modulator))
{
    set_tag_propagation_policy(TPP_DONT);
}

void modulator_block::forecast(int, gr_vector_int& required)
{
    required[0] = d_sent == d_samples.size();
}

int modulator_block::general_work(int room, gr_vector_int& available,
                                  gr_vector_const_void_star& inputs, gr_vector_void_star& outputs)
{
    if (d_sent == d_samples.size() && available[0])
        consume_each(
            static_cast<int>(modulate(static_cast<const uint8_t*>(inputs[0]), available[0])));
    return static_cast<int>(send(outputs[0], room));
}

size_t modulator_block::modulate(const uint8_t* bits, size_t available)
{
    size_t count = std::min(available, d_bits_per_call);
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, 0, count);
    for (tag_t& tag : tags) {
        if (tag.offset > nitems_read(0)) {
            count = tag.offset - nitems_read(0);
            break;
        }
        if (tag.key == keys::packet_len) {
            d_bits_left =
                static_cast<size_t>(std::clamp(to_number(tag.value).value_or(0), 0.0, 1e18));
            tag.key = keys::tx_sob;
            tag.value = pmt::PMT_T;
        }
        d_opening_tags.push_back(tag);
    }

    d_ends_burst = d_bits_left && d_bits_left <= count;
    count = d_ends_burst ? d_bits_left : count;
    d_bits_left -= std::min(d_bits_left, count);
    d_samples.clear();
    d_sent = 0;
    d_modulator->push(bits, count, d_samples);
    // A bit may be 2 samples or 20,000; take as many at a time as fill about one buffer.
    if (count == d_bits_per_call && d_samples.size() < samples_per_call / 2)
        d_bits_per_call = std::min(2 * d_bits_per_call, samples_per_call);
    if (d_ends_burst)
        d_modulator->finish(d_samples);
    return count;
}

size_t modulator_block::send(void* output, size_t room)
{
    const size_t count = std::min(room, d_samples.size() - d_sent);
    if (!count)
        return 0;
    const dsp::sample* samples = &d_samples[d_sent];
    if (d_is_iq)
        std::copy_n(samples, count, static_cast<dsp::sample*>(output));
    else
        std::transform(samples, samples + count, static_cast<float*>(output),
                       [](dsp::sample value) { return value.real(); });
    for (const tag_t& tag : std::exchange(d_opening_tags, {}))
        add_item_tag(0, nitems_written(0), tag.key, tag.value);
    d_sent += count;
    if (d_ends_burst && d_sent == d_samples.size())
        add_item_tag(0, nitems_written(0) + count - 1, keys::tx_eob, pmt::PMT_T);
    return count;
}

} // namespace gr::skystation
