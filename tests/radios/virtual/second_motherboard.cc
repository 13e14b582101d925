// SPDX-License-Identifier: GPL-3.0-or-later
// uhd-soapysdr shows UHD one motherboard, and the flowgraphs for four antennas set up two.
#include <uhd/device.hpp>
#include <uhd/types/time_spec.hpp>
#include <uhd/usrp/subdev_spec.hpp>

#include <string>

//! Opens a device, and gives it a motherboard with clock settings and no signal. UHD hands the
//! same device to whoever names it next.
extern "C" void add_second_motherboard(const char* address)
{
    static const uhd::device::sptr device = uhd::device::make(std::string(address));
    const uhd::property_tree::sptr tree = device->get_tree();
    const std::string first = "/mboards/0/", second = "/mboards/1/";
    tree->create<std::string>(second + "name").set("stand-in");
    for (const char* source : {"clock_source/value", "time_source/value"})
        tree->create<std::string>(second + source).set("internal");
    // UHD refuses an empty list. This channel comes after the real ones, and nothing uses it.
    for (const char* channels : {"rx_subdev_spec", "tx_subdev_spec"})
        tree->create<uhd::usrp::subdev_spec_t>(second + channels).set({"0:0"});
    for (const char* time : {"time/now", "time/pps"}) {
        const auto& own = tree->access<uhd::time_spec_t>(first + time);
        tree->create<uhd::time_spec_t>(second + time).set_publisher([&own] { return own.get(); });
    }
}
