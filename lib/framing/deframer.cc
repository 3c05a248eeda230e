// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/deframer.h"

namespace gr::skystation::framing {

template <typename Call>
void deframer::run_finder(int detector, Call call)
{
    std::unique_ptr<finder>& own = d_finders[detector];
    if (!own)
        own = d_make_finder();
    const size_t earlier = d_found.list.size();
    call(*own);
    for (size_t n = earlier; n < d_found.list.size(); ++n)
        d_found.list[n].detector = detector;
}

void deframer::push(const dsp::soft_run& run, std::vector<frame>& frames)
{
    run_finder(run.detector, [&](finder& own) { own.push(run, d_found); });
    d_now_s = std::max(d_now_s, run.start_s + run.bits.size() * run.bit_s);
    if (!run.more_in_batch)
        end_batch(frames);
}

void deframer::push(const uint8_t* bits, size_t count, double bit_s, std::vector<frame>& frames)
{
    run_finder(0, [&](finder& own) { own.push(bits, count, bit_s, d_found); });
    d_now_s += count * bit_s;
    end_batch(frames);
}

void deframer::flush(std::vector<frame>& frames)
{
    for (const auto& entry : d_finders)
        run_finder(entry.first, [&](finder& own) { own.flush(d_found); });
    end_batch(frames);
}

void deframer::end_batch(std::vector<frame>& frames)
{
    const auto is_ready = [&](const finding& found) {
        const double middle_s = (found.heard.start_s + found.heard.end_s) / 2;
        return !d_arbiter.may_lose(found) ||
               std::none_of(d_finders.begin(), d_finders.end(), [&](const auto& entry) {
                   return entry.second->is_reading(middle_s, d_now_s);
               });
    };
    std::vector<finding>& list = d_found.list;
    std::vector<finding> waiting;
    if (!std::all_of(list.begin(), list.end(), is_ready)) {
        const auto first_waiting = std::stable_partition(list.begin(), list.end(), is_ready);
        std::move(first_waiting, list.end(), std::back_inserter(waiting));
        list.erase(first_waiting, list.end());
    }
    d_arbiter.settle(list, d_repair_patterns);
    for (finding& found : list) {
        if (d_receive_soft && found.rules &&
            !(d_only_failures && found.result == outcome::passed)) {
            soft_frame soft = found;
            soft.calibrate();
            d_receive_soft(std::move(soft));
        }
        if (found.result == outcome::passed)
            frames.push_back(std::move(found.heard));
    }
    list.assign(std::make_move_iterator(waiting.begin()), std::make_move_iterator(waiting.end()));
}

void deframer::on_soft_frames(std::function<void(soft_frame)> receive, bool only_failures)
{
    d_only_failures = only_failures;
    d_receive_soft = std::move(receive);
    d_found.wants_symbols = static_cast<bool>(d_receive_soft);
}

std::optional<frame> deframer::check(const soft_frame& soft) const
{
    std::optional<finding> found = soft.rules->check(soft, d_repair_patterns);
    if (!found || !d_arbiter.vouches_for(*found))
        return std::nullopt;
    return std::move(found->heard);
}

} // namespace gr::skystation::framing
