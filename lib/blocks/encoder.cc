// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/encoder.h>
#include <gnuradio/stbc/codeword_encoder.h>

#include "buffer_limits.h"
#include "ports.h"
#include "support/require.h"
#include "tag_places.h"

namespace gr::stbc
{
namespace
{

class encoder_impl final : public encoder
{
public:
    encoder_impl(const code& code, antenna_layout layout)
        : gr::block("stbc_encoder", antenna_ports(1), layout.signature()), d_layout(layout),
          d_encoder(code), d_symbols(code.num_symbols()), d_length(code.block_length())
    {
        set_output_multiple(d_length);
        set_relative_rate(d_length, d_symbols);
        set_tag_propagation_policy(TPP_DONT);
        layout.make_room(*this, long_buffer);
    }

    bool check_topology(int, int) override { return raise_unusable_limits(*this, *d_logger); }

    void forecast(int, gr_vector_int& required) override { required[0] = d_symbols; }

    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const int count = std::min(noutput_items / d_length, available[0] / d_symbols);
        if (d_layout.is_vector())
            d_encoder.encode(as_samples(in)[0], count, as_samples(out)[0]);
        else
            d_encoder.encode_streams(as_samples(in)[0], count, as_samples(out));
        for (const tag_t& tag : d_tags.read(*this, 1, count * d_symbols))
            write_tag(*this, out.size(), sample_of_symbol(tag.offset, d_symbols, d_length), tag);
        consume_each(count * d_symbols);
        return count * d_length;
    }

private:
    const antenna_layout d_layout;
    codeword_encoder d_encoder;
    const int d_symbols, d_length;
    tag_reader d_tags;
};

} // namespace

encoder::sptr encoder::make(code::sptr code, bool vector)
{
    const antenna_layout layout(given("code", code).num_tx(), vector);
    return gnuradio::make_block_sptr<encoder_impl>(*code, layout);
}

} // namespace gr::stbc
