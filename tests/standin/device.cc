// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver for an ideal radio. UHD opens it through uhd-soapysdr.
#include "streams.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.h>
#include <SoapySDR/Registry.hpp>
#include <memory>

namespace standin {
namespace {

using SoapySDR::Kwargs;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using names = std::vector<std::string>;

class device : public SoapySDR::Device {
public:
    explicit device(const Kwargs& arguments) : d_board(arguments), d_given(d_board.given) {}

    std::string getDriverKey() const override { return "standin"; }
    std::string getHardwareKey() const override { return "stand-in"; }
    size_t getNumChannels(int) const override { return 1; }
    bool getFullDuplex(int, size_t) const override { return true; }
    void setFrontendMapping(int way, const std::string& map) override
    {
        log(way, "subdevice", map);
    }

    names listAntennas(int, size_t) const override { return {"TX/RX", "RX2"}; }
    void setAntenna(int way, size_t, const std::string& name) override
    {
        log(way, "antenna", side(way).antenna = name);
    }
    std::string getAntenna(int way, size_t) const override { return side(way).antenna; }

    names listGains(int, size_t) const override { return {"PGA0"}; }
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
        return {{1e5, 2.2e9}};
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

    RangeList getSampleRateRange(int, size_t) const override { return {{200e3, 25e6}}; }
    void setSampleRate(int way, size_t, double rate_hz) override
    {
        log(way, "rate_hz", side(way).rate_hz = rate_hz);
    }
    double getSampleRate(int way, size_t) const override { return side(way).rate_hz; }

    names listClockSources() const override { return {"internal", "external"}; }
    void setClockSource(const std::string& name) override
    {
        d_given.log("clock_source", d_clock_source = name);
    }
    std::string getClockSource() const override { return d_clock_source; }

    bool hasHardwareTime(const std::string&) const override { return true; }
    long long getHardwareTime(const std::string&) const override
    {
        return std::llround((system_s() - d_board.clock_zero_s) * 1e9);
    }
    void setHardwareTime(long long time_ns, const std::string&) override
    {
        d_board.clock_zero_s = system_s() - time_ns / 1e9;
        d_given.log("time_error_s", -d_board.clock_zero_s);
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
    int readStreamStatus(Stream*, size_t&, int&, long long&, long timeout_us) override
    {
        usleep(static_cast<useconds_t>(timeout_us));
        return SOAPY_SDR_TIMEOUT;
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
    receiver d_receiver{d_board};
    transmitter d_transmitter{d_board};
    std::string d_clock_source = "internal";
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
