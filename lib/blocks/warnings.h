// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>

#include <chrono>
#include <map>

namespace gr::stbc
{

//! Logs each cause at most once in five seconds, so that a bad stream cannot flood the console.
class rate_limited_warnings
{
public:
    explicit rate_limited_warnings(gr::logger_ptr logger) : d_logger(std::move(logger)) {}

    //! `cause` is a string literal; `detail` follows it in the log.
    void warn(const char* cause, std::string_view detail = {})
    {
        const auto now = std::chrono::steady_clock::now();
        const auto [entry, is_new] = d_last.try_emplace(cause, now);
        if (!is_new && now - entry->second < std::chrono::seconds(5))
            return;
        entry->second = now;
        d_logger->warn("{}{}", cause, detail);
    }

private:
    gr::logger_ptr d_logger;
    std::map<const char*, std::chrono::steady_clock::time_point> d_last;
};

} // namespace gr::stbc
