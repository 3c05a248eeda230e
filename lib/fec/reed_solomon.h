// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/bits.h"

#include <array>
#include <optional>

namespace gr::skystation::fec {

//! A Reed-Solomon code over bytes, shortened to any length. Parity follows the data.
//!
//! The syndromes are a step of their own, so that a soft decoder can try many sets of erasures,
//! and a search many lengths, for the price of one.
class reed_solomon {
public:
    static constexpr size_t longest_word = 255, most_parity_bytes = 64;
    using syndromes = std::array<uint8_t, most_parity_bytes>;

    //! The generator's roots are α^(step · (first_root + i)), in the field of that polynomial.
    struct family {
        unsigned field, first_root, step;
        bool is_dual = false;            //!< bytes travel in CCSDS's dual basis
        bool pads_before_parity = false; //!< the unsent zeros follow the data, as in FX.25
    };
    static constexpr family ccsds{0x187, 112, 11, false, false},
        ccsds_dual{0x187, 112, 11, true, false}, dvb{0x11d, 0, 1, false, false},
        rscode{0x11d, 1, 1, false, false}, fx25{0x11d, 1, 1, false, true};

    //! CCSDS's roots lie evenly around 128, so its code with 16 parity bytes begins here.
    static constexpr unsigned ccsds_first_root_of_16 = 120;

    reed_solomon(const family& kind, size_t parity_bytes);

    size_t parity_bytes() const { return d_parity_bytes; }
    bytes parity_of(const bytes& data) const;

    syndromes syndromes_of(const bytes& word) const;
    //! Makes them the syndromes of a word that is longer by this byte.
    void extend(syndromes& so_far, uint8_t byte) const;
    //! The fewest wrong bytes that would give these syndromes; half the parity or more for noise.
    size_t fewest_errors(const syndromes& found) const;
    //! Corrects the word, and returns how many errors it had outside the `erasures`, which are
    //! distinct indices. A word beyond correction is left as it was.
    std::optional<size_t> correct(bytes& word, const syndromes& found,
                                  const std::vector<size_t>& erasures = {}) const;

private:
    struct polynomial {
        std::array<uint8_t, most_parity_bytes + 2> terms{1}; // lowest power first
        size_t degree = 0;
    };

    uint8_t times(uint8_t one, uint8_t other) const { return d_exp[d_log[one] + d_log[other]]; }
    uint8_t root(size_t power) const { return d_exp[power * d_kind.step % 255]; }
    size_t power_of(size_t index, size_t length) const;
    void multiply(polynomial& product, uint8_t root) const;
    polynomial quotient(polynomial of, const polynomial& divisor) const;
    uint8_t evaluate(const polynomial& of, unsigned log_x) const;
    polynomial berlekamp_massey(const syndromes& found, polynomial locator) const;

    family d_kind;
    size_t d_parity_bytes;
    std::array<uint8_t, 1024> d_exp{}; // zero past two periods, where the log of zero leads
    std::array<uint16_t, 256> d_log{};
    std::array<uint8_t, 256> d_to_air{}, d_from_air{};
    std::array<uint16_t, most_parity_bytes> d_root_logs{};
    polynomial d_generator; // highest power first
};

} // namespace gr::skystation::fec
