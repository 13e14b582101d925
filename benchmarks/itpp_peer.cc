// SPDX-License-Identifier: GPL-3.0-or-later
// IT++ on problems y = R u + noise that are already reduced to one group. Only its calls are timed.
#include <itpp/comm/modulator_nd.h>

#include <ctime>
#include <vector>

namespace
{

double cpu_seconds()
{
    timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

} // namespace

/*!
 * `factors` holds a row-major matrix for every `per_channel` problems. Soft output if `variance`,
 * that of one real dimension, is positive. Writes LLRs, positive for 0, and returns CPU seconds.
 */
extern "C" double solve(int dimension, int levels, int count, int per_channel,
                        const double* factors, const double* targets, double variance,
                        int reuse_channel, double* llrs)
{
    itpp::ND_UPAM modulator(dimension, levels);
    const int bits = itpp::sum(modulator.get_k());
    std::vector<itpp::mat> channels;
    std::vector<itpp::vec> received;
    for (int i = 0; i < count; ++i) {
        if (i % per_channel == 0)
            channels.emplace_back(factors + channels.size() * dimension * dimension, dimension,
                                  dimension, true);
        received.emplace_back(targets + i * dimension, dimension);
    }
    const itpp::QLLRvec no_prior = itpp::zeros_i(bits);
    std::vector<itpp::QLLRvec> results(count, no_prior);

    const double start = cpu_seconds();
    for (int i = 0; i < count; ++i) {
        const itpp::mat& channel = channels[i / per_channel];
        if (variance <= 0) {
            // The search shrinks its own radius, so a wide one avoids restarts at no cost.
            modulator.sphere_decoding(received[i], channel, 1e6, 1e7, 2, results[i]);
            continue;
        }
        if (!reuse_channel || i % per_channel == 0)
            modulator.init_soft_demodulator(channel, variance);
        modulator.demodulate_soft_bits(received[i], no_prior, results[i],
                                       itpp::Modulator_ND::FULL_ENUM_MAXLOG);
    }
    const double seconds = cpu_seconds() - start;

    for (const itpp::QLLRvec& result : results)
        for (int bit = 0; bit < bits; ++bit)
            *llrs++ = modulator.get_llrcalc().to_double(result(bit));
    return seconds;
}

//! The level that each pattern of one dimension's bits stands for.
extern "C" void levels_by_bits(int levels, double* values)
{
    itpp::ND_UPAM modulator(1, levels);
    for (int pattern = 0; pattern < levels; ++pattern)
        values[pattern] = modulator.modulate_bits(itpp::dec2bin(modulator.get_k()(0), pattern))(0);
}
