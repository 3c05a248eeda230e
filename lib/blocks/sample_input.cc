// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/sample_input.h"

#include "blocks/tags.h"
#include "dsp/vectorised.h"

namespace gr::skystation {
namespace {

constexpr float largest_value = 1e10f; // anything above is damage, and its powers would overflow
constexpr double least_jump_s = 20e-6; // time stamps are often rounded to microseconds

bool is_sane(float value) { return std::abs(value) < largest_value; }

SKYSTATION_VECTORISED
bool all_sane(const float* values, size_t count)
{
    int insane = 0;
    for (size_t n = 0; n < count; ++n)
        insane |= !is_sane(values[n]);
    return !insane;
}

} // namespace

const float* without_damage(const float* values, size_t count, std::vector<dsp::sample>& cleaned)
{
    if (all_sane(values, count))
        return values;
    cleaned.resize((count + 1) / 2);
    auto* copy = reinterpret_cast<float*>(cleaned.data());
    std::replace_copy_if(values, values + count, copy, std::not_fn(is_sane), 0.0f);
    return copy;
}

size_t stream_clock::obey(const std::vector<tag_t>& tags, uint64_t first, size_t count,
                          const std::function<void()>& before_jump)
{
    for (const tag_t& tag : tags) {
        if (tag.offset > first)
            return tag.offset - first;
        if (const auto time_s = to_seconds(tag.value)) {
            const double epoch_s = *time_s - tag.offset / d_sample_rate_hz;
            if (std::abs(epoch_s - d_epoch_s) > least_jump_s + 1 / d_sample_rate_hz)
                before_jump();
            d_epoch_s = epoch_s;
        }
    }
    return count;
}

double stream_clock::utc_epoch_s() const { return is_utc(d_epoch_s) ? d_epoch_s : NAN; }

} // namespace gr::skystation
