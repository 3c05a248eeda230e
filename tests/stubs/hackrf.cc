// SPDX-License-Identifier: GPL-3.0-or-later
// As much of libhackrf as SoapyHackRF calls, with no USB behind it.
#include "dongle.h"

#include <algorithm>
#include <atomic>
#include <cstring>
#include <deque>
#include <unistd.h>

#pragma GCC visibility push(default)
#include <libhackrf/hackrf.h>
#pragma GCC visibility pop

struct hackrf_device {
    std::atomic<double> rate_hz{10e6}, centre_hz{0}, amplifier{0};
    std::atomic<bool> is_streaming{false};
    std::thread usb;
    dongle::antenna antenna;
};

namespace {

using dongle::note;

constexpr size_t transfer_bytes = 262'144;
constexpr size_t transfers = 4;

using buffer = std::vector<uint8_t>;

int call(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context, buffer& bytes)
{
    hackrf_transfer transfer{};
    transfer.device = device;
    transfer.buffer = bytes.data();
    transfer.buffer_length = transfer.valid_length = transfer_bytes;
    transfer.rx_ctx = transfer.tx_ctx = context;
    return callback(&transfer);
}

void receive(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    dongle::pace pace;
    buffer bytes(transfer_bytes);
    for (bool is_first = true;
         pace.wait(transfer_bytes / 2 / device->rate_hz), device->is_streaming; is_first = false) {
        if (is_first) {
            note("rx_centre_hz", device->centre_hz);
            note("rx_amplifier", device->amplifier);
        }
        device->antenna.fill(bytes.data(), bytes.size(), device->rate_hz, 0);
        call(device, callback, context, bytes);
    }
}

//! Four transfers are always under way, and stopping cancels them. Silent ones are not captured.
void transmit(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    std::ofstream capture(dongle::option("DONGLE_CAPTURE"), std::ios::binary | std::ios::app);
    const size_t most = std::strtoul(dongle::option("DONGLE_STALL_AFTER").c_str(), nullptr, 10);
    const buffer silence(transfer_bytes);
    std::deque<buffer> under_way;
    dongle::pace pace;
    for (size_t captured = 0; device->is_streaming && !(most && captured == most);) {
        while (under_way.size() < transfers)
            call(device, callback, context, under_way.emplace_back(transfer_bytes));
        pace.wait(transfer_bytes / 2 / device->rate_hz);
        if (device->is_streaming && under_way.front() != silence) {
            capture.write(reinterpret_cast<char*>(under_way.front().data()), transfer_bytes)
                .flush();
            if (!captured++) {
                note("tx_centre_hz", device->centre_hz);
                note("tx_amplifier", device->amplifier);
            }
        }
        under_way.pop_front();
    }
}

int stop(hackrf_device* device)
{
    device->is_streaming = false;
    if (device->usb.joinable())
        device->usb.join();
    return HACKRF_SUCCESS;
}

template <class Stream>
int start(hackrf_device* device, Stream stream, hackrf_sample_block_cb_fn callback, void* context)
{
    stop(device);
    device->is_streaming = true;
    device->usb = std::thread(stream, device, callback, context);
    return HACKRF_SUCCESS;
}

} // namespace

int hackrf_init() { return 0; }
int hackrf_exit() { return 0; }
hackrf_device_list_t* hackrf_device_list()
{
    auto* list = new hackrf_device_list_t{};
    list->devicecount = 1;
    return list;
}
void hackrf_device_list_free(hackrf_device_list_t* list) { delete list; }
int hackrf_device_list_open(hackrf_device_list_t*, int, hackrf_device** device)
{
    *device = new hackrf_device;
    return 0;
}
int hackrf_open_by_serial(const char*, hackrf_device** device)
{
    *device = new hackrf_device;
    return 0;
}
int hackrf_close(hackrf_device* device)
{
    stop(device);
    delete device;
    return note("closed_by", getpid()); // which turns a real one's transmitter off
}

int hackrf_board_id_read(hackrf_device*, uint8_t* id)
{
    *id = 2;
    return 0;
}
int hackrf_board_partid_serialno_read(hackrf_device*, read_partid_serialno_t* about)
{
    *about = {{1, 2}, {3, 4, 5, 6}};
    return 0;
}
int hackrf_version_string_read(hackrf_device*, char* text, uint8_t)
{
    std::strcpy(text, "stub");
    return 0;
}
int hackrf_si5351c_read(hackrf_device*, uint16_t, uint16_t* value)
{
    *value = 0x51;
    return 0;
}

int hackrf_set_sample_rate(hackrf_device* device, double hz)
{
    return note("rate_hz", device->rate_hz = hz);
}
int hackrf_set_freq(hackrf_device* device, uint64_t hz)
{
    device->centre_hz = static_cast<double>(hz);
    return 0;
}
int hackrf_set_baseband_filter_bandwidth(hackrf_device*, uint32_t hz)
{
    return note("filter_hz", hz);
}
int hackrf_set_amp_enable(hackrf_device* device, uint8_t is_on)
{
    device->amplifier = is_on;
    return 0;
}
int hackrf_set_antenna_enable(hackrf_device*, uint8_t is_on) { return note("bias", is_on); }
int hackrf_set_lna_gain(hackrf_device*, uint32_t db)
{
    return db > 40 ? HACKRF_ERROR_INVALID_PARAM : note("lna_db", db & ~7u);
}
int hackrf_set_vga_gain(hackrf_device*, uint32_t db)
{
    return db > 62 ? HACKRF_ERROR_INVALID_PARAM : note("vga_db", db & ~1u);
}
int hackrf_set_txvga_gain(hackrf_device*, uint32_t db)
{
    return db > 47 ? HACKRF_ERROR_INVALID_PARAM : note("tx_vga_db", db);
}

int hackrf_is_streaming(hackrf_device* device)
{
    return device->is_streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED;
}
int hackrf_start_rx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    return start(device, receive, callback, context);
}
int hackrf_stop_rx(hackrf_device* device) { return stop(device); }
int hackrf_start_tx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    note("keyed", 1);
    return start(device, transmit, callback, context);
}
int hackrf_stop_tx(hackrf_device* device)
{
    stop(device);
    return note("keyed", 0);
}
