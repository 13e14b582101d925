// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <SoapySDR/Types.hpp>

#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace virtual_radio
{

struct gain_stage {
    std::string name;
    double most;
};

//! What a radio offers in one direction.
struct side {
    size_t channels;
    std::vector<std::string> antennas;
    std::vector<gain_stage> gains;
    SoapySDR::Range bandwidths;
};

//! The names and rough ranges that a driver reports. None of its other behaviour is modelled.
struct model {
    side transmit, receive;
    SoapySDR::Range frequencies;
    SoapySDR::RangeList rates;
    bool has_corrections = false; //!< a Lime's IQ balance and automatic DC removal
    bool has_frequency_correction = false;
};

inline model model_named(const std::string& name)
{
    const SoapySDR::RangeList any_rate{{50e3, 61.44e6}};
    SoapySDR::RangeList whole_megahertz;
    for (int rate = 1; rate <= 20; ++rate)
        whole_megahertz.emplace_back(rate * 1e6, rate * 1e6);
    const side nothing{};
    const std::map<std::string, model> models{
        {"plain",
         {{2, {"TX"}, {{"PGA", 60}}, {200e3, 4e6}},
          {2, {"RX"}, {{"PGA", 60}}, {200e3, 4e6}},
          {70e6, 6e9},
          any_rate}},
        {"lime",
         {{2, {"NONE", "BAND1", "BAND2"}, {{"PAD", 64}}, {5e6, 130e6}},
          {2, {"NONE", "LNAH", "LNAL", "LNAW"}, {{"LNA", 30}, {"PGA", 31}}, {1.4001e6, 130e6}},
          {30e6, 3.8e9},
          any_rate,
          true}},
        {"usrp",
         {{2, {"TX/RX"}, {{"PGA", 89.75}}, {200e3, 56e6}},
          {2, {"TX/RX", "RX2"}, {{"PGA", 76}}, {200e3, 56e6}},
          {70e6, 6e9},
          any_rate}},
        {"rtlsdr",
         {nothing,
          {1, {"RX"}, {{"TUNER", 49.6}}, {0, 8e6}},
          {24e6, 1764e6},
          {{225001, 300e3}, {900001, 3.2e6}},
          false,
          true}},
        {"hackrf",
         {nothing,
          {1, {"TX/RX"}, {{"LNA", 40}, {"AMP", 14}, {"VGA", 62}}, {0, 28e6}},
          {0, 7.25e9},
          whole_megahertz}},
        {"pluto",
         {{1, {"A"}, {{"PGA", 89}}, {200e3, 10e6}},
          {1, {"A_BALANCED"}, {{"PGA", 73}}, {200e3, 10e6}},
          {70e6, 6e9},
          any_rate}},
    };
    if (!models.count(name))
        throw std::invalid_argument("the virtual radio has no model " + name);
    return models.at(name);
}

} // namespace virtual_radio
