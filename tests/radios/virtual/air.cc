// SPDX-License-Identifier: GPL-3.0-or-later
#include "air.h"

#include <algorithm>
#include <chrono>
#include <fcntl.h>
#include <stdexcept>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

namespace virtual_radio
{
namespace
{

double monotonic_seconds()
{
    const auto since_boot = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(since_boot).count();
}

} // namespace

air::air(const std::string& folder, const std::string& name)
{
    const int file = open((folder + "/air").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0 || flock(file, LOCK_EX) || ftruncate(file, sizeof(shared)))
        throw std::runtime_error("the virtual radio cannot make its air in " + folder);
    void* memory = mmap(nullptr, sizeof(shared), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (memory == MAP_FAILED)
        throw std::runtime_error("the virtual radio cannot map its air");
    d_shared = static_cast<shared*>(memory);
    if (d_shared->epoch == 0)
        d_shared->epoch = monotonic_seconds();
    for (emission& place : d_shared->emissions) {
        if (!d_own && (!place.name[0] || place.name == name)) {
            name.copy(place.name, sizeof(place.name) - 1);
            d_own = &place;
        }
    }
    flock(file, LOCK_UN); // the mapping would keep the lock after close()
    close(file);
    if (!d_own)
        throw std::runtime_error("the virtual air holds only eight radios");
}

air::~air() { munmap(d_shared, sizeof(shared)); }

double air::now() const { return monotonic_seconds() - d_shared->epoch; }

double air::settled() const
{
    const double time = now();
    double earliest = time;
    for (const emission& sent : emissions()) {
        const double rate = sent.rate;
        if (rate == 0)
            continue;
        const double known =
            sent.is_streaming ? std::clamp(sent.end / rate, time - sent.slack, time) : time;
        earliest = std::min(earliest, known - (reach + 1) / rate);
    }
    return earliest;
}

} // namespace virtual_radio
