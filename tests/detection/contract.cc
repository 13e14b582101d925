// SPDX-License-Identifier: GPL-3.0-or-later
// What the public headers promise and Python cannot reach. Prints each promise that is broken.
#include <gnuradio/stbc/codeword_encoder.h>
#include <gnuradio/stbc/detector.h>
#include <gnuradio/stbc/linear_combiner.h>

#include <algorithm>
#include <iostream>
#include <random>

using namespace gr::stbc;
using sample = std::complex<float>;

namespace
{

constexpr size_t count = 301;
const std::vector<sample> qpsk{{-1, -1}, {-1, 1}, {1, -1}, {1, 1}};

void expect(bool holds, const char* promise)
{
    if (!holds)
        std::cout << promise << '\n';
}

template <class Call>
bool is_refused(Call call)
{
    try {
        call();
    } catch (const std::invalid_argument&) {
        return true;
    }
    return false;
}

std::vector<sample> noise(size_t size)
{
    static std::mt19937 generator(1);
    std::normal_distribution<float> part;
    std::vector<sample> values(size);
    for (sample& value : values)
        value = {part(generator), part(generator)};
    return values;
}

std::vector<sample> one_antenna(const std::vector<sample>& interleaved, size_t antenna,
                                size_t antennas)
{
    std::vector<sample> stream;
    for (size_t i = antenna; i < interleaved.size(); i += antennas)
        stream.push_back(interleaved[i]);
    return stream;
}

//! One call on an array, against calls of growing sizes on streams.
template <class Out, class Call>
void check_layouts(const code& code, size_t num_rx, size_t width, bool held, Call call)
{
    const size_t length = code.block_length(), gains = code.num_tx() * num_rx;
    const auto y = noise(count * length * num_rx), h = noise(count * gains);
    std::vector<Out> whole(count * width), pieces(whole);
    call(received::from_array(y.data()), held ? nullptr : h.data(), count, whole.data());
    for (size_t first = 0, size = 0; first < count; first += size) {
        size = std::min(2 * size + 1, count - first);
        std::vector<std::vector<sample>> antennas(num_rx);
        std::vector<const sample*> streams;
        for (size_t r = 0; r < num_rx; ++r)
            streams.push_back((antennas[r] = one_antenna(y, r, num_rx)).data() + first * length);
        call(received::from_streams(streams.data()), held ? nullptr : &h[first * gains], size,
             &pieces[first * width]);
    }
    expect(whole == pieces, "results do not depend on layout or on the size of calls");
    expect(whole != std::vector<Out>(whole.size()), "results are written");
}

void check_receivers(const code& code, int num_rx)
{
    detector hard(code, qpsk, num_rx, output_kind::hard),
        soft(code, qpsk, num_rx, output_kind::soft);
    linear_combiner combiner(code, num_rx);
    const auto h = noise(code.num_tx() * num_rx);
    hard.hold_channel(h.data());
    soft.hold_channel(h.data());
    combiner.hold_channel(h.data());
    const size_t width = code.num_symbols();
    for (const bool held : {false, true}) {
        check_layouts<uint8_t>(code, num_rx, width, held,
                               [&](auto... all) { hard.decide(all...); });
        check_layouts<float>(
            code, num_rx, 2 * width, held,
            [&](auto y, auto h, size_t n, auto out) { soft.llrs(y, h, n, {}, out); });
        check_layouts<sample>(code, num_rx, width, held, [&](auto y, auto h, size_t n, auto out) {
            combiner.combine(y, h, n, 0, out);
        });
    }
    expect(is_refused([&] { hard.llrs({}, nullptr, 0, {}, nullptr); }), "hard gives no LLRs");
    expect(is_refused([&] { soft.decide({}, nullptr, 0, nullptr); }), "soft gives no decisions");
}

std::vector<sample> gray_qam(int levels)
{
    std::vector<sample> points(levels * levels);
    for (int i = 0; i < levels; ++i)
        for (int q = 0; q < levels; ++q)
            points[(i ^ i >> 1) * levels + (q ^ q >> 1)] = {2.0f * i + 1 - levels,
                                                            2.0f * q + 1 - levels};
    return points;
}

void check_approximation(const code& code, const std::vector<sample>& points, int num_rx)
{
    constexpr output_kind soft = output_kind::soft;
    detector fast(code, points, num_rx, soft, accuracy::approximate);
    const double bits = joint_bits(code, points, soft);
    expect(fast.is_exact() == (bits <= 8), "groups of up to 8 bits are exact");
    expect(is_decodable(code, points, soft, accuracy::approximate), "there is no limit on bits");
    expect(is_decodable(code, points, soft, accuracy::exact) == (bits <= 24) &&
               is_refused([&] { require_decodable(code, points, soft, accuracy::exact); }) ==
                   (bits > 24),
           "exact LLRs have a limit");
    expect(detector(code, qpsk, num_rx, output_kind::hard, accuracy::approximate).is_exact(),
           "decisions are exact");

    fast.hold_channel(noise(code.num_tx() * num_rx).data());
    const size_t width = code.num_symbols() * fast.bits_per_symbol();
    // From noise that calls for refinement to none, and some codewords that count for nothing.
    std::vector<float> gains, priors;
    for (size_t i = 0; i < count; ++i)
        gains.push_back(i % 50 == 49 ? 0 : std::pow(1.04f, i) / 100);
    for (const sample value : noise(count * width))
        priors.push_back(value.real());
    for (const bool held : {true, false})
        for (const bool has_priors : {false, true}) {
            size_t first = 0;
            check_layouts<float>(
                code, num_rx, width, held, [&](auto y, auto h, size_t n, auto out) {
                    fast.llrs(y, h, n, {}, out,
                              {&gains[first], has_priors ? &priors[first * width] : nullptr});
                    first = (first + n) % count;
                });
        }
}

void check_encoder(const code& code)
{
    const size_t num_tx = code.num_tx(), samples = count * code.block_length();
    const auto symbols = noise(count * code.num_symbols());
    std::vector<sample> interleaved(samples * num_tx);
    std::vector<std::vector<sample>> antennas(num_tx, std::vector<sample>(samples));
    std::vector<sample*> streams;
    for (auto& antenna : antennas)
        streams.push_back(antenna.data());
    codeword_encoder encoder(code);
    encoder.encode(symbols.data(), count, interleaved.data());
    encoder.encode_streams(symbols.data(), count, streams.data());
    for (size_t t = 0; t < num_tx; ++t)
        expect(antennas[t] == one_antenna(interleaved, t, num_tx), "both layouts hold the same");
}

void check_interruption(const code& code)
{
    constexpr size_t many = 40000;
    const size_t width = code.num_symbols();
    const auto samples = noise(many * code.block_length()), h = noise(many * code.num_tx());
    const received y = received::from_array(samples.data());
    detector hard(code, qpsk, 1, output_kind::hard);
    std::vector<uint8_t> cut(many * width, 9), whole(cut);
    hard.interrupt_when([] { return true; });
    const size_t left = hard.decide(y, h.data(), many, cut.data()).interrupted;
    hard.interrupt_when({});
    expect(left > 0 && hard.decide(y, h.data(), many, whole.data()).interrupted == 0,
           "a call is interrupted on request alone");
    std::fill(whole.end() - left * width, whole.end(), 0);
    expect(cut == whole, "what was finished stands, and the rest is erased");
}

void check_interrupted_approximation(const code& code, bool has_priors)
{
    constexpr size_t many = 20000;
    const size_t width = 6 * code.num_symbols();
    const auto samples = noise(many * code.block_length()), h = noise(many * code.num_tx());
    const received y = received::from_array(samples.data());
    detector fast(code, gray_qam(8), 1, output_kind::soft, accuracy::approximate);
    std::vector<float> cut(many * width, 9), whole(cut), priors(cut.size(), 0.5f);
    const side_information side{nullptr, has_priors ? priors.data() : nullptr};
    fast.interrupt_when([] { return true; });
    const size_t left = fast.llrs(y, h.data(), many, {}, cut.data(), side).interrupted;
    fast.interrupt_when({});
    expect(left > 0 && fast.llrs(y, h.data(), many, {}, whole.data(), side).interrupted == 0,
           "approximate LLRs are interrupted on request alone");
    std::fill(whole.end() - left * width, whole.end(), 0);
    expect(cut == whole, "the approximate LLRs that were finished stand");
}

} // namespace

//! Arguments: block_length and num_tx. The weights come on standard input, as (real,imag).
int main(int, char** argv)
{
    std::vector<std::complex<double>> weights;
    for (std::complex<double> weight; std::cin >> weight;)
        weights.push_back(weight);
    const auto made = code::make(weights, std::stoi(argv[1]), std::stoi(argv[2]));
    for (const int num_rx : {1, 2, 3})
        check_receivers(*made, num_rx);
    for (const int levels : {2, 4, 16})
        check_approximation(*made, gray_qam(levels), 2);
    for (const bool has_priors : {false, true})
        check_interrupted_approximation(*made, has_priors);
    check_encoder(*made);
    check_interruption(*made);
}
