// SPDX-License-Identifier: GPL-3.0-or-later
// As much of librtlsdr as SoapyRTLSDR calls, for a dongle with an R820T and no USB behind it.
#include "dongle.h"

#include <atomic>
#include <cerrno>
#include <cstring>

#pragma GCC visibility push(default)
#include <rtl-sdr.h>
#pragma GCC visibility pop

struct rtlsdr_dev {
    uint32_t rate_hz = 0, centre_hz = 0;
    int direct_sampling = 0;
    std::atomic<bool> is_cancelled{false};
};

using dongle::note;

int rtlsdr_get_device_usb_strings(uint32_t, char* maker, char* product, char* serial)
{
    for (char* text : {maker, product, serial})
        if (text)
            std::strcpy(text, "stub");
    return 0;
}

int rtlsdr_get_tuner_gains(rtlsdr_dev_t*, int* tenths_db)
{
    if (tenths_db) {
        tenths_db[0] = 0;
        tenths_db[1] = 496;
    }
    return 2;
}

int rtlsdr_set_sample_rate(rtlsdr_dev_t* device, uint32_t hz)
{
    if (hz <= 225'000 || hz > 3'200'000 || (hz > 300'000 && hz <= 900'000))
        return -EINVAL;
    return note("rate_hz", device->rate_hz = hz);
}

int rtlsdr_set_center_freq(rtlsdr_dev_t* device, uint32_t hz)
{
    const bool is_within_reach = device->direct_sampling ? hz <= 28'800'000 : hz >= 24'000'000;
    return is_within_reach ? note("rx_centre_hz", device->centre_hz = hz) : -1;
}

int rtlsdr_read_async(rtlsdr_dev_t* device, rtlsdr_read_async_cb_t callback, void* context,
                      uint32_t, uint32_t length)
{
    const double length_s = length / 2.0 / device->rate_hz;
    note("buffer_s", length_s);
    std::vector<uint8_t> bytes(length);
    dongle::antenna antenna;
    dongle::pace pace;
    while (pace.wait(length_s), !device->is_cancelled.exchange(false)) {
        antenna.fill(bytes.data(), length, device->rate_hz, 128);
        callback(bytes.data(), length, context);
    }
    return 0;
}

uint32_t rtlsdr_get_device_count() { return 1; }
const char* rtlsdr_get_device_name(uint32_t) { return "stub"; }
int rtlsdr_get_index_by_serial(const char*) { return 0; }
int rtlsdr_get_usb_strings(rtlsdr_dev_t*, char* maker, char* product, char* serial)
{
    return rtlsdr_get_device_usb_strings(0, maker, product, serial);
}
int rtlsdr_open(rtlsdr_dev_t** device, uint32_t)
{
    *device = new rtlsdr_dev;
    return 0;
}
int rtlsdr_close(rtlsdr_dev_t* device)
{
    delete device;
    return 0;
}
int rtlsdr_reset_buffer(rtlsdr_dev_t*) { return 0; }
int rtlsdr_cancel_async(rtlsdr_dev_t* device)
{
    device->is_cancelled = true;
    return 0;
}

rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t*) { return RTLSDR_TUNER_R820T; }
uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t* device) { return device->centre_hz; }
uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t* device) { return device->rate_hz; }
int rtlsdr_get_freq_correction(rtlsdr_dev_t*) { return 0; }
int rtlsdr_get_tuner_gain(rtlsdr_dev_t*) { return 0; }

int rtlsdr_set_direct_sampling(rtlsdr_dev_t* device, int branch)
{
    return note("direct_sampling", device->direct_sampling = branch);
}
int rtlsdr_set_tuner_gain(rtlsdr_dev_t*, int tenths_db)
{
    return note("rx_gain_db", tenths_db / 10.0);
}
int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t*, int is_manual)
{
    return note("manual_gain", is_manual);
}
int rtlsdr_set_bias_tee(rtlsdr_dev_t*, int is_on) { return note("bias", is_on); }
int rtlsdr_set_agc_mode(rtlsdr_dev_t*, int) { return 0; }
int rtlsdr_set_freq_correction(rtlsdr_dev_t*, int) { return 0; }
int rtlsdr_set_offset_tuning(rtlsdr_dev_t*, int) { return 0; }
int rtlsdr_set_testmode(rtlsdr_dev_t*, int) { return 0; }
int rtlsdr_set_tuner_bandwidth(rtlsdr_dev_t*, uint32_t) { return 0; }
int rtlsdr_set_tuner_if_gain(rtlsdr_dev_t*, int, int) { return 0; }
