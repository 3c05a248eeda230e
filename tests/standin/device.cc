// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver that behaves like a USRP N210. UHD opens it through uhd-soapysdr.
#include "streams.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.h>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <memory>

namespace standin {
namespace {

using SoapySDR::Kwargs;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using names = std::vector<std::string>;

constexpr double clock_hz = 100e6;

std::vector<double> n210_rates_hz()
{
    std::vector<double> rates_hz;
    for (int divisor = 512; divisor >= 4; divisor -= divisor > 256 ? 4 : divisor > 128 ? 2 : 1)
        rates_hz.push_back(clock_hz / divisor);
    return rates_hz;
}

class device : public SoapySDR::Device {
public:
    explicit device(const Kwargs& arguments)
        : d_board(arguments), d_given(d_board.given), d_is_lf(d_given.text("board") == "lf")
    {
    }

    std::string getDriverKey() const override { return "standin"; }
    std::string getHardwareKey() const override { return "N210 stand-in"; }
    size_t getNumChannels(int) const override { return 1; }
    bool getFullDuplex(int, size_t) const override { return true; }
    void setFrontendMapping(int way, const std::string& map) override
    {
        log(way, "subdevice", map);
    }

    names listAntennas(int, size_t) const override
    {
        return d_is_lf ? names{""} : names{"TX/RX", "RX2"};
    }
    void setAntenna(int way, size_t, const std::string& name) override
    {
        log(way, "antenna", side(way).antenna = name);
    }
    std::string getAntenna(int way, size_t) const override { return side(way).antenna; }

    names listGains(int, size_t) const override { return d_is_lf ? names{} : names{"PGA0"}; }
    SoapySDR::Range getGainRange(int, size_t, const std::string&) const override
    {
        return {0, 31.5, 0.5};
    }
    void setGain(int way, size_t, const std::string&, double gain_db) override
    {
        log(way, "gain_db", side(way).gain_db = gain_db);
    }
    double getGain(int way, size_t, const std::string&) const override { return side(way).gain_db; }

    names listFrequencies(int, size_t) const override { return {"RF"}; }
    RangeList getFrequencyRange(int, size_t, const std::string& name) const override
    {
        if (name != "RF")
            return {{0, 0}};
        return {d_is_lf ? SoapySDR::Range(0, 32e6) : SoapySDR::Range(1e5, 2.2e9)};
    }
    void setFrequency(int way, size_t, const std::string& name, double hz, const Kwargs&) override
    {
        if (name == "RF")
            log(way, "centre_hz", side(way).centre_hz = hz);
    }
    double getFrequency(int way, size_t, const std::string& name) const override
    {
        return name == "RF" ? side(way).centre_hz.load() : 0;
    }

    double getMasterClockRate() const override { return clock_hz; }
    std::vector<double> listSampleRates(int, size_t) const override { return n210_rates_hz(); }
    RangeList getSampleRateRange(int, size_t) const override
    {
        return {{clock_hz / 512, clock_hz / 4}};
    }
    void setSampleRate(int way, size_t, double wanted_hz) override
    {
        const auto rates_hz = n210_rates_hz();
        const auto is_nearer = [&](double a, double b) {
            return std::abs(a - wanted_hz) < std::abs(b - wanted_hz);
        };
        side(way).rate_hz = *std::min_element(rates_hz.begin(), rates_hz.end(), is_nearer);
        log(way, "rate_hz", side(way).rate_hz.load());
    }
    double getSampleRate(int way, size_t) const override { return side(way).rate_hz; }

    names listClockSources() const override { return {"internal", "external", "mimo", "gpsdo"}; }
    void setClockSource(const std::string& name) override
    {
        d_given.log("clock_source", d_clock_source = name);
    }
    std::string getClockSource() const override { return d_clock_source; }
    names listTimeSources() const override { return {"none", "external", "mimo", "gpsdo"}; }
    void setTimeSource(const std::string& name) override
    {
        d_given.log("time_source", d_time_source = name);
    }
    std::string getTimeSource() const override { return d_time_source; }

    names listSensors() const override { return {"ref_locked"}; }
    SoapySDR::ArgInfo getSensorInfo(const std::string& name) const override
    {
        SoapySDR::ArgInfo info;
        info.key = info.name = name;
        info.type = SoapySDR::ArgInfo::BOOL;
        return info;
    }
    std::string readSensor(const std::string&) const override
    {
        return d_clock_source == "internal" || d_given.number("reference", 1) ? "true" : "false";
    }

    // The pulses come on the system clock's whole seconds.
    bool hasHardwareTime(const std::string&) const override { return true; }
    long long getHardwareTime(const std::string& what) const override
    {
        if (what == "PPS" && !d_given.number("pps", 1))
            return 0;
        const double at_s = what == "PPS" ? std::floor(system_s()) : system_s();
        const double zero_s = at_s < d_set_at_s ? d_earlier_zero_s : d_board.clock_zero_s.load();
        return std::llround((at_s - zero_s) * 1e9);
    }
    void setHardwareTime(long long time_ns, const std::string& what) override
    {
        d_earlier_zero_s = d_board.clock_zero_s;
        d_set_at_s = what == "PPS" ? std::floor(system_s()) + 1 : system_s();
        d_board.clock_zero_s = d_set_at_s - time_ns / 1e9;
        d_given.log(what == "PPS" ? "pps_error_s" : "time_error_s", -d_board.clock_zero_s);
    }

    names getStreamFormats(int, size_t) const override { return {SOAPY_SDR_CF32}; }
    size_t getStreamMTU(Stream*) const override { return 8192; }
    Stream* setupStream(int way, const std::string& format, const std::vector<size_t>&,
                        const Kwargs&) override
    {
        if (format != SOAPY_SDR_CF32)
            throw std::runtime_error("the stand-in has only CF32 samples");
        return reinterpret_cast<Stream*>(&side(way));
    }
    void closeStream(Stream*) override {}
    int activateStream(Stream* stream, int, long long, size_t) override
    {
        if (is_receiving(stream))
            d_receiver.activate();
        return 0;
    }
    int deactivateStream(Stream* stream, int, long long) override
    {
        if (is_receiving(stream))
            d_receiver.deactivate();
        return 0;
    }
    int readStream(Stream*, void* const* buffers, size_t count, int& flags, long long& time_ns,
                   long timeout_us) override
    {
        return d_receiver.read(static_cast<sample*>(buffers[0]), count, flags, time_ns,
                               timeout_us / 1e6);
    }
    int writeStream(Stream*, const void* const* buffers, size_t count, int& flags,
                    long long time_ns, long timeout_us) override
    {
        return d_transmitter.write(static_cast<const sample*>(buffers[0]), count, flags, time_ns,
                                   timeout_us / 1e6);
    }
    int readStreamStatus(Stream*, size_t&, int& flags, long long&, long timeout_us) override
    {
        return d_transmitter.read_event(flags, timeout_us / 1e6);
    }

private:
    channel& side(int way) const
    {
        return way == SOAPY_SDR_RX ? d_board.receiving : d_board.sending;
    }
    bool is_receiving(const void* stream) const { return stream == &d_board.receiving; }

    template <typename Value>
    void log(int way, const std::string& name, const Value& value) const
    {
        d_given.log((way == SOAPY_SDR_RX ? "rx_" : "tx_") + name, value);
    }

    mutable board d_board;
    const options& d_given;
    const bool d_is_lf;
    receiver d_receiver{d_board};
    transmitter d_transmitter{d_board};
    std::string d_clock_source = "internal", d_time_source = "none";
    double d_set_at_s = 0, d_earlier_zero_s = 0;
};

SoapySDR::KwargsList find(const Kwargs& arguments)
{
    const options given(arguments);
    if (given.text("driver") != "standin" || given.is_unplugged())
        return {};
    return {arguments};
}

SoapySDR::Device* make(const Kwargs& arguments)
{
    if (options(arguments).is_unplugged())
        throw std::runtime_error("no stand-in found");
    return new device(arguments);
}

const SoapySDR::Registry registry("standin", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
} // namespace standin
