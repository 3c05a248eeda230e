// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/results.h"

#include <pmt/pmt.h>

//! The PDUs of the Band Receiver's `soft_bits` port. They hold only plain values, so that they can
//! be stored or sent to another computer.
namespace gr::skystation::soft_bits_pdu {

//! The entries of the `run` vector. One vector costs far less than a key for each.
enum entry {
    stream,
    detector,
    continues,
    more_in_batch,
    is_last,
    bit_s,
    baud,
    snr_db,
    freq_hz,
    turn_0,
    turn_1
};

inline const pmt::pmt_t offset_key = pmt::mp("offset_s"), time_key = pmt::mp("time_s"),
                        run_key = pmt::mp("run"), sender_key = pmt::mp("sender"),
                        trace_key = pmt::mp("crossings");

//! It has no bits, and says how far the receiver has come. Infinity is the end of its stream.
inline pmt::pmt_t progress(double offset_s, double epoch_s)
{
    pmt::pmt_t about = pmt::acons(offset_key, pmt::from_double(offset_s), pmt::make_dict());
    if (std::isfinite(epoch_s + offset_s))
        about = pmt::acons(time_key, pmt::from_double(epoch_s + offset_s), about);
    return pmt::cons(about, pmt::make_f32vector(0, 0));
}

inline pmt::pmt_t write(const band::soft_bits& heard, double origin_s, double epoch_s)
{
    const auto& [id, sender, run, has_ended] = heard;
    const std::vector<double> numbers{double(id),
                                      double(run.detector),
                                      double(run.continues),
                                      double(run.more_in_batch),
                                      double(has_ended),
                                      run.bit_s,
                                      sender.baud,
                                      run.snr_db,
                                      run.freq_hz,
                                      run.trace.turns[0],
                                      run.trace.turns[1]};
    pmt::pmt_t words = pmt::make_vector(3 + 2 * sender.options.size(), pmt::mp(sender.name));
    size_t count = 1;
    pmt::vector_set(words, count++, pmt::mp(sender.modulation));
    pmt::vector_set(words, count++, pmt::mp(sender.framing));
    for (const auto& [key, value] : sender.options) {
        pmt::vector_set(words, count++, pmt::mp(key));
        pmt::vector_set(words, count++, pmt::mp(value));
    }
    pmt::pmt_t about = pmt::car(progress(origin_s + run.start_s, epoch_s));
    about = pmt::acons(run_key, pmt::init_f64vector(numbers.size(), numbers), about);
    about = pmt::acons(sender_key, words, about);
    const auto& crossings = run.trace.crossings;
    about = pmt::acons(trace_key, pmt::init_c32vector(crossings.size(), crossings), about);
    return pmt::cons(about, pmt::init_f32vector(run.bits.size(), run.bits));
}

//! A report of progress gives nothing. Throws std::invalid_argument for any other kind of message.
inline std::optional<band::soft_bits> read(const pmt::pmt_t& pdu)
try {
    const auto value = [&](const pmt::pmt_t& key) {
        return pmt::dict_ref(pmt::car(pdu), key, pmt::PMT_NIL);
    };
    if (pmt::is_null(value(run_key)))
        return std::nullopt;
    const std::vector<double> numbers = pmt::f64vector_elements(value(run_key));
    const pmt::pmt_t words = value(sender_key);
    const auto word = [&](size_t n) { return pmt::symbol_to_string(pmt::vector_ref(words, n)); };
    const double start_s = pmt::to_double(value(offset_key));
    band::soft_bits heard{0, {word(0), word(1), numbers.at(baud), word(2)}};
    for (size_t n = 3; n < pmt::length(words); n += 2)
        heard.sender.options[word(n)] = word(n + 1);
    heard.run.bits = pmt::f32vector_elements(pmt::cdr(pdu));
    heard.run.trace = {pmt::c32vector_elements(value(trace_key)),
                       {numbers.at(turn_0), numbers.at(turn_1)}};
    const size_t crossings = heard.run.trace.crossings.size();
    dsp::require(crossings == 0 || crossings == 4 * heard.run.bits.size(),
                 "it needs four crossings for each bit");
    const auto is_within = [&](entry which, double least, double most) {
        return numbers.at(which) >= least && numbers.at(which) <= most;
    };
    dsp::require(is_within(stream, 0, 1e15) && is_within(detector, 0, dsp::max_detectors - 1) &&
                     (heard.run.bits.empty() || is_within(bit_s, 1e-9, 1)) &&
                     std::isfinite(start_s),
                 "its numbers are out of range");
    heard.stream = static_cast<uint64_t>(numbers[stream]);
    heard.is_last = numbers[is_last];
    heard.run.detector = static_cast<int>(numbers[detector]);
    heard.run.continues = numbers[continues];
    heard.run.more_in_batch = numbers[more_in_batch];
    heard.run.start_s = start_s;
    heard.run.bit_s = numbers[bit_s];
    heard.run.snr_db = static_cast<float>(numbers[snr_db]);
    heard.run.freq_hz = static_cast<float>(numbers.at(freq_hz));
    return heard;
} catch (const std::logic_error& error) { // PMT's exceptions are of this kind too.
    throw std::invalid_argument(std::string("it is not a PDU of soft bits: ") + error.what());
}

} // namespace gr::skystation::soft_bits_pdu
