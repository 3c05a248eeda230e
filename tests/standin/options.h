// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <SoapySDR/Types.hpp>
#include <chrono>
#include <fstream>
#include <unistd.h>

namespace standin {

inline double system_s()
{
    return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch())
        .count();
}

//! The device arguments, which tests/standin/README.md describes.
class options {
public:
    explicit options(SoapySDR::Kwargs given) : d_given(std::move(given)) {}

    std::string text(const std::string& name) const
    {
        const auto found = d_given.find(name);
        return found == d_given.end() ? "" : found->second;
    }

    double number(const std::string& name, double otherwise) const
    {
        return d_given.count(name) ? std::stod(d_given.at(name)) : otherwise;
    }

    bool is_unplugged() const
    {
        return d_given.count("unplugged") && access(text("unplugged").c_str(), F_OK) == 0;
    }

    //! Adds a line `name value` to the log, if there is one.
    void log(const std::string& name, const std::string& value) const
    {
        if (d_given.count("log"))
            std::ofstream(text("log"), std::ios::app) << name + " " + value + "\n";
    }

    void log(const std::string& name, double value) const { log(name, std::to_string(value)); }

private:
    SoapySDR::Kwargs d_given;
};

} // namespace standin
