// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/packet_stages.h>

#include "blocks/packet_tags.h"
#include "blocks/warnings.h"
#include "burst_writer.h"
#include "support/require.h"
#include "waking.h"

namespace gr::stbc
{
namespace
{

// It gathers a block's codewords itself, so no packet depends on the size of a buffer.
class ofdm_modulator_impl final : public ofdm_modulator
{
public:
    ofdm_modulator_impl(const packet_format& format, antenna_layout antennas, double amplitude,
                        int padding, bool continuous)
        : gr::block("stbc_ofdm_modulator", antennas.signature(), antennas.signature()),
          d_layout(format), d_mode(d_layout, format),
          d_writer(*this, d_logger, d_layout, amplitude, padding, continuous, antennas.is_vector()),
          d_continuous(continuous)
    {
    }

    void forecast(int, gr_vector_int& required) override
    {
        const bool may_idle = d_continuous && !d_writer.needs_block();
        std::fill(required.begin(), required.end(),
                  d_writer.has_output() ? 0 : (may_idle ? d_idle.items_required() : 1));
    }

    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        d_idle.rearm();
        if (nitems_written(0) == 0)
            d_writer.abandon();
        const size_t room = noutput_items, supply = fewest(available);
        size_t read = 0, written = 0;
        while (written < room) {
            if (d_writer.has_output())
                written += d_writer.write(out, written, room - written);
            else if (read == supply)
                break;
            else if (d_writer.needs_block())
                read += gather(in, read, supply - read);
            else
                read += begin_burst(read, supply, written);
        }
        consume_each(read);
        const bool is_idle = d_continuous && !read && !written && !d_writer.needs_block();
        return is_idle ? d_writer.antennas().write_zeros(out, 0, room) : written;
    }

private:
    //! Returns how many items it passed over for want of a tag.
    size_t begin_burst(size_t read, size_t supply, size_t written)
    {
        get_tags_in_window(d_tags, 0, read, read + 1, packet_key());
        const size_t bytes = d_tags.empty() ? 0 : packet_bytes(d_tags[0]);
        if (!bytes) {
            d_warnings.warn("dropping input that no packet tag announced");
            get_tags_in_window(d_tags, 0, read + 1, supply, packet_key());
            return (d_tags.empty() ? supply : d_tags[0].offset - nitems_read(0)) - read;
        }
        d_writer.begin(d_mode, bytes, d_tags[0].value, written);
        d_gathered = 0;
        return 0;
    }

    size_t gather(const gr_vector_const_void_star& in, size_t read, size_t most)
    {
        const size_t count = std::min(most, d_writer.columns_length() - d_gathered);
        for (int antenna = 0; antenna < d_layout.num_tx; ++antenna)
            d_writer.antennas().read(in, antenna, read, count,
                                     d_writer.columns()[antenna] + d_gathered);
        d_gathered += count;
        if (d_gathered == d_writer.columns_length()) {
            d_writer.add_block();
            d_gathered = 0;
        }
        return count;
    }

    const link::framing d_layout;
    const link::payload_mode d_mode;
    burst_writer d_writer;
    const bool d_continuous;
    idle_forecast d_idle{*this};
    size_t d_gathered = 0; //!< of the next block, on each antenna
    std::vector<tag_t> d_tags;
    rate_limited_warnings d_warnings{d_logger};
};

} // namespace

ofdm_modulator::sptr ofdm_modulator::make(const packet_format& format, double amplitude,
                                          int padding, bool continuous, bool vector)
{
    const antenna_layout antennas(given("code", format.space_time_code).num_tx(), vector);
    return gnuradio::make_block_sptr<ofdm_modulator_impl>(format, antennas, amplitude, padding,
                                                          continuous);
}

} // namespace gr::stbc
