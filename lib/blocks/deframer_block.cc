// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/deframer_block.h"

#include "blocks/tags.h"

namespace gr::skystation {
namespace {

constexpr int most_repair_patterns = 1024;
const pmt::pmt_t soft_frames_port = pmt::mp("soft_frames");

// These are looked up once, since a fast link has a frame every few microseconds.
const struct {
    pmt::pmt_t mode = pmt::mp("mode"), framing = pmt::mp("framing"), options = pmt::mp("options"),
               check = pmt::mp("check"), repaired_bits = pmt::mp("repaired_bits"),
               offset_s = pmt::mp("offset_s"), duration_s = pmt::mp("duration_s"),
               baud = pmt::mp("baud"), time_s = pmt::mp("time_s"), snr_db = pmt::mp("snr_db"),
               freq_hz = pmt::mp("freq_hz");
} key;

//! The end of a frame's metadata, which all whole frames with this check share.
pmt::pmt_t check_metadata(framing::check checked, size_t repaired_bits)
{
    const auto make = [](framing::check how, size_t bits) {
        return pmt::acons(key.repaired_bits, pmt::from_long(static_cast<long>(bits)),
                          pmt::acons(key.check,
                                     pmt::mp(framing::check_names[static_cast<int>(how)]),
                                     pmt::make_dict()));
    };
    static const pmt::pmt_t clean = make(framing::check::clean, 0);
    return checked == framing::check::clean ? clean : make(checked, repaired_bits);
}

//! Adds to `about` when and how a frame was heard.
pmt::pmt_t with_reception(pmt::pmt_t about, const framing::frame& frame, const std::string& mode,
                          bool knows_time, double epoch_s)
{
    const auto add_number = [&](const pmt::pmt_t& name, double value) {
        if (std::isfinite(value))
            about = pmt::acons(name, pmt::from_double(value), about);
    };
    if (const std::string& name = frame.mode.empty() ? mode : frame.mode; !name.empty())
        about = pmt::acons(key.mode, pmt::mp(name), about);
    if (knows_time) {
        add_number(key.offset_s, frame.start_s);
        add_number(key.duration_s, frame.end_s - frame.start_s);
        add_number(key.baud, frame.baud);
    }
    if (!frame.framing.empty())
        about = pmt::acons(key.framing, pmt::mp(frame.framing), about);
    if (!frame.options.empty()) {
        pmt::pmt_t options = pmt::make_dict();
        for (const auto& [name, value] : frame.options)
            options = pmt::acons(pmt::mp(name), pmt::mp(value), options);
        about = pmt::acons(key.options, options, about);
    }
    add_number(key.time_s, epoch_s + frame.start_s);
    add_number(key.snr_db, frame.snr_db);
    add_number(key.freq_hz, frame.freq_hz);
    return about;
}

} // namespace

deframer_block::deframer_block(framing::finder_factory make_finder, double baud,
                               const std::string& mode)
    : d_mode(mode),
      d_deframer(std::move(make_finder)),
      d_knows_time(baud > 0),
      d_untagged_bit_s(baud > 0 ? 1 / baud : 1)
{
    dsp::require(baud >= 0 && std::isfinite(baud), "the baud rate must be 0 or more");

    // GNU Radio looks for the port of each message in a list, from the last one registered.
    message_port_register_out(soft_frames_port);
    message_port_register_out(keys::frames);
}

bool deframer_block::start()
{
    const thread::scoped_lock lock(d_setlock);
    d_deframer.on_soft_frames(nullptr);
    if (!pmt::is_null(message_subscribers(soft_frames_port)))
        d_deframer.on_soft_frames([this](const framing::soft_frame& soft) {
            message_port_pub(soft_frames_port,
                             soft_frame_pdu(soft, d_mode, d_knows_time, d_epoch_s));
        });
    return true;
}

void deframer_block::allow_repair(int patterns)
{
    dsp::require(patterns >= 0 && patterns <= most_repair_patterns,
                 "repair_patterns must be from 0 to " + std::to_string(most_repair_patterns));
    const thread::scoped_lock lock(d_setlock);
    d_deframer.set_repair_patterns(patterns);
}

int deframer_block::work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&)
{
    const thread::scoped_lock lock(d_setlock);
    if (input_signature()->sizeof_stream_item(0) == sizeof(uint8_t)) {
        d_deframer.push(static_cast<const uint8_t*>(inputs[0]), count, d_untagged_bit_s, d_frames);
        publish();
        return count;
    }
    const auto* bits = static_cast<const float*>(inputs[0]);
    size_t done = 0;
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, 0, count, soft_run_tag::key);
    for (const tag_t& tag : tags) {
        const size_t at = tag.offset - nitems_read(0);
        take(bits, done, at);
        done = at;
        d_open = soft_run_tag::read(tag.value);
    }
    take(bits, done, count);
    return count;
}

bool deframer_block::stop()
{
    const thread::scoped_lock lock(d_setlock);
    d_deframer.flush(d_frames);
    publish();
    return true;
}

//! Completes the open run with the bits from `begin` to `end`; any left over have no tag.
void deframer_block::take(const float* bits, size_t begin, size_t end)
{
    if (d_open) {
        auto& gathered = d_open->run.bits;
        const size_t count = std::min(end - begin, d_open->bit_count - gathered.size());
        gathered.insert(gathered.end(), bits + begin, bits + begin + count);
        begin += count;
        if (gathered.size() == d_open->bit_count) {
            d_knows_time = true;
            d_epoch_s = d_open->epoch_s;
            d_deframer.push(d_open->run, d_frames);
            d_open.reset();
        }
    }
    if (begin < end) {
        dsp::soft_run run;
        run.bits.assign(bits + begin, bits + end);
        run.bit_s = d_untagged_bit_s;
        run.start_s = (nitems_read(0) + begin) * run.bit_s;
        run.snr_db = run.freq_hz = NAN;
        d_deframer.push(run, d_frames);
    }
    publish();
}

void deframer_block::publish()
{
    for (const framing::frame& frame : d_frames)
        message_port_pub(keys::frames, frame_pdu(frame, d_mode, d_knows_time, d_epoch_s));
    d_frames.clear();
}

pmt::pmt_t soft_frame_pdu(const framing::soft_frame& soft, const std::string& mode, bool knows_time,
                          double epoch_s)
{
    pmt::pmt_t about = with_reception(pmt::make_dict(), soft.heard, mode, knows_time, epoch_s);
    about =
        pmt::acons(pmt::mp("first_symbol"), pmt::from_long(static_cast<long>(soft.first)), about);
    about = pmt::acons(pmt::mp("outcome"),
                       pmt::mp(framing::outcome_names[static_cast<int>(soft.result)]), about);
    return pmt::cons(about, pmt::init_f32vector(soft.symbols.size(), soft.symbols));
}

pmt::pmt_t frame_pdu(const framing::frame& frame, const std::string& mode, bool knows_time,
                     double epoch_s)
{
    return pmt::cons(with_reception(check_metadata(frame.checked, frame.repaired_bits), frame, mode,
                                    knows_time, epoch_s),
                     pmt::init_u8vector(frame.data.size(), frame.data));
}

} // namespace gr::skystation
