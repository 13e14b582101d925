// SPDX-License-Identifier: GPL-3.0-or-later
// Sends QPSK through Alamouti's code and a fading channel, and counts the wrong symbols.
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/digital/constellation_encoder_bc.h>
#include <gnuradio/stbc/decoder.h>
#include <gnuradio/stbc/encoder.h>
#include <gnuradio/stbc/fading_channel.h>
#include <gnuradio/top_block.h>

#include <iostream>
#include <random>

int main()
{
    // GNU Radio's own QPSK has power 4, so these weights send a total power of 1.
    const std::complex<double> a = std::sqrt(1.0 / 8), b(0, a.real());
    const auto code =
        gr::stbc::code::make({a, 0, 0, a, b, 0, 0, -b, 0, a, -a, 0, 0, b, b, 0}, 2, 2);
    const auto qpsk = gr::digital::constellation_qpsk::make();

    std::mt19937 generator(1);
    std::vector<uint8_t> sent(100000);
    for (uint8_t& index : sent)
        index = generator() % 4;

    const auto mapper = gr::digital::constellation_encoder_bc::make(qpsk);
    const auto encoder = gr::stbc::encoder::make(code);
    const auto channel = gr::stbc::fading_channel::make(2, 1, 15, 20);
    const auto decoder = gr::stbc::decoder::make(code, qpsk);
    const auto sink = gr::blocks::vector_sink_b::make();
    const auto graph = gr::make_top_block("alamouti_link");
    graph->connect(gr::blocks::vector_source_b::make(sent), 0, mapper, 0);
    graph->connect(mapper, 0, encoder, 0);
    for (int antenna = 0; antenna < code->num_tx(); ++antenna)
        graph->connect(encoder, antenna, channel, antenna);
    graph->connect(channel, 0, decoder, 0);
    graph->connect(decoder, 0, sink, 0);
    graph->run();

    const auto decided = sink->data();
    size_t wrong = 0;
    for (size_t i = 0; i < decided.size(); ++i)
        wrong += decided[i] != sent[i];
    std::cout << wrong << " of " << decided.size() << " symbols wrong\n";
}
