// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/description.h"

#include <array>
#include <memory>

namespace gr::skystation::framing {

using fec::bytes;

//! A frame that a code corrected and verified is as good as a clean one. One repaired by trial
//! against its CRC is not, nor is one for whose bytes no check vouches.
enum class check { clean, corrected, repaired, unchecked };
constexpr const char* check_names[] = {"clean", "corrected", "repaired", "unchecked"};

//! A frame with what is known of its reception; NaN where that is nothing.
struct frame {
    bytes data; //!< without the FCS
    double start_s = 0, end_s = 0, baud = 0;
    float snr_db = 0, freq_hz = 0;
    check checked = check::clean;
    size_t repaired_bits = 0;
    std::string mode{};    //!< where the signal names its own
    std::string framing{}; //!< the name of the one that fitted, where several may have
    description options{}; //!< the keys that it needs beside its name
    //! Other bits behind this sync word pass the frame's checks once in 2 to this power.
    double check_bits = 0;
};

//! Frames whose `check_bits` add up to this are no chance. One CRC of 16 bits is not enough.
constexpr double decisive_check_bits = 30;

//! What came of checking the bits behind a sync word.
enum class outcome {
    passed,
    cut_short,       //!< The signal ended first.
    bad_header,      //!< The length or the tag is impossible.
    too_many_errors, //!< The error-correcting code failed.
    bad_crc,
    misaligned, //!< The code word begins elsewhere than the framing says, or slips in phase.
    no_data,    //!< The bits are noise, a tone or a bare whitening sequence.
    unproven,   //!< The checks passed, but chance could have done as much.
};
constexpr const char* outcome_names[] = {"passed",  "cut_short",  "bad_header", "too_many_errors",
                                         "bad_crc", "misaligned", "no_data",    "unproven"};

//! How many of one framing's sync words had each outcome. A transmission counts once.
struct tally {
    std::array<size_t, std::size(outcome_names)> by_outcome{};

    size_t& operator[](outcome which) { return by_outcome[static_cast<size_t>(which)]; }
    size_t operator[](outcome which) const { return by_outcome[static_cast<size_t>(which)]; }
    size_t sync_words() const;
};

class checker;

//! What lay behind a sync word or between flags, whether or not it passed its check.
struct soft_frame {
    frame heard; //!< It has data only if it passed.
    outcome result = outcome::passed;
    //! Log-likelihood ratios of the channel's symbols, positive for 1, before any line code is
    //! undone. Their polarity is the demodulator's.
    fec::llrs symbols{};
    //! The index of the symbol at `heard.start_s`: the sync word's first, or the first after the
    //! opening flag. The symbols before it are the end of the preamble.
    size_t first = 0;
    //! If a check failed, these are the bytes that it was given, with their CRC or parity.
    bytes damaged{};
    std::shared_ptr<const checker> rules{}; //!< They let a deframer check it again.

    //! Scales the symbols to true log-likelihood ratios, by the spread of their magnitudes.
    void calibrate();
    //! Adds the symbols of another reception of the same transmission, in the polarity and at
    //! the nearby place where they fit best.
    void add(const soft_frame& other);
};

} // namespace gr::skystation::framing
