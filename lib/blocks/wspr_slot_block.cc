// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/wspr_slot_block.h"

#include "blocks/stream_end.h"
#include "blocks/tags.h"

namespace gr::skystation {
namespace {

constexpr size_t most_per_call = 1 << 16; // each call wakes the source, which may be in Python
constexpr double least_jump_s = 1e-3;
constexpr double most_clock_error_s = 1; // a sound card gains this much in a few hours
constexpr double latest_time_s = 1e11;
constexpr double most_rate_error = 1e-3; // a sixth of a symbol by the end of a transmission

} // namespace

wspr_slot_block::wspr_slot_block(double sample_rate_hz, bool is_iq, double centre_hz,
                                 double start_time_s)
    : d_sample_rate_hz(sample_rate_hz),
      d_front_end(sample_rate_hz, is_iq, centre_hz),
      d_epoch_s(start_time_s),
      d_follows_clock(std::isnan(start_time_s))
{
    dsp::require(d_follows_clock || (start_time_s >= 0 && start_time_s < latest_time_s),
                 "the start must be a Unix time, 0 or NaN");
}

io_signature::sptr wspr_slot_block::input_of(bool is_iq)
{
    return io_signature::make(1, 1, is_iq ? sizeof(gr_complex) : sizeof(float));
}

//! A sink whose input is empty and done is not called again, so one sample is held back.
void wspr_slot_block::forecast(int, gr_vector_int& required)
{
    required[0] = items_before_end(*this) ? 1 : 2;
}

int wspr_slot_block::general_work(int, gr_vector_int& available, gr_vector_const_void_star& inputs,
                                  gr_vector_void_star&)
{
    const bool is_last = items_before_end(*this) == 1;
    if (available[0] == 1 && !is_last)
        return 0;
    if (std::isnan(d_epoch_s))
        d_epoch_s = now_s() - available[0] / d_sample_rate_hz;
    const size_t count =
        obey_time_tags(is_last ? 1 : std::min<size_t>(available[0] - 1, most_per_call));
    check_rate_tags(count);
    d_front_end.push(static_cast<const float*>(inputs[0]), count, d_narrow);
    cut(is_last);
    if (is_last)
        finish();
    consume_each(static_cast<int>(count));
    return 0;
}

//! Returns how many samples there are before the next `rx_time` tag.
size_t wspr_slot_block::obey_time_tags(size_t available)
{
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, 0, available, keys::rx_time);
    for (const tag_t& tag : tags) {
        if (tag.offset > nitems_read(0))
            return tag.offset - nitems_read(0);
        const auto time_s = to_seconds(tag.value);
        if (!time_s || std::abs(*time_s) > latest_time_s)
            continue;
        double epoch_s = *time_s - tag.offset / d_sample_rate_hz;
        if (!is_utc(*time_s)) {
            d_device_zero_s = d_device_zero_s.value_or(d_epoch_s - epoch_s);
            epoch_s += *d_device_zero_s;
        }
        d_follows_clock &= !is_utc(*time_s);
        if (std::abs(epoch_s - d_epoch_s) > least_jump_s + 1 / d_sample_rate_hz)
            d_epoch_s = epoch_s;
    }
    return available;
}

//! At another rate than the one that was given, nothing would be found, and nobody would know why.
void wspr_slot_block::check_rate_tags(size_t count)
{
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, 0, count, keys::rx_rate);
    for (const tag_t& tag : tags)
        if (const auto rate_hz = to_number(tag.value);
            rate_hz && std::abs(*rate_hz / d_sample_rate_hz - 1) > most_rate_error)
            d_logger->error("the input has {:g} samples a second; set the sample rate to that",
                            *rate_hz);
}

void wspr_slot_block::cut(bool is_last)
{
    std::vector<wspr::slot_cutter::cut> slots;
    if (is_last)
        d_front_end.flush(d_narrow);
    d_cutter.push(d_narrow, d_epoch_s, slots);
    d_narrow.clear();
    if (is_last)
        d_cutter.flush(slots);
    if (d_follows_clock && !slots.empty() && nitems_read(0) > wspr::slot_s * d_sample_rate_hz)
        catch_up_with_clock();
    for (auto& slot : slots)
        take(std::move(slot));
}

//! Done between transmissions. A stream far ahead of the clock is a file, and is left alone.
void wspr_slot_block::catch_up_with_clock()
{
    const double error_s = now_s() - (d_epoch_s + nitems_read(0) / d_sample_rate_hz);
    if (std::abs(error_s) < most_clock_error_s || error_s < -wspr::lead_s)
        return;
    d_epoch_s += error_s;
    if (d_device_zero_s)
        *d_device_zero_s += error_s;
}

} // namespace gr::skystation
