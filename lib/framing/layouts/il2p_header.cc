// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/layouts/il2p_header.h"

#include <algorithm>

namespace gr::skystation::framing::il2p {
namespace {

using fec::bytes;

//! One bit of each of several bytes, highest first.
struct field {
    size_t bit, first_byte, width;

    unsigned read(const bytes& packed) const
    {
        unsigned value = 0;
        for (size_t n = 0; n < width; ++n)
            value = value << 1 | (packed[first_byte + n] >> bit & 1);
        return value;
    }

    void write(bytes& packed, size_t value) const
    {
        for (size_t n = 0; n < width; ++n)
            packed[first_byte + n] |= (value >> (width - 1 - n) & 1) << bit;
    }
};

constexpr field level{7, 0, 1}, is_translated{7, 1, 1}, length{7, 2, 10};
constexpr field is_ui{6, 0, 1}, pid_code{6, 1, 4}, control_code{6, 5, 7};

constexpr unsigned supervisory = 0, unnumbered = 1; // PID codes of frames that have no PID
constexpr uint8_t pids[16] = {0, 0, 0x20, 0x01, 0x06, 0x07, 0x08, 0,
                              0, 0, 0,    0xcc, 0xcd, 0xce, 0xcf, 0xf0};
//! SABM, DISC, DM, UA, FRMR, UI, XID and TEST.
constexpr uint8_t unnumbered_controls[8] = {0x2f, 0x43, 0x0f, 0x63, 0x87, 0x03, 0xaf, 0xe3};
constexpr uint8_t ui_control = 0x03, poll_bit = 0x10;
constexpr size_t address_bytes = 7, control_at = 14;

template <size_t count>
unsigned index_in(const uint8_t (&table)[count], unsigned value)
{
    return static_cast<unsigned>(std::find(table, table + count, value) - table) % count;
}

//! Makes the best of it; the caller checks what comes back.
bytes translated(const bytes& frame)
{
    bytes packed(header_bytes);
    for (size_t n = 0; n < 12; ++n)
        packed[n] = ((frame[n + n / 6] >> 1) - ' ') & 0x3f;
    packed[12] = (frame[6] << 3 & 0xf0) | (frame[13] >> 1 & 0x0f);
    const unsigned control = frame[control_at], command = frame[6] >> 7;
    const bool ui = (control & ~poll_bit) == ui_control, has_pid = ui || control % 2 == 0;
    unsigned code = control >> 5 << 3 | (control >> 1 & 7);
    if (control % 4 == 1)
        code = control >> 5 << 3 | command << 2 | (control >> 2 & 3);
    else if (control % 4 == 3)
        code = index_in(unnumbered_controls, control & ~poll_bit) << 3 | command << 2;
    control_code.write(packed, (control & poll_bit) << 2 | code);
    const unsigned pid = has_pid && frame.size() > control_at + 1 ? frame[control_at + 1] : 0;
    pid_code.write(packed, has_pid            ? index_in(pids, pid)
                           : control % 4 == 1 ? supervisory
                                              : unnumbered);
    is_ui.write(packed, ui);
    is_translated.write(packed, 1);
    return packed;
}

} // namespace

std::optional<header> read_header(const bytes& packed)
{
    header found{{}, length.read(packed), level.read(packed) != 0};
    if (!is_translated.read(packed))
        return found.payload_bytes ? std::optional(found) : std::nullopt;

    const unsigned pid = pid_code.read(packed), code = control_code.read(packed);
    const unsigned poll = code >> 2 & poll_bit, upper = code >> 3 & 7;
    unsigned command = code >> 2 & 1, control;
    if (pid == supervisory)
        control = upper << 5 | (code & 3) << 2 | 1;
    else if (pid == unnumbered)
        control = unnumbered_controls[upper];
    else if (!pids[pid])
        return std::nullopt;
    else if (is_ui.read(packed))
        control = ui_control;
    else
        control = upper << 5 | (code & 7) << 1, command = 1;

    for (unsigned is_source : {0, 1}) {
        for (size_t n = 0; n < address_bytes - 1; ++n)
            found.ax25.push_back(((packed[6 * is_source + n] & 0x3f) + ' ') << 1);
        const unsigned ssid = packed[12] >> (is_source ? 0 : 4) & 0x0f;
        found.ax25.push_back((command ^ is_source) << 7 | 0x60 | ssid << 1 | is_source);
    }
    found.ax25.push_back(control | poll);
    if (pids[pid])
        found.ax25.push_back(pids[pid]);
    return found;
}

bytes header_for(const bytes& frame)
{
    bytes packed(header_bytes);
    size_t payload_bytes = frame.size();
    if (frame.size() > control_at) {
        const bytes tried = translated(frame);
        const auto back = read_header(tried);
        if (back && back->ax25.size() <= frame.size() &&
            std::equal(back->ax25.begin(), back->ax25.end(), frame.begin())) {
            packed = tried;
            payload_bytes -= back->ax25.size();
        }
    }
    length.write(packed, payload_bytes);
    level.write(packed, payload_bytes > 0); // for receivers of version 0.4
    return packed;
}

} // namespace gr::skystation::framing::il2p
